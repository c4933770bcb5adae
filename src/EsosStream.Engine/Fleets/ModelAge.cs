using EsosStream.Monitoring.Fleets;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Fleets;

/// <summary>What has happened to a fleet since a model of it was read.</summary>
internal enum Drift
{
    None,

    /// <summary>Only the wall clock has moved, and with it the open exposure.</summary>
    Time,

    /// <summary>Events have changed the statistics a little, or the effects have been fitted again.</summary>
    Slight,

    /// <summary>They have changed them much, or the fleet was rebuilt or refitted.</summary>
    Material,
}

internal enum Freshness
{
    Fresh,

    /// <summary>It may be used, and it is time for a new one.</summary>
    Due,

    /// <summary>No alert may change on it.</summary>
    Stale,
}

/// <summary>All that decides whether a model still serves.</summary>
/// <param name="Cost">How long a new one takes.</param>
/// <param name="Fleets">How many fleets share the worker's time.</param>
internal readonly record struct ModelAge(Drift Drift, TimeSpan Age, TimeSpan Cost, int Fleets)
{
    /// <summary>A model that lacks this share of the events, or of the failures, is materially behind.</summary>
    private const double Tolerance = 0.02;

    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    /// <summary>Requests share a model that takes longer than this, even when it is slightly behind.</summary>
    private static readonly TimeSpan Costly = TimeSpan.FromMilliseconds(500);

    /// <summary>Stands for a model that has not been made.</summary>
    public static ModelAge Missing => new(Drift.Material, TimeSpan.Zero, TimeSpan.Zero, Fleets: 1);

    public bool IsCostly => Cost > Costly;

    public Freshness ForAlerts
    {
        get
        {
            if (Drift == Drift.None)
            {
                return Freshness.Fresh;
            }

            // One that is long overdue has lain through an outage or a backfill.
            if (Drift == Drift.Material || Age > RenewAfter + Spans.Max(60 * Second, 2 * Lookout.RoundOf(Fleets)))
            {
                return Freshness.Stale;
            }

            return Age >= RenewAfter ? Freshness.Due : Freshness.Fresh;
        }
    }

    public bool ServesRequests =>
        Drift switch
        {
            Drift.None => true,
            Drift.Time => Age < Spans.Max(Second / 4, 10 * Cost),
            Drift.Slight => IsCostly && Age < 3 * Cost,
            _ => false,
        };

    /// <summary>An answer about many fleets cannot renew each one's model merely because time has passed.</summary>
    public bool ServesSurveys => ServesRequests || (Drift == Drift.Time && ForAlerts != Freshness.Stale);

    /// <summary>
    /// While events flow, a twentieth of the time goes to new models, or up to a quarter if they are slow. Without
    /// events it is a twentieth over all fleets.
    /// </summary>
    private TimeSpan RenewAfter =>
        Drift == Drift.Time
            ? Spans.Max(0.9 * Second, 20 * Fleets * Cost)
            : Spans.Max(3 * Cost, Spans.Min(20 * Cost, Second));

    public static Drift DriftBetween(StoredFleet then, StoredFleet now)
    {
        if (then.Id != now.Id || then.Row.Generation != now.Row.Generation)
        {
            return Drift.Material;
        }

        bool refitted = then.Row.EffectsVersion != now.Row.EffectsVersion;
        if (refitted && then.FitAge().IsStale)
        {
            return Drift.Material;
        }

        if (then.Row.Revision == now.Row.Revision && !refitted)
        {
            return now.Fleet.Clock == FleetClock.Wall ? Drift.Time : Drift.None;
        }

        // Among a few events, even a retraction or a heartbeat, which change no count, can move every risk.
        bool young = then.Evidence.Events <= 1 / Tolerance;
        return young || now.Evidence.HasMovedSince(then.Evidence, Tolerance) ? Drift.Material : Drift.Slight;
    }
}
