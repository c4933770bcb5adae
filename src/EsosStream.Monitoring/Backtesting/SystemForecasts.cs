using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>A fitted model, and the rivals that a backtest compares it with.</summary>
internal sealed record Contestants(FittedModel Model, Forecaster WithoutSharing)
{
    public static Contestants Of(FittedModel model) => new(model, model.WithoutLoadSharing());
}

/// <summary>What they forecast for one system, until its next event.</summary>
/// <param name="Age">That of their fit at this moment.</param>
/// <param name="Profile">Null if the forecasts without repairs do not depend on it.</param>
/// <param name="ProfileNow">Works it out in any case.</param>
internal readonly record struct SystemForecasts(
    Contestants Contestants,
    FitAge Age,
    string System,
    Profile? Profile,
    Func<Profile> ProfileNow
)
{
    private Advisor Advisor => Contestants.Model.Advisor;

    public double? Model(SystemState state, Instant now) =>
        Advisor.Forecaster.Probability(state, now, HealthAt(Profile, now));

    public double? WithoutSharing(SystemState state, Instant now) =>
        Contestants.WithoutSharing.Probability(state, now, HealthAt(Profile, now));

    /// <summary>What alerts go by, and what <see cref="Model"/> gives. Both are null while alerts are held.</summary>
    public (Assessment? ForAlerts, double? Probability) Assess(SystemRules rules, SystemState state, Instant now)
    {
        if (Age.HoldsAlerts)
        {
            return default;
        }

        Assessment assessment = rules.AssessBriefly(Advisor, state, HealthAt(Profile, now));
        return (assessment, Advisor.CountsReturns(state) ? Model(state, now) : assessment.Probability);
    }

    /// <param name="without">What <see cref="Model"/> gives at this moment.</param>
    public RepairOutcome? WithRepairs(SystemState state, Instant now, double without)
    {
        if (Age.IsOutgrown || !Advisor.KnowsRepairs)
        {
            return null;
        }

        Scenario scenario = Advisor.ScenarioOf(state, now, HealthAt(ProfileNow(), now))!.Simplest;
        return Advisor.Forecaster.Probability(scenario) is { } chance ? new(chance, without, WentDown: false) : null;
    }

    /// <summary>The chance of an outage with the usual repairs, and that without signals. Null if it is not known.</summary>
    public (double Model, double WithoutConditions)? ForSkill(SystemState state, Instant now)
    {
        SystemHealth? health = HealthAt(state.OutSet.IsEmpty ? Profile : ProfileNow(), now);
        Scenario scenario = Advisor.ScenarioOf(state, now, health)!.Simplest;
        Forecaster forecaster = Advisor.Forecaster;
        return forecaster.Probability(scenario) is { } chance
            ? (
                chance,
                scenario.Condition is null ? chance : forecaster.Probability(scenario with { Condition = null })!.Value
            )
            : null;
    }

    private SystemHealth? HealthAt(Profile? profile, Instant now) =>
        profile is null ? null : Contestants.Model.Profiler.HealthOf(System, profile, [], now);
}
