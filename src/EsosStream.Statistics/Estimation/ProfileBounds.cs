using MathNet.Numerics.RootFinding;

namespace EsosStream.Statistics.Estimation;

/// <summary>The bounds of an estimate.</summary>
public readonly record struct Bounds(double Lower, double Upper);

/// <summary>
/// 95% profile-likelihood bounds on a component's multipliers under the order restriction (docs/method/estimates.md).
/// </summary>
public static class ProfileBounds
{
    // Half of the 95% point of chi-square(1).
    internal const double CutOff = 1.920729410347062;

    // With no failure the chi-square cut-off would exclude a rate that shows none one time in seven. This is the rule
    // of three.
    private static readonly double NoFailureCutOff = Math.Log(20);

    /// <summary>
    /// Bounds for each level, null where the restricted estimate is. Neither bound falls from one level to the next.
    /// </summary>
    public static Bounds?[] Of(ReadOnlySpan<Tally> levels)
    {
        Tally[] bounded = Likelihood.Bounded(levels);
        Bounds[] found = WithRisingLowerBounds(Array.FindAll(bounded, tally => !tally.IsEmpty));

        // From the top down. A level whose failures were moved on takes the bounds of the level that has them.
        var bounds = new Bounds?[levels.Length];
        double upper = double.PositiveInfinity;
        int next = found.Length;
        for (int outCount = levels.Length - 1; outCount >= 0; outCount--)
        {
            if (!bounded[outCount].IsEmpty)
            {
                next--;
            }

            if (!levels[outCount].IsEmpty && next < found.Length)
            {
                upper = Math.Min(upper, found[next].Upper);
                bounds[outCount] = double.IsFinite(upper) ? found[next] with { Upper = upper } : null;
            }
        }

        return bounds;
    }

    private static Bounds[] WithRisingLowerBounds(Tally[] seen)
    {
        double?[] rates = Isotonic.NonDecreasingRates(seen);
        var found = new Bounds[seen.Length];
        var profile = new ProfileLikelihood(seen);
        double lower = 0;
        for (int index = 0; index < seen.Length; index++)
        {
            Bounds own = profile.Around(index, rates[index] ?? 0);
            lower = Math.Max(own.Lower, lower);
            found[index] = own with { Lower = lower };
        }

        return found;
    }

    // Equal levels on a bound's side pull it inward, and those on the other side push it out. The weight was set by
    // simulation.
    private static double CutOffBetween(int pulling, int pushing) =>
        CutOff + (0.4 * Math.Max(0, Math.Log((pulling + 1.0) / (pushing + 1))));

    private enum Direction
    {
        Down = -1,
        Up = 1,
    }

    private sealed class ProfileLikelihood(Tally[] levels)
    {
        // In the logarithm of the rate, a bound further away than this is beyond any double.
        private const double FarthestStep = 1000;

        private readonly Isotonic.Block[] below = new Isotonic.Block[levels.Length];
        private readonly Isotonic.Block[] above = new Isotonic.Block[levels.Length];
        private int belowCount;
        private int aboveCount;
        private Tally own;

        public Bounds Around(int index, double estimate)
        {
            own = levels[index];
            belowCount = Isotonic.Pool(levels.AsSpan(..index), below);
            aboveCount = Isotonic.Pool(levels.AsSpan((index + 1)..), above);
            int higher = levels.Length - index - 1;
            double upperCutOff = CutOffBetween(pulling: higher, pushing: index);
            if (estimate == 0)
            {
                double cutOff = Math.Max(upperCutOff, NoFailureCutOff);
                return new(0, Crossing(2 * cutOff / own.Exposure, Direction.Down, cutOff));
            }

            double least = Shortfall(estimate);
            double lowerCutOff = CutOffBetween(pulling: index, pushing: higher);
            bool failedSoFar = Tally.Sum(levels.AsSpan(..(index + 1))).Failures > 0;
            double lower = failedSoFar ? Crossing(estimate, Direction.Down, least + lowerCutOff) : 0;
            return new(lower, Crossing(estimate, Direction.Up, least + upperCutOff));
        }

        // With this level held at a rate, the best that the others can do is their own pooled rates, cut off at it.
        private double Shortfall(double rate)
        {
            double sum = Likelihood.Shortfall(own, rate);
            for (int block = belowCount - 1; block >= 0 && below[block].Rate > rate; block--)
            {
                sum += Likelihood.Shortfall(below[block].Sum, rate);
            }

            for (int block = 0; block < aboveCount && above[block].Rate < rate; block++)
            {
                sum += Likelihood.Shortfall(above[block].Sum, rate);
            }

            return sum;
        }

        // The rate at which the shortfall has this value: 0 or infinity if it never does.
        private double Crossing(double from, Direction direction, double shortfall)
        {
            double near = 0;
            double far = 0.5;
            bool startsInside = IsInside(0);
            while (far < FarthestStep && IsInside(far) == startsInside)
            {
                near = far;
                far *= 2;
            }

            bool crosses = Brent.TryFindRoot(Miss, near, far, 1e-12, 100, out double root);
            return RateAt(crosses ? root : double.PositiveInfinity);

            double RateAt(double step) => from * Math.Exp((int)direction * step);
            double Miss(double step) => Shortfall(RateAt(step)) - shortfall;
            bool IsInside(double step) => Miss(step) < 0;
        }
    }
}
