using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Analysis;

/// <summary>Estimates what <c>shape: fit</c> and <c>location: fit</c> leave open, in one pass over the history for each.</summary>
public static class BaselineFitter
{
    // Beyond e to this power, a sum of exposures or its reciprocal would leave the range of a double.
    private const double LargestLogExposure = 600;

    public static BaselineFit Fit(FleetHistory history, CancellationToken cancellation)
    {
        Fleet fleet = history.Fleet;
        if (!fleet.Baselines.Any(spec => spec.FitShape || spec.FitLocation))
        {
            return BaselineFit.None;
        }

        history = history.Until(cancellation);
        List<string> problems = [];
        double[]? firstFailures = fleet.Baselines.Any(spec => spec.FitLocation)
            ? FirstFailures(history, problems)
            : null;
        ShapeFit?[]? shapes = fleet.Baselines.Any(spec => spec.FitShape)
            ? Shapes(history, firstFailures?.Min() ?? 0, problems)
            : null;
        BaselineFit fit = new(
            shapes?.Select(shape => shape?.Shape).ToArray(),
            null,
            problems.Count > 0 ? string.Join(' ', problems) : null
        )
        {
            ShapeBounds = shapes
                ?.Select(shape => shape is null ? (Bounds?)null : new(shape.Lower, shape.Upper))
                .ToArray(),
        };

        // Theorem 2: the likelihood rises with the location, as far as the first failure lets it.
        return fit with
        {
            Location = firstFailures?.Zip(fleet.BaselinesAt(fit), (age, baseline) => baseline.Cumulative(age)).Min()
                is < double.PositiveInfinity
                    and var mu
                ? mu
                : null,
        };
    }

    // Each located component's age at its youngest failure, infinite if it has none; null if no location can be fitted.
    private static double[]? FirstFailures(FleetHistory history, List<string> problems)
    {
        var ages = new AgeRange(history.Fleet);
        history.Replay(ages);
        double first = ages.FirstFailures.Min();
        if (ages.Oldest > first * (1 + 1e-12))
        {
            return ages.FirstFailures;
        }

        string cause = double.IsFinite(first)
            ? "no component was seen beyond the age of the first failure"
            : "no failure has been counted";
        problems.Add($"The location cannot be fitted: {cause}. The estimates assume no failure-free period.");
        return null;
    }

    private static ShapeFit?[] Shapes(FleetHistory history, double failureFreeAge, List<string> problems)
    {
        Fleet fleet = history.Fleet;
        var profiles = new ShapeProfiles(fleet, failureFreeAge);
        history.Replay(profiles);
        var shapes = new ShapeFit?[fleet.Components.Count];
        foreach ((WeibullProfile profile, int[] group) in profiles.Groups)
        {
            BaselineSpec spec = fleet.Baselines[group[0]];
            ShapeFit? fit = profile.Fit();
            string? cause =
                profile.Failures == 0 ? "no failure has been counted"
                : profile.Failures == 1 ? "one failure cannot show how hazard changes with age"
                : !profile.HasSpread ? "every failure came at the same age"
                : fit is null
                    ? $"the failures do not confine it between {WeibullProfile.LeastShape} and {WeibullProfile.MostShape}"
                : Math.Abs(fit.Shape * Math.Log(profiles.Oldest / ((Weibull)spec.Stated).Scale)) > LargestLogExposure
                    ? $"the exposures would overflow at a shape of {fit.Shape:G3}; give the baseline a scale near {profiles.Oldest:G2}"
                : null;
            if (cause is not null)
            {
                string whose = spec.Shared ? "" : $" of {fleet.Components[group[0]]}";
                problems.Add(
                    $"The Weibull shape{whose} cannot be fitted: {cause}. The estimates assume a shape of 1, a constant hazard."
                );
            }

            foreach (int component in group)
            {
                shapes[component] = cause is null ? fit : null;
            }
        }

        return shapes;
    }

    private sealed class AgeRange(Fleet fleet) : TimelineObserver
    {
        public double[] FirstFailures { get; } = [.. fleet.Components.Select(_ => double.PositiveInfinity)];

        public double Oldest { get; private set; }

        public override void Exposed(SystemState state, Duration length)
        {
            for (int component = 0; component < FirstFailures.Length; component++)
            {
                if (fleet.Baselines[component].FitLocation && !state.IsOut(component))
                {
                    Oldest = Math.Max(Oldest, state.Age(fleet, component) + (fleet.InUnits(length)));
                }
            }
        }

        public override void Failed(SystemState state, int component)
        {
            if (fleet.Baselines[component].FitLocation)
            {
                FirstFailures[component] = Math.Min(FirstFailures[component], state.Age(fleet, component));
            }
        }
    }
}
