using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Fleets;

/// <summary>What follows from a fleet's row.</summary>
internal static class StoredFleetRules
{
    /// <summary>A fit that lacks this share of the events, or of the failures, is stale.</summary>
    private const double FitTolerance = 0.1;

    /// <summary>
    /// Effects move slowly. They are stale at this share of the failures, and fitted again well before.
    /// </summary>
    private const double EffectsTolerance = 0.25;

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

    /// <summary>Whether no risk alert may change until the fleet has been fitted again.</summary>
    public static bool HasStaleFit(this StoredFleet stored) => stored.HasStaleBaselines() || stored.HasStaleEffects();

    public static bool FitIsDue(this StoredFleet stored) =>
        stored.HasStaleBaselines() || stored.EffectsLack(EffectsTolerance / 2);

    public static bool HasStaleEffects(this StoredFleet stored) => stored.EffectsLack(EffectsTolerance);

    public static bool FitsBaselines(this Fleet fleet) =>
        fleet.Baselines.Any(spec => spec.FitShape || spec.FitLocation);

    /// <summary>Whether the fleet asks for a fit that has not been made, or that its events have outgrown.</summary>
    public static bool HasStaleBaselines(this StoredFleet stored)
    {
        if (!stored.Fleet.FitsBaselines())
        {
            return false;
        }

        return stored.FitEvidence is not { } fitted || stored.Evidence.HasMovedSince(fitted, FitTolerance);
    }

    private static bool EffectsLack(this StoredFleet stored, double share)
    {
        long fitted = stored.FitEvidence?.Failures ?? 0;
        return stored.Fleet.Effects.Kinds != EffectKinds.None
            && Math.Abs(stored.Row.Failures - fitted) > share * fitted;
    }
}
