using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Timelines;

/// <summary>
/// Failures and exposure per component and level, summed exactly so that differences can be added in any order.
/// </summary>
public sealed class Ledger(Fleet fleet, IReadOnlyList<Baseline> baselines) : ExposureObserver(fleet, baselines)
{
    private readonly int levels = fleet.Design.Levels;
    private readonly double?[] constantRates = [.. baselines.Select(baseline => baseline.ConstantRate)];
    private readonly bool allConstant = baselines.All(baseline => baseline.ConstantRate is not null);
    private readonly long[] failures = new long[baselines.Count * fleet.Design.Levels];

    // Ticks for a component with a constant baseline, cumulative hazard for the others. Null until a cell is used.
    private readonly ExactSum?[] exposures = new ExactSum?[baselines.Count * fleet.Design.Levels];

    /// <summary>1 to enter what a fold shows, -1 to take it back.</summary>
    public int Sign { get; set; } = 1;

    /// <summary>The cells that hold anything, as they are stored.</summary>
    public IEnumerable<LedgerCell> Cells =>
        Enumerable
            .Range(0, failures.Length)
            .Where(index => failures[index] != 0 || exposures[index] is { Parts.IsEmpty: false })
            .Select(index => Cell(component: index / levels, outCount: index % levels));

    public LedgerCell Cell(int component, int outCount) =>
        new(component, outCount, failures[IndexOf(component, outCount)], SumOf(component, outCount).Parts.ToArray());

    public override void Exposed(SystemState state, Duration length)
    {
        if (!allConstant || state.Design.HasStandby)
        {
            base.Exposed(state, length);
            return;
        }

        // Every component gains the same, and making a stretch for each would slow the fold by a fifth or more.
        double amount = Sign * Stretch.Capped(length.Ticks);
        int outCount = state.OutCount;
        foreach (int component in state.InSet)
        {
            SumOf(component, outCount).Add(amount);
        }
    }

    public override void Failed(SystemState state, int component) =>
        failures[IndexOf(component, state.OutCount)] += Sign;

    public void Add(IEnumerable<LedgerCell> cells, int sign = 1)
    {
        foreach (LedgerCell cell in cells)
        {
            failures[IndexOf(cell.Component, cell.Out)] += sign * cell.Failures;
            SumOf(cell.Component, cell.Out).Add(cell.Exposure, sign);
        }
    }

    public TallyTable ToTable()
    {
        var table = new TallyTable(constantRates.Length, levels);
        for (int component = 0; component < table.Components; component++)
        {
            for (int outCount = 0; outCount < levels; outCount++)
            {
                table[component, outCount] = TallyOf(component, outCount);
            }
        }

        return table;
    }

    private protected override void Gather(SystemState state, in Stretch stretch)
    {
        double amount = constantRates[stretch.Component] is null
            ? stretch.Exposure()
            : Stretch.Capped(stretch.Ageing.Ticks);
        SumOf(stretch.Component, stretch.OutCount).Add(Sign * amount);
    }

    private Tally TallyOf(int component, int outCount)
    {
        int index = IndexOf(component, outCount);
        double sum = Math.Max(0, exposures[index]?.Value ?? 0);
        double exposure = constantRates[component] is { } rate ? Fleet.InUnits(new Duration(sum)) * rate : sum;
        return new(failures[index], exposure);
    }

    private int IndexOf(int component, int outCount) => (component * levels) + outCount;

    private ExactSum SumOf(int component, int outCount) => exposures[IndexOf(component, outCount)] ??= new();
}

/// <param name="Out">How many components were out: the level less one.</param>
/// <param name="Exposure">The parts of an exact sum.</param>
public sealed record LedgerCell(int Component, int Out, long Failures, double[] Exposure);
