using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Alerts;

/// <summary>The two clocks of a judgement.</summary>
/// <param name="Now">The wall clock, which dates the messages.</param>
/// <param name="AsOf">The fleet's clock, which forecasts start from.</param>
public readonly record struct AlertTime(DateTime Now, Instant AsOf)
{
    /// <summary>
    /// The clock that <see cref="AlertSettings.For"/> runs on. An event dated ahead moves the fleet's clock, but no
    /// time has passed for it.
    /// </summary>
    public Instant ForWaits => Instant.Min(AsOf, Instant.From(Now));
}
