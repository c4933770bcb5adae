using System.Collections.Concurrent;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Chains;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>
/// Forecasts for a fleet's systems from one snapshot of its statistics. Safe to share between threads.
/// </summary>
public sealed class Forecaster
{
    private const int CacheCapacity = 50_000;

    private readonly Fleet fleet;
    private readonly IReadOnlyList<Baseline> baselines;
    private readonly RiskModel model;
    private readonly FleetHazards hazards;

    // Where ages make no difference, systems with the same components out and the same factor have the same future.
    private readonly ConcurrentDictionary<Scenario, Risk> risks = new();
    private readonly ConcurrentDictionary<Scenario, double?> probabilities = new();
    private readonly ConcurrentDictionary<Scenario, RiskPoint> points = new();
    private readonly RiskTable table = new();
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
        hazards = new(fleet, baselines, tallies, weighted, fitted);
        model = new(tallies, hazards.Rates, fleet.Design.Levels, fleet.OrderRestricted, fleet.Horizon);
    }

    public Fleet Fleet => fleet;

    /// <inheritdoc cref="FleetHazards.Inputs"/>
    public RiskInputs DependsOn => hazards.Inputs;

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

    /// <summary>If nothing comes back.</summary>
    public Risk Forecast(Scenario scenario) =>
        Cached(risks, scenario.Unrepaired, static (forecaster, asked) => forecaster.ComputeRisk(asked));

    /// <summary>The chance of going down under the scenario's own repairs, at a fraction of a forecast's cost.</summary>
    public double? Probability(Scenario scenario)
    {
        if (scenario.IsDown)
        {
            return 1;
        }

        return Cached(probabilities, scenario, static (forecaster, asked) => forecaster.ComputeProbability(asked));
    }

    /// <summary>Null for a system that is stopped, or does not exist.</summary>
    public Risk? Forecast(SystemState state, Instant asOf, SystemHealth? health = null) =>
        ScenarioOf(state, asOf, health) is { } scenario ? Forecast(scenario) : null;

    /// <summary>Null for a system that is stopped or does not exist, and when nothing is known.</summary>
    public double? Probability(SystemState state, Instant asOf, SystemHealth? health = null) =>
        ScenarioOf(state, asOf, health) is { } scenario ? Probability(scenario) : null;

    /// <summary>Null for a system that is stopped, or does not exist.</summary>
    /// <param name="health">At that time. Without it, the forecast is for any system of the fleet.</param>
    public Scenario? ScenarioOf(SystemState state, Instant asOf, SystemHealth? health) =>
        Scenario.Of(fleet, state, asOf) is { } scenario ? hazards.Given(scenario, health) : null;

    /// <summary><see cref="Probability(Scenario)"/> with its bounds.</summary>
    public RiskPoint PointAt(Scenario scenario) =>
        Cached(points, scenario, static (forecaster, asked) => forecaster.ComputePoint(asked));

    /// <summary>
    /// <see cref="PointAt"/>, unless the table has the risk and it is below a limit. It is then rough, and has no bounds.
    /// </summary>
    internal RiskPoint RoughPointAt(Scenario scenario, double below)
    {
        if (below <= 0 || scenario.IsShared || scenario.IsDown || !IsKnown(scenario) || scenario.Kind is not { } kind)
        {
            return PointAt(scenario);
        }

        double atMedians = model.AtMedians(SurvivorsOf(scenario), scenario.Horizon);
        if (table.Find(kind, atMedians) is { } rough && rough < below)
        {
            return new(scenario.Horizon, rough, Lower: null, Upper: null);
        }

        RiskPoint point = PointAt(scenario);
        table.Add(kind, atMedians, point.Probability!.Value);
        return point;
    }

    /// <summary>For each window of the time ahead, the chance of being down at some time in it. Null if unknown.</summary>
    internal BoundedChance[]? RisksDuring(Scenario scenario, IReadOnlyList<(double From, double Until)> windows) =>
        IsKnown(scenario)
            ? Array.ConvertAll(model.RisksDuring(SurvivorsOf(scenario), windows), draws => Summarise(scenario, draws))
            : null;

    /// <summary>What is expected of the horizon, however often the system goes down. The scenario must be known.</summary>
    internal Totals TotalsOf(Scenario scenario, bool atMedians = false) =>
        model.TotalsOver(SurvivorsOf(scenario), scenario.Horizon, atMedians);

    /// <summary>As a member of a site. The scenario must be known.</summary>
    internal Course Trace(Scenario scenario, CourseRequest asked) =>
        model.Trace(SurvivorsOf(scenario), asked, hasRates: !model.Unknown.Any(scenario.Design.Fitted.Contains));

    /// <summary>The mean and bounds of some risks, by draw, that rest on this scenario.</summary>
    internal BoundedChance Summarise(Scenario scenario, double[] draws)
    {
        (double lower, double upper) = model.BoundsOf(SurvivorsOf(scenario), draws, draws.Average());
        return new(draws.Average(), lower, upper);
    }

    /// <summary>The paper's estimates count failures to start among the others.</summary>
    internal Chance? AtEstimates(Scenario scenario) =>
        model.AtEstimates(SurvivorsOf(scenario, asInPaper: true), scenario.Horizon);

    /// <inheritdoc cref="FleetHazards.Caveat"/>
    internal string? Caveat(Scenario scenario) => hazards.Caveat(scenario);

    /// <summary>The hazard of a typical new part with none out, over ever longer steps. Null if unknown.</summary>
    internal IEnumerable<(double Duration, double Hazard)>? LifeOf(int component)
    {
        var alone = new Scenario(
            new(fleet.Components, FailsAt: 1) { LineUp = [component] },
            default,
            new double[fleet.Components.Count],
            fleet.Horizon
        );
        return IsKnown(alone) ? model.LifeOf(SurvivorsOf(alone)) : null;
    }

    internal bool IsKnown(Scenario scenario) => model.Unknown.Count == 0 || !UnknownComponents(scenario).Any();

    private double? ComputeProbability(Scenario scenario) =>
        IsKnown(scenario) ? model.Probability(SurvivorsOf(scenario), scenario.Horizon) : null;

    private RiskPoint ComputePoint(Scenario scenario)
    {
        if (scenario.IsDown || !IsKnown(scenario))
        {
            double? certain = scenario.IsDown ? 1 : null;
            return new(scenario.Horizon, certain, certain, certain);
        }

        (Chance mean, double lower, double upper) = model.Bounded(SurvivorsOf(scenario), scenario.Horizon);
        return new(scenario.Horizon, mean.Value, lower, upper);
    }

    private Risk ComputeRisk(Scenario scenario)
    {
        double horizon = scenario.Horizon;
        if (scenario.IsDown)
        {
            return new(horizon, 1, 1, 1, 1) { ExpectedTimeToFailure = 0, Repairs = Repairs(scenario) };
        }

        Chance? atEstimates = AtEstimates(scenario);
        Survivors survivors = SurvivorsOf(scenario);
        if (!IsKnown(scenario))
        {
            return new(horizon, atEstimates?.Value, null, null, null) { Reason = WhyUnknown(scenario) };
        }

        ((Chance mean, double lower, double upper), double[] byPlace) = model.WithEach(survivors, horizon);
        (double? meanTime, (int Component, double Chance)? next) = model.ToTheEnd(survivors);
        return new(horizon, atEstimates?.Value, mean.Value, lower, upper)
        {
            Reason = Caveat(scenario, mean.Value),
            SimulationError = atEstimates?.Error is { } error ? new(error, Probability: null) : null,
            ExpectedTimeToFailure = meanTime,
            NextFailure = next is (int first, double chance) ? new(fleet.Components[first], chance) : null,
            Components =
            [
                .. survivors.Components.Zip(byPlace, (own, chance) => new ComponentRisk(fleet.Components[own], chance)),
            ],
            Repairs = Repairs(scenario),
        };
    }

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
        if (scenario.Design is { OnlyStandsBy: true, Dormancy: 0 })
        {
            return "It only stands by, and with a dormancy of 0 it is taken not to fail until it is called. "
                + "If its parts are found failed between calls, give the fleet a dormancy.";
        }

        if (probability == 0)
        {
            return "At these ages the baseline allows too few failures for an outage, and it is taken as exact.";
        }

        return hazards.Caveat(scenario);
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

            bool wears = fleet.Baselines[component].Ageing || (hazards.Wears && scenario.Ages.Count > 0);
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
        if (!scenario.IsShared)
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

    /// <summary>The components that are in or come back, and of whose hazard nothing is known.</summary>
    private IEnumerable<int> UnknownComponents(Scenario scenario) =>
        model.Unknown.Where(component =>
            scenario.Design is not { OnlyStandsBy: true, Dormancy: 0 }
            && scenario
                .Design.InSet(scenario.OutSet.Without(new ComponentSet(scenario.Maintenance.Returning)))
                .Contains(component)
        );

    private Survivors SurvivorsOf(Scenario scenario, bool asInPaper = false) =>
        new(
            baselines,
            scenario.Ages,
            scenario.Design.LineUp,
            scenario.OutSet.Mask,
            scenario.Design.Structure,
            scenario.Maintenance
        )
        {
            Standby = scenario.Design.ToStandby(),
            Starts = asInPaper ? StartChances.Never : hazards.Starts,
            Circumstances = asInPaper ? null : hazards.CircumstancesOf(scenario),
        };
}
