using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Effects;

/// <summary>Gathers, for one system at a time, the cells of the effects model.</summary>
/// <param name="history">Its fleet must keep ages.</param>
internal sealed class CellGatherer(FleetHistory history, IReadOnlyList<Baseline> baselines, CellGrid grid, Terms terms)
    : CellCutter(history.Fleet, baselines, grid)
{
    // For every possible cell, 1 + its place among the system's cells; 0 if it has none.
    private readonly int[] places = new int[
        terms.Components.Count * terms.Levels.Count * terms.Dates.Count * terms.Ages.Count
    ];
    private Cell[] cells = new Cell[256];
    private int count;

    /// <summary>The ticks that components ran in each band of ages, over all the systems so far.</summary>
    public double[] TimeByAge { get; } = new double[terms.Ages.Count];

    /// <summary>The next call overwrites them.</summary>
    public ReadOnlyMemory<Cell> CellsOf(SystemHistory system)
    {
        foreach (Cell cell in cells.AsSpan(0, count))
        {
            PlaceOf(cell) = 0;
        }

        count = 0;
        Burst?.Reset();
        (history with { Systems = [system] }).ReplayRunning(this);
        return cells.AsMemory(0, count);
    }

    protected override void Add(CellKey key, in Stretch part)
    {
        TimeByAge[key.Age] += part.Ageing.Ticks;
        base.Add(key, part);
    }

    protected override void Add(CellKey key, int component, Tally tally)
    {
        if (tally.IsEmpty || terms.Scales[component] == 0 || key.OutCount >= terms.Levels.Count)
        {
            return;
        }

        var added = new Cell((byte)component, key.OutCount, key.Date, key.Age, (int)tally.Failures, tally.Exposure);
        ref int place = ref PlaceOf(added);
        if (place > 0)
        {
            cells[place - 1].Failures += added.Failures;
            cells[place - 1].Exposure += added.Exposure;
            return;
        }

        if (count == cells.Length)
        {
            Array.Resize(ref cells, 2 * count);
        }

        cells[count] = added;
        place = ++count;
    }

    private ref int PlaceOf(Cell cell)
    {
        int row = (cell.Component * terms.Levels.Count) + cell.Level;
        return ref places[(((row * terms.Dates.Count) + cell.Date) * terms.Ages.Count) + cell.Age];
    }
}
