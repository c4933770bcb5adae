using EsosStream.Monitoring.Time;
using EsosStream.Storage.Alerts;

namespace EsosStream.Engine.Judging;

internal enum HoldStep
{
    NothingHeld,

    /// <summary>Every held system has had an old event within <c>settle</c>.</summary>
    WaitToSettle,

    /// <summary>A system that is quiet now may have more events further on in the backfill.</summary>
    WaitForBackfill,
    ReleaseSettled,
    ReleaseOverdue,
}

/// <summary>
/// A system whose latest event is old may be history that is still arriving, so it is not judged until its own events
/// have stopped, and any backfill is over. No other system waits for it.
/// </summary>
internal static class Holds
{
    /// <summary>Old events of this many systems within <c>settle</c> are a backfill, not a late reporter.</summary>
    public const int BackfillSystems = 10;

    /// <summary>So are this many old events.</summary>
    public const int BackfillEvents = 1000;

    /// <summary>Old events that never stop coming, as from a wrong clock, delay nothing by more than this.</summary>
    public static readonly TimeSpan Longest = TimeSpan.FromMinutes(5);

    private static readonly TimeSpan Recent = TimeSpan.FromMinutes(5);

    public static Instant OldBefore(DateTimeOffset now) => Instant.From(now - Recent);

    public static bool ShowsBackfill(HeldSurvey held) =>
        held.RecentSystems >= BackfillSystems || held.RecentEvents >= BackfillEvents;

    public static HoldStep Next(HeldSurvey? held, bool backfilling, TimeSpan settle)
    {
        if (held is null)
        {
            return HoldStep.NothingHeld;
        }

        if (!backfilling && held.LongestQuiet >= settle)
        {
            return HoldStep.ReleaseSettled;
        }

        if (held.LongestHeld >= Longest)
        {
            return HoldStep.ReleaseOverdue;
        }

        return backfilling ? HoldStep.WaitForBackfill : HoldStep.WaitToSettle;
    }
}
