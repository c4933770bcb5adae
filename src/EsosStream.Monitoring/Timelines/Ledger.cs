using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Timelines;

/// <summary>Counts and exposure per component and level, summed exactly so that differences can be added in any order.</summary>
public sealed class Ledger(Fleet fleet, IReadOnlyList<Baseline> baselines) : TimelineObserver
{
    // Keeps sums finite when a baseline overflows: one infinity could never be taken out again.
    internal const double LargestStretch = 1e280;

    private readonly double?[] constantRates = [.. baselines.Select(baseline => baseline.ConstantRate)];
    private readonly long[] failures = new long[baselines.Count * fleet.Design.Levels];

    // Ticks for a component with a constant baseline, cumulative hazard for the others.
    private readonly ExactSum?[] exposures = new ExactSum?[baselines.Count * fleet.Design.Levels];

    /// <summary>1 to enter what a fold shows, -1 to take it back.</summary>
    public int Sign { get; set; } = 1;

    /// <summary>The cells that hold anything, as they are stored.</summary>
    public IEnumerable<LedgerCell> Cells =>
        Enumerable
            .Range(0, failures.Length)
            .Where(cell => failures[cell] != 0 || exposures[cell] is { Parts.IsEmpty: false })
            .Select(cell => Cell(cell / fleet.Design.Levels, cell % fleet.Design.Levels));

    public LedgerCell Cell(int component, int outCount) =>
        new(
            component,
            outCount,
            failures[(component * fleet.Design.Levels) + outCount],
            Exposure(component, outCount).Parts.ToArray()
        );

    public override void Exposed(SystemState state, Duration length)
    {
        for (int component = 0; component < constantRates.Length; component++)
        {
            if (!state.IsOut(component))
            {
                double amount = constantRates[component] is null
                    ? baselines[component].Over(state.Age(fleet, component), fleet.InUnits(length))
                    : length.Ticks;
                Exposure(component, state.OutCount).Add(Sign * (amount < LargestStretch ? amount : LargestStretch));
            }
        }
    }

    public override void Failed(SystemState state, int component) =>
        failures[(component * fleet.Design.Levels) + state.OutCount] += Sign;

    public void Add(IEnumerable<LedgerCell> cells, int sign = 1)
    {
        foreach (LedgerCell cell in cells)
        {
            failures[(cell.Component * fleet.Design.Levels) + cell.Out] += sign * cell.Failures;
            Exposure(cell.Component, cell.Out).Add(cell.Exposure, sign);
        }
    }

    public TallyTable ToTable()
    {
        var table = new TallyTable(baselines.Count, fleet.Design.Levels);
        foreach (int cell in Enumerable.Range(0, failures.Length))
        {
            int component = cell / fleet.Design.Levels;
            double sum = Math.Max(0, exposures[cell]?.Value ?? 0);
            table[component, cell % fleet.Design.Levels] = new(
                failures[cell],
                constantRates[component] is { } rate ? fleet.InUnits(new(sum)) * rate : sum
            );
        }

        return table;
    }

    private ExactSum Exposure(int component, int outCount) =>
        exposures[(component * fleet.Design.Levels) + outCount] ??= new();
}

/// <param name="Out">How many components were out: the level less one.</param>
/// <param name="Exposure">The parts of an exact sum.</param>
public sealed record LedgerCell(int Component, int Out, long Failures, double[] Exposure);
