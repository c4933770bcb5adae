using System.Collections.Concurrent;
using System.Numerics;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>Forecasts for a fleet's systems from one snapshot of its statistics. Safe to share between threads.</summary>
public sealed class Forecaster
{
    private const int MostRemembered = 50_000;

    private readonly Fleet fleet;
    private readonly IReadOnlyList<Baseline> baselines;
    private readonly RiskModel model;
    private readonly bool noFailures;
    private readonly int? unvisitedLevel;

    // Without ageing, systems with the same components out have the same future.
    private readonly ConcurrentDictionary<(ulong Out, double Horizon), Risk> risks = new();
    private readonly ConcurrentDictionary<(ulong Out, double Horizon), double?> probabilities = new();

    private Forecaster(Fleet fleet, IReadOnlyList<Baseline> baselines, TallyTable tallies)
    {
        (this.fleet, this.baselines) = (fleet, baselines);
        model = new(
            baselines,
            tallies,
            fleet.FailsAt,
            [.. fleet.Baselines.Select(spec => spec.ScaleStated)],
            fleet.OrderRestricted,
            fleet.Horizon
        );
        noFailures = tallies.Failures == 0;
        unvisitedLevel = Enumerable
            .Range(0, tallies.Levels)
            .Cast<int?>()
            .LastOrDefault(level =>
                Enumerable.Range(0, tallies.Components).All(component => tallies[component, level!.Value].Exposure == 0)
            );
    }

    public static Forecaster Create(Fleet fleet, IReadOnlyList<Baseline> baselines, TallyTable tallies) =>
        new(fleet, baselines, tallies);

    /// <summary>What a backtest compares with: one multiplier per component, whatever else is out.</summary>
    internal static Forecaster WithoutLoadSharing(Fleet fleet, IReadOnlyList<Baseline> baselines, TallyTable tallies)
    {
        var merged = new TallyTable(tallies.Components, 1);
        for (int component = 0; component < tallies.Components; component++)
        {
            merged[component, 0] = Tally.Sum(tallies.Of(component));
        }

        return new(fleet, baselines, merged);
    }

    /// <summary>Null when the system is stopped.</summary>
    /// <param name="asOf">In ticks.</param>
    /// <param name="horizon">In time units; by default the fleet's.</param>
    public Risk? Forecast(SystemState state, double asOf, double? horizon = null)
    {
        double within = horizon ?? fleet.Horizon;
        return state.Phase == Phase.Stopped ? null
            : !fleet.Ageing && risks.TryGetValue((state.OutMask, within), out Risk? known) ? known
            : Remember(risks, (state.OutMask, within), Compose(state.OutMask, Ages(state, asOf), within));
    }

    /// <summary>The <see cref="Risk.Probability"/> of <see cref="Forecast"/>, at a fraction of its cost.</summary>
    public double? Probability(SystemState state, double asOf) =>
        state.Phase == Phase.Stopped ? null : Probability(state.OutMask, Ages(state, asOf), fleet.Horizon);

    private double? Probability(ulong outMask, double[] ages, double horizon) =>
        !fleet.Ageing && probabilities.TryGetValue((outMask, horizon), out double? known) ? known
        : IsDown(outMask) ? 1
        : Remember(
            probabilities,
            (outMask, horizon),
            UnknownIn(outMask).Any() ? null : model.Probability(SurvivorsOf(outMask, ages), horizon)
        );

    private Risk Compose(ulong outMask, double[] ages, double horizon)
    {
        if (IsDown(outMask))
        {
            return new(horizon, 1, 1, 1, 1) { ExpectedTimeToFailure = 0, Repairs = Repairs(outMask, ages, horizon) };
        }

        Survivors survivors = SurvivorsOf(outMask, ages);
        Chance? atEstimates = model.AtEstimates(survivors, horizon);
        if (UnknownIn(outMask).ToArray() is [int first, ..] unknown)
        {
            string subject =
                unknown.Length == fleet.Components.Count - BitOperations.PopCount(outMask)
                    ? "these components"
                    : fleet.Components[first];
            return new(horizon, atEstimates?.Value, null, null, null)
            {
                Reason =
                    $"Nothing is known yet about {subject}: there is no time at risk on record, and the baseline states no rate or scale.",
            };
        }

        (Chance mean, double lower, double upper) = model.Bounded(survivors, horizon);
        return new(horizon, atEstimates?.Value, mean.Value, lower, upper)
        {
            Reason =
                mean.Value == 0
                    ? "At these ages the baseline allows too few failures for an outage, and it is taken as exact."
                    : Caveat(outMask),
            SimulationError = (atEstimates?.Error ?? mean.Error) is null ? null : new(atEstimates?.Error, mean.Error),
            ExpectedTimeToFailure = model.MeanTime(survivors),
            NextFailure = model.NextFailure(survivors) is var (next, chance)
                ? new(fleet.Components[next], chance)
                : null,
            Repairs = Repairs(outMask, ages, horizon),
        };
    }

    private string? Caveat(ulong outMask) =>
        noFailures
            ? fleet.Baselines.All(spec => spec.ScaleStated)
                ? "No failure has been seen yet, so this rests on the baseline's stated rate or scale and on the time without one."
                : "No failure has been seen yet, so this is a rough figure: the upper bound is what the time without one rules out."
            : unvisitedLevel >= BitOperations.PopCount(outMask)
                ? $"No system has run with {unvisitedLevel} of its components out yet, so hazards there are extrapolated from the other levels."
                : null;

    private Repair[] Repairs(ulong outMask, double[] ages, double horizon)
    {
        List<Repair> repairs = [];
        for (ulong rest = outMask; rest != 0; rest &= rest - 1)
        {
            int component = BitOperations.TrailingZeroCount(rest);
            ulong after = outMask ^ (1UL << component);
            if (Probability(after, ages, horizon) is { } repaired)
            {
                double? replaced = fleet.Baselines[component].Ageing
                    ? Probability(after, [.. ages[..component], 0, .. ages[(component + 1)..]], horizon)
                    : null;
                repairs.Add(new(fleet.Components[component], repaired, replaced));
            }
        }

        return [.. repairs.OrderBy(repair => Math.Min(repair.Probability, repair.IfReplaced ?? 1))];
    }

    private T Remember<T>(ConcurrentDictionary<(ulong, double), T> memory, (ulong, double) key, T value)
    {
        if (!fleet.Ageing && memory.Count < MostRemembered)
        {
            memory[key] = value;
        }

        return value;
    }

    private double[] Ages(SystemState state, double asOf) =>
        fleet.Ageing
            ? [.. Enumerable.Range(0, baselines.Count).Select(component => state.AgeAsOf(fleet, component, asOf))]
            : [];

    private bool IsDown(ulong outMask) => BitOperations.PopCount(outMask) >= fleet.FailsAt;

    private IEnumerable<int> UnknownIn(ulong outMask) =>
        model.Unknown.Where(component => (outMask >> component & 1) == 0);

    private Survivors SurvivorsOf(ulong outMask, double[] ages) => new(baselines, ages, outMask, fleet.FailsAt);
}
