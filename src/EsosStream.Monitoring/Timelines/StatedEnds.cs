using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>
/// A stated end is no evidence that the fleet was watched until then: it may be an estimate, or have been filled in long
/// after the log was cut. So it moves the fleet's clock only a little beyond the latest event of any other kind.
/// </summary>
public static class StatedEnds
{
    /// <summary>Enough for the last repairs of a log, and too little to pass for a calm spell.</summary>
    public static TimeSpan Reach { get; } = TimeSpan.FromDays(3);

    /// <summary>The latest that an end can lie and count. Null, for none, while the fleet has not been seen.</summary>
    public static Instant? Limit(Fleet fleet, Instant? watchedUntil) => watchedUntil + fleet.DurationOf(Reach);
}
