using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>
/// A stated end is no evidence that the fleet was watched until then: it may be an estimate, or have been filled in long
/// after the log was cut. So it moves the fleet's clock only a little beyond the latest event of any other kind.
/// </summary>
public static class StatedEnds
{
    private const int FewestForPace = 20;
    private const int UsualGaps = 5;

    /// <summary>Enough for the last repairs of a small log.</summary>
    public static TimeSpan Reach { get; } = TimeSpan.FromDays(3);

    /// <summary>The latest that an end can lie and count. Null, for none, while the fleet has not been seen.</summary>
    public static Instant? Limit(Fleet fleet, Instant? watchedUntil) => watchedUntil + fleet.DurationOf(Reach);

    /// <summary>
    /// The same for a whole log. In a busy one even a day would pass for a calm spell, so the limit is a few of its usual
    /// gaps. An event clock cannot go by those, since they change as the events arrive.
    /// </summary>
    /// <param name="times">Of its events that stand and are no stated ends, in any order.</param>
    internal static Instant? Limit(Fleet fleet, IEnumerable<Instant> times)
    {
        (long count, double first, double last) = (0, double.MaxValue, double.MinValue);
        foreach (Instant time in times)
        {
            (count, first, last) = (count + 1, Math.Min(first, time.Ticks), Math.Max(last, time.Ticks));
        }

        Instant? limit = Limit(fleet, count == 0 ? null : new Instant(last));
        return count < FewestForPace || fleet.Clock == FleetClock.Event
            ? limit
            : Instant.Min(limit!.Value, new(last + (UsualGaps * (last - first) / count)));
    }
}
