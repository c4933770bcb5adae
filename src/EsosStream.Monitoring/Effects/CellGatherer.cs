using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Effects;

/// <param name="LaterOutCount">How many are really out. In a burst, <paramref name="OutCount"/> is less.</param>
internal readonly record struct CellKey(byte OutCount, byte LaterOutCount, byte Date, byte Age);

/// <summary>Cuts one system at a time into the cells of the effects model.</summary>
/// <param name="history">Its fleet must keep ages.</param>
internal sealed class CellGatherer(FleetHistory history, IReadOnlyList<Baseline> baselines, CellGrid grid, Terms terms)
    : KeyedExposure<CellKey>(history.Fleet, baselines)
{
    private readonly Burst? burst = grid.Together is { } window ? new(window) : null;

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
        burst?.Reset();
        (history with { Systems = [system] }).Replay(this);
        return cells.AsMemory(0, count);
    }

    public override void Failed(SystemState state, int component)
    {
        burst?.Failed(state);
        base.Failed(state, component);
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (burst?.Hides(applied, outcome) == true)
        {
            base.Failed(state, applied.Component);
        }

        burst?.Applied(state, applied, outcome, Fleet.Design.Levels);
    }

    protected override CellKey KeyOf(SystemState state, int component) =>
        new(
            (byte)(burst?.Covers(state.At) == true ? Math.Min(burst.OutCount, state.OutCount) : state.OutCount),
            (byte)state.OutCount,
            (byte)grid.DateBand(state.At),
            (byte)grid.Ages.IndexOf(state.AgeOf(component))
        );

    protected override Boundary<CellKey>? EndOf(CellKey key, in Stretch stretch)
    {
        Duration ofDate = grid.Dates.Limit(key.Date) - (stretch.Start - grid.Start);
        Duration ofAge = grid.Ages.Limit(key.Age) - stretch.StartAge;
        if (key.OutCount != key.LaterOutCount && burst!.End - stretch.Start <= Duration.Min(ofDate, ofAge))
        {
            return new(burst.End - stretch.Start, key with { OutCount = key.LaterOutCount });
        }

        return ofDate < ofAge
            ? new(ofDate, key with { Date = (byte)(key.Date + 1) })
            : new(ofAge, key with { Age = (byte)(key.Age + 1) });
    }

    protected override void Add(CellKey key, in Stretch part)
    {
        TimeByAge[key.Age] += part.Length.Ticks;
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
