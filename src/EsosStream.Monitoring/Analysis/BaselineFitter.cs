using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Analysis;

/// <summary>Estimates what a fleet's baselines leave to be fitted, in one pass for each.</summary>
public static class BaselineFitter
{
    // Beyond e to this power, a sum of exposures or its reciprocal would leave the range of a double.
    private const double LargestLogExposure = 600;

    public static BaselineFit Fit(FleetHistory history, CancellationToken cancellation)
    {
        Fleet fleet = history.Fleet;
        history = history.Until(cancellation);
        BaselineFit fit = BaselineFit.None;
        List<string> problems = [];

        AgeRange? ages = fleet.FitsLocation ? AgesForLocation(history, problems) : null;
        if (fleet.FitsShape)
        {
            ShapeFit?[] shapes = FitShapes(history, failureFreeAge: ages?.YoungestFailure ?? 0, problems);
            fit = fit with
            {
                Shapes = Array.ConvertAll(shapes, shape => shape?.Shape),
                ShapeBounds = Array.ConvertAll(shapes, BoundsOf),
            };
        }

        if (fleet.Baselines.Any(spec => spec.FitLognormal))
        {
            fit = fit with { Lognormals = FitLognormals(history, problems) };
        }

        return fit with
        {
            // Theorem 2: the likelihood rises with the location, as far as the first failure lets it.
            Location = ages?.LeastHazardAtFailure(fleet.BaselinesAt(fit)),
            Problem = problems.Count > 0 ? string.Join(' ', problems) : null,
        };
    }

    /// <summary>Null if no location can be fitted.</summary>
    private static AgeRange? AgesForLocation(FleetHistory history, List<string> problems)
    {
        var ages = new AgeRange(history.Fleet);
        history.ReplayRunning(ages);
        if (ages.OutlivedYoungestFailure)
        {
            return ages;
        }

        string cause = ages.YoungestFailure is null
            ? "no failure has been counted"
            : "no component was seen beyond the age of the first failure";
        problems.Add($"The location cannot be fitted: {cause}. The estimates assume no failure-free period.");
        return null;
    }

    /// <summary>By component; null where no shape is fitted, or none can be.</summary>
    private static ShapeFit?[] FitShapes(FleetHistory history, double failureFreeAge, List<string> problems)
    {
        Fleet fleet = history.Fleet;
        var profiles = new ShapeProfiles(fleet, failureFreeAge);
        history.ReplayRunning(profiles);

        var shapes = new ShapeFit?[fleet.Components.Count];
        foreach ((WeibullProfile profile, int[] components) in profiles.Groups)
        {
            BaselineSpec spec = fleet.Baselines[components[0]];
            ShapeFit? fit = profile.Fit();
            if (WhyUnusable(profile, fit, (Weibull)spec.Stated, profiles.Oldest) is { } cause)
            {
                string whose = spec.Shared ? "" : $" of {fleet.Components[components[0]]}";
                problems.Add(
                    $"The Weibull shape{whose} cannot be fitted: {cause}. "
                        + "The estimates assume a shape of 1, a constant hazard."
                );
                continue;
            }

            foreach (int component in components)
            {
                shapes[component] = fit;
            }
        }

        return shapes;
    }

    private static Lognormal?[] FitLognormals(FleetHistory history, List<string> problems)
    {
        Fleet fleet = history.Fleet;
        var lognormals = new Lognormal?[fleet.Components.Count];
        foreach ((LifeData ages, int[] components) in LifeSurvey.Of(history, spec => spec.FitLognormal))
        {
            var best = (Lognormal?)ages.Best(LifeFamily.Lognormal);
            Array.ForEach(components, component => lognormals[component] = best);
            if (best is null)
            {
                string whose = fleet.Baselines[components[0]].Shared ? "" : $" of {fleet.Components[components[0]]}";
                string cause =
                    ages.Failures == 0 ? "no failure has been counted with none out" : "the failures do not confine it";
                problems.Add(
                    $"The lognormal{whose} cannot be fitted: {cause}. The estimates assume a constant hazard."
                );
            }
        }

        return lognormals;
    }

    /// <summary>Null if the fit can be used.</summary>
    private static string? WhyUnusable(WeibullProfile profile, ShapeFit? fit, Weibull stated, double oldestAge)
    {
        if (profile.Failures == 0)
        {
            return "no failure has been counted";
        }

        if (profile.Failures == 1)
        {
            return "one failure cannot show how hazard changes with age";
        }

        if (!profile.HasSpread)
        {
            return "every failure came at the same age";
        }

        if (fit is null)
        {
            return $"the failures do not confine it between {WeibullProfile.LeastShape} and {WeibullProfile.MostShape}";
        }

        if (Math.Abs(fit.Shape * Math.Log(oldestAge / stated.Scale)) > LargestLogExposure)
        {
            return $"the exposures would overflow at a shape of {fit.Shape:G3}; "
                + $"give the baseline a scale near {oldestAge:G2}";
        }

        return null;
    }

    private static Bounds? BoundsOf(ShapeFit? shape) => shape is null ? null : new(shape.Lower, shape.Upper);
}
