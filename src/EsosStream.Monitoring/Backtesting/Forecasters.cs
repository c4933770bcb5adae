using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>The two forecasters that a backtest compares. Both allow for the same effects.</summary>
internal sealed record Forecasters(Forecaster Model, Forecaster WithoutSharing, Profiler Profiler);

/// <summary>The same for one system, until its next event.</summary>
/// <param name="Profile">Null if the forecasts do not depend on it.</param>
internal readonly record struct SystemForecasts(Forecasters Forecasters, string System, Profile? Profile)
{
    public double? Model(SystemState state, Instant now) => Forecasters.Model.Probability(state, now, StandingAt(now));

    public double? WithoutSharing(SystemState state, Instant now) =>
        Forecasters.WithoutSharing.Probability(state, now, StandingAt(now));

    private Standing? StandingAt(Instant now) =>
        Profile is null ? null : Forecasters.Profiler.StandingOf(System, Profile, [], now);
}
