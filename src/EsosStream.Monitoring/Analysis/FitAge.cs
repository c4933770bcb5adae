using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Analysis;

/// <summary>
/// How far a fleet's record has moved since it was fitted. This alone says when to fit again, and which answers must
/// wait for that. The default is that of a fit to the very events at hand.
/// </summary>
public readonly record struct FitAge
{
    /// <summary>A fit is due well before it is stale, so that a running feed never waits for one.</summary>
    internal const double DueShare = 0.1;
    private const double StaleShare = 0.25;

    /// <summary>Fewer new failures than this leave any bounds wide, whatever a fit would make of them.</summary>
    private const int ManyFailures = 20;

    /// <param name="fitted">What the fit was made from; null if there has been none.</param>
    public FitAge(Fleet fleet, Evidence? fitted, Evidence now)
    {
        Evidence then = fitted.GetValueOrDefault();
        long newFailures = Math.Abs(now.Failures - then.Failures);
        bool lacksBaselines = fleet.FitsBaselines && fitted is null;
        bool risksUseFit = fleet.Effects.Kinds != EffectKinds.None || fleet.Alerts.Assume == Assumption.Repairs;

        IsDue = lacksBaselines || now.HasMovedSince(then, DueShare);
        IsStale = lacksBaselines || now.HasMovedSince(then, StaleShare);
        IsOutgrown = IsStale && newFailures >= ManyFailures;
        HasStaleBaselines = IsStale && fleet.FitsBaselines;
        HoldsAlerts = HasStaleBaselines || (risksUseFit && newFailures > StaleShare * then.Failures);
    }

    public bool IsDue { get; }

    /// <summary>Whether the fit lacks so much of the record that there is no outlook.</summary>
    public bool IsStale { get; }

    /// <summary>Whether it is stale by many failures, as after a load, so that its bounds would mislead.</summary>
    public bool IsOutgrown { get; }

    /// <summary>Whether even the estimates, which rest on the fitted baselines, are out of date.</summary>
    public bool HasStaleBaselines { get; }

    /// <summary>Whether risks may change much with the next fit, so that no alert may go by them.</summary>
    public bool HoldsAlerts { get; }
}
