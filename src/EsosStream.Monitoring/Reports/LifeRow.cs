using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Reports;

/// <summary>A point of a probability plot: the share of new parts that have failed by an age, as seen and as fitted.</summary>
/// <param name="Age">The age, in time units.</param>
/// <param name="Observed">The share that was seen.</param>
/// <param name="Weibull">The share under the fitted Weibull.</param>
/// <param name="Lognormal">The share under the fitted lognormal.</param>
public sealed record LifePoint(double Age, double Observed, double? Weibull, double? Lognormal);

/// <summary>How long these components last, pooled, while none is out. A family that the ages do not confine is null.</summary>
/// <param name="Components">The components that share the baseline.</param>
/// <param name="Family">The one that the fleet file asks for. The other is there to compare with.</param>
/// <param name="Failures">Those with none out.</param>
/// <param name="Weibull">The life as a Weibull.</param>
/// <param name="Lognormal">The life as a lognormal.</param>
/// <param name="Summary">Which family fits better, or why there is no fit.</param>
/// <param name="Plot">The points of its probability plot.</param>
public sealed record LifeRow(
    IReadOnlyList<string> Components,
    LifeFamily Family,
    long Failures,
    LifeFit? Weibull,
    LifeFit? Lognormal,
    string Summary,
    IReadOnlyList<LifePoint> Plot
)
{
    /// <summary>A gain in log-likelihood that makes one family twenty times as likely as the other.</summary>
    private const double ClearGain = 3;

    internal LifeFit? Chosen => Family == LifeFamily.Weibull ? Weibull : Lognormal;

    internal static LifeRow Of(Fleet fleet, int[] components, LifeData ages)
    {
        LifeFamily family = fleet.Baselines[components[0]].FitLognormal ? LifeFamily.Lognormal : LifeFamily.Weibull;
        (LifeFit? weibull, LifeFit? lognormal) = (ages.Fit(LifeFamily.Weibull), ages.Fit(LifeFamily.Lognormal));
        Baseline? asWeibull = weibull is null ? null : new Weibull(weibull.Shape, weibull.Scale);
        Baseline? asLognormal = lognormal is null ? null : new Lognormal(Math.Log(lognormal.Scale), lognormal.Shape);
        return new(
            Array.ConvertAll(components, component => fleet.Components[component]),
            family,
            ages.Failures,
            weibull,
            lognormal,
            Compare(family, ages.Failures, weibull, lognormal),
            [
                .. ages.Observed()
                    .Select(point => new LifePoint(
                        point.Age,
                        point.Failed,
                        FailedBy(asWeibull, point.Age),
                        FailedBy(asLognormal, point.Age)
                    )),
            ]
        );
    }

    private static double? FailedBy(Baseline? life, double age) =>
        life is null ? null : -double.ExpM1(-life.Cumulative(age));

    private static string Compare(LifeFamily family, long failures, LifeFit? weibull, LifeFit? lognormal) =>
        (lognormal?.LogLikelihood - weibull?.LogLikelihood, family) switch
        {
            _ when failures == 0 => "No part has failed while none was out, so its life is not known yet.",
            (null, _) when (weibull ?? lognormal) is null => "The failures are too few or too alike to give a life.",
            (null, _) => $"Only a {(weibull is null ? "lognormal" : "Weibull")} can be fitted to these ages.",
            ( > ClearGain, LifeFamily.Lognormal) => "The lognormal fits these ages better than the Weibull.",
            ( < -ClearGain, LifeFamily.Weibull) => "The Weibull fits these ages better than the lognormal.",
            ( > ClearGain, _) => "The lognormal fits these ages better. To forecast with it, "
                + "write baseline: {family: lognormal, mu: fit, sigma: fit}.",
            ( < -ClearGain, _) => "The Weibull fits these ages better. To forecast with it, "
                + "write baseline: {family: weibull, shape: fit}.",
            _ => "The ages do not tell a Weibull from a lognormal, so where the two disagree, either may be right.",
        };
}
