using System.Collections.Concurrent;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>
/// Forecasts for a fleet's systems from one snapshot of its statistics. Safe to share between threads.
/// </summary>
public sealed class Forecaster
{
    private const int CacheCapacity = 50_000;

    // A factor is rounded to these steps, in its logarithm and in the deviation of that, so that systems share
    // forecasts.
    private const double FactorStep = 0.02;
    private const double DeviationStep = 0.04;

    private readonly Fleet fleet;
    private readonly IReadOnlyList<Baseline> baselines;
    private readonly RiskModel model;
    private readonly bool hasFailures;
    private readonly bool[] unseenLevels;
    private readonly bool partsMatter;
    private readonly long calls;
    private readonly StartChances starts;
    private readonly EffectDraws? effects;
    private readonly Estimate unknownFactor;

    // Where ages make no difference, systems with the same components out and the same factor have the same future.
    private readonly ConcurrentDictionary<Scenario, Risk> risks = new();
    private readonly ConcurrentDictionary<Scenario, double?> probabilities = new();
    private readonly ConcurrentDictionary<Scenario, RiskPoint> points = new();
    private long cached;

    private Forecaster(
        Fleet fleet,
        IReadOnlyList<Baseline> baselines,
        TallyTable tallies,
        TallyTable weighted,
        EffectsModel? fitted
    )
    {
        this.fleet = fleet;
        this.baselines = baselines;
        effects = fitted?.DrawsFor(fleet);
        partsMatter = fitted?.Parts is not null;
        calls = fitted?.Calls.Calls ?? 0;
        starts = fleet.FollowsCalls ? new(fitted?.Calls ?? default) : StartChances.Never;
        unknownFactor = effects?.Of(default, []) ?? default;
        model = new(
            baselines,
            tallies,
            weighted,
            fleet.Design.FailsAt,
            [.. fleet.Baselines.Select(spec => spec.ScaleStated)],
            fleet.OrderRestricted,
            fleet.Horizon
        );
        hasFailures = tallies.Failures != 0;
        unseenLevels = Array.ConvertAll(weighted.Pooled(), pooled => pooled.Exposure == 0);
    }

    public Fleet Fleet => fleet;

    internal RiskModel Model => model;

    /// <summary>Whether a forecast needs a system's <see cref="Standing"/>, and not only its state.</summary>
    public bool NeedsStandings => partsMatter || effects is { SystemsMatter: true } or { AgesMatter: true };

    /// <summary>Whether any hazard depends on age, by its baseline or by wear.</summary>
    public bool NeedsAges => fleet.Ageing || effects?.AgesMatter == true;

    /// <param name="effects">Fitted under these baselines, to these tallies or to slightly earlier ones.</param>
    public static Forecaster Create(
        Fleet fleet,
        IReadOnlyList<Baseline> baselines,
        TallyTable tallies,
        EffectsModel? effects = null
    ) => new(fleet, baselines, tallies, effects?.Weigh(tallies) ?? tallies, effects);

    /// <summary>What a backtest compares with: one multiplier per component, whatever else is out.</summary>
    internal static Forecaster WithoutLoadSharing(
        Fleet fleet,
        IReadOnlyList<Baseline> baselines,
        TallyTable tallies,
        EffectsModel? effects
    )
    {
        TallyTable weighted = effects?.Weigh(tallies) ?? tallies;
        var merged = new TallyTable(tallies.Components, 1);
        for (int component = 0; component < tallies.Components; component++)
        {
            merged[component, 0] = Tally.Sum(weighted.Of(component));
        }

        return new(fleet, baselines, merged, merged, effects);
    }

    public Risk Forecast(Scenario scenario) =>
        Cached(risks, scenario, static (forecaster, asked) => forecaster.ComputeRisk(asked));

    /// <summary>The <see cref="Risk.Probability"/> of the forecast, at a fraction of its cost.</summary>
    public double? Probability(Scenario scenario)
    {
        if (scenario.IsDown)
        {
            return 1;
        }

        return Cached(probabilities, scenario, static (forecaster, asked) => forecaster.ComputeProbability(asked));
    }

    /// <summary>Null for a system that is stopped, or does not exist.</summary>
    public Risk? Forecast(SystemState state, Instant asOf, Standing? standing = null) =>
        ScenarioOf(state, asOf, standing) is { } scenario ? Forecast(scenario) : null;

    /// <summary>Null for a system that is stopped or does not exist, and when nothing is known.</summary>
    public double? Probability(SystemState state, Instant asOf, Standing? standing = null) =>
        ScenarioOf(state, asOf, standing) is { } scenario ? Probability(scenario) : null;

    /// <summary>Null for a system that is stopped, or does not exist.</summary>
    /// <param name="standing">At that time. Without it, the forecast is for any system of the fleet.</param>
    public Scenario? ScenarioOf(SystemState state, Instant asOf, Standing? standing)
    {
        var scenario = Scenario.Of(fleet, state, asOf);
        if (scenario is null || standing is null || effects is null)
        {
            return scenario;
        }

        return scenario with
        {
            Ages = effects.AgesMatter && !fleet.Ageing ? standing.Ages : scenario.Ages,
            Factor = effects.SystemsMatter ? Rounded(effects.Of(standing.Count, standing.Covariates)) : null,
            Parts = standing.Parts,
        };
    }

    /// <summary>The probability of the forecast with its bounds, and nothing more.</summary>
    public RiskPoint PointAt(Scenario scenario) =>
        Cached(points, scenario, static (forecaster, asked) => forecaster.ComputePoint(asked));

    /// <summary>Does now the work that the first forecast would have to wait for.</summary>
    public void Prepare() => model.Prepare();

    /// <summary>
    /// A system with every component in, for forecasts in which they come back. Null if any is unknown.
    /// </summary>
    internal Survivors? WholeSystemOf(Scenario scenario) =>
        scenario with { OutSet = ComponentSet.Empty } is var whole && !UnknownComponents(whole).Any()
            ? SurvivorsOf(whole, starts)
            : null;

    private static Estimate Rounded(Estimate factor)
    {
        double deviation = DeviationStep * Math.Round(Math.Sqrt(factor.Variance) / DeviationStep);
        return new(FactorStep * Math.Round(factor.Log / FactorStep), deviation * deviation);
    }

    private double? ComputeProbability(Scenario scenario) =>
        UnknownComponents(scenario).Any() ? null : model.Probability(SurvivorsOf(scenario, starts), scenario.Horizon);

    private RiskPoint ComputePoint(Scenario scenario)
    {
        if (scenario.IsDown || UnknownComponents(scenario).Any())
        {
            double? certain = scenario.IsDown ? 1 : null;
            return new(scenario.Horizon, certain, certain, certain);
        }

        (Chance mean, double lower, double upper) = model.Bounded(SurvivorsOf(scenario, starts), scenario.Horizon);
        return new(scenario.Horizon, mean.Value, lower, upper);
    }

    private Risk ComputeRisk(Scenario scenario)
    {
        double horizon = scenario.Horizon;
        if (scenario.IsDown)
        {
            return new(horizon, 1, 1, 1, 1) { ExpectedTimeToFailure = 0, Repairs = Repairs(scenario) };
        }

        // The paper's estimates count failures to start among the others.
        Chance? atEstimates = model.AtEstimates(SurvivorsOf(scenario, StartChances.Never), horizon);
        Survivors survivors = SurvivorsOf(scenario, starts);
        if (UnknownComponents(scenario).Any())
        {
            return new(horizon, atEstimates?.Value, null, null, null) { Reason = WhyUnknown(scenario) };
        }

        (Chance mean, double lower, double upper) = model.Bounded(survivors, horizon);
        bool simulated = atEstimates?.Error is not null || mean.Error is not null;
        return new(horizon, atEstimates?.Value, mean.Value, lower, upper)
        {
            Reason = Caveat(scenario, mean.Value),
            SimulationError = simulated ? new(atEstimates?.Error, mean.Error) : null,
            ExpectedTimeToFailure = model.MeanTime(survivors),
            NextFailure = NextFailureOf(survivors),
            Repairs = Repairs(scenario),
        };
    }

    private NextFailure? NextFailureOf(Survivors survivors) =>
        model.NextFailure(survivors) is (int component, double chance)
            ? new(fleet.Components[component], chance)
            : null;

    private string WhyUnknown(Scenario scenario)
    {
        int[] unknown = [.. UnknownComponents(scenario)];
        bool allUnknown = unknown.Length == scenario.Design.InSet(scenario.OutSet).Count;
        string subject = allUnknown ? "these components" : fleet.Components[unknown[0]];
        return $"Nothing is known yet about {subject}: "
            + "there is no time at risk on record, and the baseline states no rate or scale.";
    }

    private string? Caveat(Scenario scenario, double probability)
    {
        if (probability == 0)
        {
            return "At these ages the baseline allows too few failures for an outage, and it is taken as exact.";
        }

        if (!hasFailures && fleet.Baselines.All(spec => spec.ScaleStated))
        {
            return "No failure has been seen yet, "
                + "so this rests on the baseline's stated rate or scale and on the time without one.";
        }

        if (!hasFailures)
        {
            return "No failure has been seen yet, "
                + "so this is a rough figure: the upper bound is what the time without one rules out.";
        }

        if (
            fleet.FollowsCalls
            && calls < StartChances.PriorCalls
            && scenario.Design.Duty < scenario.Design.InSet(scenario.OutSet).Count
        )
        {
            return $"Standbys have been called on {(calls == 1 ? "once" : $"{calls} times")}, "
                + "so their chance of failing to start is mostly an assumed 5%.";
        }

        int mostUnseen = unseenLevels
            .AsSpan(0, Math.Min(unseenLevels.Length, scenario.Design.Levels))
            .LastIndexOf(true);
        if (mostUnseen >= scenario.OutSet.Count)
        {
            return $"No system has run with {mostUnseen} of its components out yet, "
                + "so hazards there are extrapolated from the other levels.";
        }

        return null;
    }

    private Repair[] Repairs(Scenario scenario)
    {
        List<Repair> repairs = [];
        foreach (int component in scenario.OutSet)
        {
            if (Probability(scenario.Repairing(component)) is not { } ifRepaired)
            {
                continue;
            }

            bool wears = fleet.Baselines[component].Ageing || (effects?.AgesMatter == true && scenario.Ages.Count > 0);
            double? ifReplaced = wears ? Probability(scenario.Replacing(component)) : null;
            repairs.Add(new(fleet.Components[component], ifRepaired, ifReplaced));
        }

        return [.. repairs.OrderBy(repair => Math.Min(repair.Probability, repair.IfReplaced ?? 1))];
    }

    private T Cached<T>(
        ConcurrentDictionary<Scenario, T> cache,
        Scenario scenario,
        Func<Forecaster, Scenario, T> compute
    )
    {
        if (scenario.Ages.Count > 0 || scenario.Parts.Count > 0)
        {
            return compute(this, scenario);
        }

        if (cache.TryGetValue(scenario, out T? known))
        {
            return known;
        }

        T computed = compute(this, scenario);
        if (Interlocked.Increment(ref cached) < CacheCapacity)
        {
            cache[scenario] = computed;
        }

        return computed;
    }

    /// <summary>The components that are in, and of whose hazard nothing is known.</summary>
    private IEnumerable<int> UnknownComponents(Scenario scenario) =>
        model.Unknown.Where(component => scenario.Design.InSet(scenario.OutSet).Contains(component));

    private Survivors SurvivorsOf(Scenario scenario, StartChances chances) =>
        new(baselines, scenario.Ages, scenario.Design.LineUp, scenario.OutSet.Mask, scenario.Design.FailsAt)
        {
            Standby = scenario.Design.ToStandby(),
            Starts = chances,
            Circumstances = effects is null
                ? null
                : new SystemEffects(effects, scenario.Factor ?? unknownFactor, scenario.Ages, scenario.Parts),
        };
}
