using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Effects;

/// <summary>Gathers, for one system at a time, the cells of the effects model.</summary>
/// <param name="history">Its fleet must keep ages.</param>
/// <param name="whole">The paper's tallies of that history.</param>
internal sealed class CellGatherer(
    FleetHistory history,
    IReadOnlyList<Baseline> baselines,
    CellGrid grid,
    Terms terms,
    TallyTable whole
) : CellCutter(history.Fleet, baselines, grid)
{
    private const int HashBits = 14;
    private const int FirstCapacity = 256;

    // By a hash of its bands, the last cell that had it. A miss only repeats a cell, which changes no likelihood.
    private readonly int[] latest = new int[1 << HashBits];
    private ushort[] bands = new ushort[FirstCapacity * terms.Effects.End];
    private Tally[] tallies = new Tally[FirstCapacity];
    private int count;

    /// <summary>By effect and band, the ticks that components ran there, over all the systems so far.</summary>
    public double[][] Times { get; } =
        Array.ConvertAll(terms.All[Terms.FirstEffect..terms.Effects.End], term => new double[term.Bands]);

    /// <summary>The next call overwrites them.</summary>
    public SystemCells CellsOf(SystemHistory system)
    {
        count = 0;
        Window?.Reset();
        Trouble = Trouble.None(Fleet.Components.Count);
        (history with { Systems = [system] }).ReplayRunning(this);
        return new(bands.AsMemory(0, count * terms.Effects.End), tallies.AsMemory(0, count));
    }

    protected override void Add(ReadOnlySpan<ushort> cell, Tally tally, Duration ageing)
    {
        for (int effect = 0; effect < Times.Length; effect++)
        {
            Times[effect][cell[Terms.FirstEffect + effect]] += ageing.Ticks;
        }

        if (tally.IsEmpty || !HasRate(cell[Terms.Component], cell[Terms.Level]))
        {
            return;
        }

        ref int place = ref latest[HashOf(cell)];
        if (place < count && cell.SequenceEqual(bands.AsSpan(place * cell.Length, cell.Length)))
        {
            tallies[place] += tally;
            return;
        }

        if (count == tallies.Length)
        {
            Array.Resize(ref tallies, 2 * count);
            Array.Resize(ref bands, 2 * bands.Length);
        }

        cell.CopyTo(bands.AsSpan(count * cell.Length));
        tallies[count] = tally;
        place = count++;
    }

    // A spare may fail at a level at which it never runs. No rate fits that, and the search for one would wreck the rest.
    private bool HasRate(int component, int outCount) =>
        terms.Scales[component] > 0 && outCount < terms.LevelCount && whole[component, outCount].Exposure > 0;

    // Fibonacci hashing. The runtime's own differs from one process to the next, and would change the last digits.
    private static uint HashOf(ReadOnlySpan<ushort> cell)
    {
        uint hash = 0;
        foreach (ushort band in cell)
        {
            hash = unchecked((hash + band) * 0x9E3779B1);
        }

        return hash >> (32 - HashBits);
    }
}
