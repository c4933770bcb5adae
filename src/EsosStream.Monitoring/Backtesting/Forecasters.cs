using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>The two forecasters that a backtest compares. Both allow for the same effects.</summary>
internal sealed record Forecasters(Advisor Advisor, Forecaster WithoutSharing, Profiler Profiler)
{
    public Forecaster Model => Advisor.Forecaster;
}

/// <summary>The same for one system, until its next event.</summary>
/// <param name="Profile">Null if the forecasts without repairs do not depend on it.</param>
/// <param name="ProfileNow">Works it out in any case.</param>
internal readonly record struct SystemForecasts(
    Forecasters Forecasters,
    string System,
    Profile? Profile,
    Func<Profile> ProfileNow
)
{
    public double? Model(SystemState state, Instant now) => Forecasters.Model.Probability(state, now, StandingAt(now));

    public double? WithoutSharing(SystemState state, Instant now) =>
        Forecasters.WithoutSharing.Probability(state, now, StandingAt(now));

    /// <param name="model">What <see cref="Model"/> gives.</param>
    public double? ForAlerts(SystemState state, Instant now, double? model) =>
        Forecasters.Advisor.AssumesRepairs || state.Bounded.Length > 0
            ? Forecasters.Advisor.ForAlerts(state, now, StandingAt(now))
            : model;

    public RepairOutcome? WithRepairs(SystemState state, Instant now)
    {
        Advisor advisor = Forecasters.Advisor;
        if (advisor.Repairs.AfterFailure is null)
        {
            return null;
        }

        Prospect prospect = advisor.ProspectOf(
            state,
            now,
            Forecasters.Profiler.StandingOf(System, ProfileNow(), [], now)
        )!;
        return
            advisor.WithRepairs(prospect, bounded: false) is { } chance
            && advisor.Forecaster.Probability(prospect.Scenario) is { } without
            ? new(Math.Min(chance.Probability, without), without, WentDown: false)
            : null;
    }

    private Standing? StandingAt(Instant now) =>
        Profile is null ? null : Forecasters.Profiler.StandingOf(System, Profile, [], now);
}
