using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Fleets;

/// <summary>What follows from a fleet's row.</summary>
internal static class StoredFleetRules
{
    /// <summary>The fleet's clock.</summary>
    public static Instant AsOf(this StoredFleet stored, DateTimeOffset now)
    {
        Instant? latest = stored.Row.Latest is { } time ? Instant.From(time) : null;
        if (stored.Fleet.Clock == FleetClock.Wall)
        {
            return Instant.Max(Instant.From(now), latest ?? Instant.Epoch);
        }

        return latest ?? stored.Fleet.Since ?? Instant.From(stored.Row.Created);
    }

    /// <inheritdoc cref="AlertTime.ForWaits"/>
    public static Instant ForWaits(this StoredFleet stored, DateTimeOffset now) =>
        new AlertTime(now.UtcDateTime, stored.AsOf(now)).ForWaits;

    public static FitAge FitAge(this StoredFleet stored) => new(stored.Fleet, stored.FitEvidence, stored.Evidence);
}
