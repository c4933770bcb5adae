using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Effects;

/// <summary>All that is known of a fleet's hazards at one moment, in the form that forecasts are solved for.</summary>
internal sealed class FleetHazards
{
    // A factor is rounded to these steps, in its logarithm and in the deviation of that, so that systems share
    // forecasts.
    private const double FactorStep = 0.02;
    private const double DeviationStep = 0.04;

    private readonly Fleet fleet;
    private readonly IReadOnlyList<Baseline> baselines;
    private readonly PriorKnowledge prior;
    private readonly bool hasFailures;
    private readonly bool[] unseenLevels;
    private readonly long calls;
    private readonly Duration? silence;
    private readonly EffectDraws? effects;
    private readonly Estimate unknownFactor;

    public FleetHazards(
        Fleet fleet,
        IReadOnlyList<Baseline> baselines,
        TallyTable tallies,
        TallyTable weighted,
        EffectsModel? fitted
    )
    {
        this.fleet = fleet;
        effects = fitted?.DrawsFor(fleet);
        this.baselines = baselines;
        Inputs = InputsOf(fitted);
        silence = fitted?.Silence;
        calls = fitted?.Calls.Calls ?? 0;
        prior = new(fleet, baselines, weighted, fitted?.Calls ?? default);
        Starts = fleet.FollowsCalls ? prior.Starts : StartChances.Never;
        unknownFactor = effects?.Of(default, []) ?? default;
        Rates = new(baselines, weighted, fleet.Design.Levels, prior.Rates, fleet.OrderRestricted, fleet.Horizon);
        hasFailures = tallies.Failures != 0;
        unseenLevels = Array.ConvertAll(weighted.Pooled(), pooled => pooled.Exposure == 0);
    }

    public RateDraws Rates { get; }

    public StartChances Starts { get; }

    /// <summary>What a risk without repairs depends on.</summary>
    public RiskInputs Inputs { get; }

    /// <summary>Whether hazards depend on age beyond what the baselines say.</summary>
    public bool Wears => effects?.AgesMatter == true;

    /// <summary>A scenario with what a system's own history says of it.</summary>
    public Scenario Given(Scenario scenario, SystemHealth? health)
    {
        scenario = WithRecord(scenario, health);
        return health is not null && fleet.Prior.SystemsDiffer
            ? scenario with
            {
                StatedRatio = prior.RatioOf(
                    health.System,
                    scenario.Factor is { } own && unknownFactor.Variance > 0
                        ? Math.Min(1, own.Variance / unknownFactor.Variance)
                        : null
                ),
            }
            : scenario;
    }

    /// <summary>Null for the paper's model, in which all systems are alike.</summary>
    public ICircumstances? CircumstancesOf(Scenario scenario) =>
        scenario.StatedRatio == 1
            ? EffectsOn(scenario)
            : new Scaled(EffectsOn(scenario), scenario.StatedRatio, fleet.Components.Count, fleet.Design.Levels);

    private RiskInputs InputsOf(EffectsModel? fitted)
    {
        bool ages = fleet.Ageing || Wears;
        bool passes = fitted?.Conditions is not null || effects?.Recent is not null;
        bool differ = fleet.Prior.SystemsDiffer || fitted?.Parts is not null || effects?.SystemsMatter == true;
        return (ages ? RiskInputs.Ages : RiskInputs.None)
            | (differ || passes || Wears ? RiskInputs.History : RiskInputs.None)
            | (ages || passes ? RiskInputs.Time : RiskInputs.None);
    }

    private Scenario WithRecord(Scenario scenario, SystemHealth? health) =>
        health is null || effects is null
            ? scenario
            : scenario with
            {
                Ages = effects.AgesMatter && !fleet.Ageing ? health.Ages : scenario.Ages,
                Factor = effects.SystemsMatter ? Rounded(effects.Of(health.Count, health.Covariates)) : null,
                Parts = health.Parts,
                Condition = health.Condition,
                Trouble = health.Trouble,
            };

    private ICircumstances? EffectsOn(Scenario scenario)
    {
        if (effects is null)
        {
            return null;
        }

        IReadOnlyList<Estimate> parts = scenario.Condition?.WithUncertainty(scenario.Parts) ?? scenario.Parts;
        ICircumstances others = new SystemEffects(
            effects,
            scenario.Factor ?? unknownFactor,
            scenario.Ages.Count > 0,
            parts
        )
        {
            Number = scenario.Number,
        };
        others = effects.Recent is { } recent ? new TroubleEffects(others, fleet, recent, scenario) : others;
        return scenario.Condition is { } condition ? WithSignals(others, condition, scenario) : others;
    }

    /// <summary>What a forecast rests on where the data are silent, or null.</summary>
    public string? Caveat(Scenario scenario)
    {
        if (prior.Caveat(scenario) is { } stated)
        {
            return stated;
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

        // A log that is written up once a day is silent every day.
        if (silence is { } length && fleet.InUnits(length) > fleet.Horizon)
        {
            return $"Hardly a failure has been recorded for {RiskSentence.Duration(fleet.InUnits(length), fleet.TimeUnit)}, "
                + "far fewer than usual. The log may have stopped, so this goes by the time before.";
        }

        if (
            fleet.FollowsCalls
            && fleet.Prior.FailureToStart is null
            && calls < StartChances.PriorCalls
            && scenario.Design.Duty < scenario.Design.InSet(scenario.OutSet).Count
        )
        {
            string often = calls switch
            {
                0 => "not been called on yet",
                1 => "been called on once",
                _ => $"been called on {calls} times",
            };
            return $"Standbys have {often}, so their chance of failing to start is mostly an assumed 5%.";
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

    private ConditionEffects WithSignals(ICircumstances others, SystemCondition condition, Scenario scenario)
    {
        // Where the first failure ends the forecast, what comes after it makes no difference.
        if (scenario.Maintenance.Repairs is not null && scenario.Design.FailuresToGo(scenario.OutSet) > 1)
        {
            Multipliers typical = Rates.Typical(others);
            double Expected(int component, double age) =>
                typical[0, component, scenario.OutSet.Count]
                * baselines[component].Over(age, condition.Horizon)
                * others.Factor(component, age, ahead: 0, condition.Horizon, pace: 1);
            condition = condition.Repaired(component =>
                Expected(component, scenario.Ages.ElementAtOrDefault(component))
            );
        }

        Dictionary<int, double> mended = scenario
            .Maintenance.Bookings.Where(job => job is { Component: not null, From: > 0 })
            .GroupBy(job => job.Component!.Value)
            .ToDictionary(jobs => jobs.Key, jobs => jobs.Min(job => job.Until));
        return new(others, condition, mended);
    }

    private static Estimate Rounded(Estimate factor)
    {
        double deviation = DeviationStep * Math.Round(Math.Sqrt(factor.Variance) / DeviationStep);
        return new(FactorStep * Math.Round(factor.Log / FactorStep), deviation * deviation);
    }
}
