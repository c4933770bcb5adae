using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Fleets;

/// <summary>What follows from a fleet's row.</summary>
internal static class StoredFleetRules
{
    /// <summary>A fit that lacks this share of the events, or of the failures, is stale.</summary>
    private const double FitTolerance = 0.1;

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

    public static bool NeedsFit(this Fleet fleet) => fleet.Baselines.Any(spec => spec.FitShape || spec.FitLocation);

    /// <summary>Whether the fleet asks for a fit that has not been made, or that its events have outgrown.</summary>
    public static bool HasStaleFit(this StoredFleet stored)
    {
        if (!stored.Fleet.NeedsFit())
        {
            return false;
        }

        return stored.FitEvidence is not { } fitted || stored.Evidence.HasMovedSince(fitted, FitTolerance);
    }
}
