using System.Text.Json.Serialization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>All that an effect may depend on: a component at one moment, of its past or of a forecast.</summary>
/// <param name="Pace">How fast it ages: 1 while it runs all the time.</param>
internal readonly record struct Conditions(int Component, Instant Time, Duration Age, double Pace)
{
    /// <summary>Its system's; null for none.</summary>
    public Trouble? Trouble { get; init; }

    /// <summary>When the open window of <c>together</c> began. The failures in it are one, and no trouble to each other.</summary>
    public Instant? WindowStart { get; init; }
}

/// <summary>A point on the straight line between two rows of a term's basis.</summary>
internal readonly record struct BasisPoint(int From, int To, double Along);

/// <summary>
/// Something beside the load that changes a component's hazard. It owns its bands, its prior and its value in a
/// forecast, so cutting, fitting, storing and forecasting treat all alike. <see cref="AllOf"/> lists them.
/// </summary>
[JsonDerivedType(typeof(DateCurve), "date")]
[JsonDerivedType(typeof(WearCurve), "wear")]
[JsonDerivedType(typeof(ShapeCorrection), "shape")]
[JsonDerivedType(typeof(RecentCurve), "recent")]
internal abstract class Effect
{
    /// <summary>What a verdict calls it, where it passes for load sharing.</summary>
    internal abstract string Cause { get; }

    /// <summary>Whether it differs between components at one date, so that a forecast must know each one's past.</summary>
    internal abstract bool IsOfParts { get; }

    /// <summary>The lasting ones that the fleet asks for, and that its history can show.</summary>
    public static Effect[] AllOf(FirstPass firstPass, BaselineFit fit)
    {
        Effect?[] all = [DateCurve.Of(firstPass), WearCurve.Of(firstPass), ShapeCorrection.Of(firstPass, fit)];
        return [.. all.OfType<Effect>()];
    }

    /// <summary>Its basis and prior.</summary>
    public abstract Term ToTerm();

    public abstract int BandOf(in Conditions now);

    /// <summary>How long until a component leaves this band for the next, if no event comes. May be infinite.</summary>
    public abstract Duration TimeUntilEndOf(int band, in Conditions now);

    /// <summary>Where a forecast reads its value.</summary>
    public abstract BasisPoint PlaceOf(in Conditions then);
}
