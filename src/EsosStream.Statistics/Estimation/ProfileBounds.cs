using MathNet.Numerics.RootFinding;

namespace EsosStream.Statistics.Estimation;

public readonly record struct Bounds(double Lower, double Upper);

/// <summary>95% profile-likelihood bounds on a component's multipliers under the order restriction (docs/method.md).</summary>
public static class ProfileBounds
{
    // Half of the 95% point of chi-square(1).
    internal const double CutOff = 1.920729410347062;

    // With no failure the chi-square cut-off would exclude a rate that shows none one time in seven. This is the rule of three.
    private static readonly double NoFailureCutOff = Math.Log(20);

    /// <summary>Bounds for each level, null where the restricted estimate is. Neither bound falls from one level to the next.</summary>
    public static Bounds?[] Of(ReadOnlySpan<Tally> levels)
    {
        Tally[] bounded = Likelihood.Bounded(levels);
        Tally[] seen = Array.FindAll(bounded, tally => tally != default);
        double?[] rates = Isotonic.NonDecreasingRates(seen);
        var found = new Bounds[seen.Length];
        var profile = new Profile(seen);
        for (int level = 0; level < seen.Length; level++)
        {
            Bounds own = profile.Around(level, rates[level] ?? 0);
            found[level] = own with { Lower = Math.Max(own.Lower, level > 0 ? found[level - 1].Lower : 0) };
        }

        var bounds = new Bounds?[levels.Length];
        double upper = double.PositiveInfinity;
        for (int level = levels.Length - 1, next = seen.Length; level >= 0; level--)
        {
            next -= bounded[level] == default ? 0 : 1;
            if (levels[level] != default && next < seen.Length)
            {
                upper = Math.Min(upper, found[next].Upper);
                bounds[level] = double.IsFinite(upper) ? found[next] with { Upper = upper } : null;
            }
        }

        return bounds;
    }

    // Equal levels on a bound's side pull it inward, and those on the other side push it out. The weight was set by simulation.
    private static double CutOffBetween(int pulling, int pushing) =>
        CutOff + (0.4 * Math.Max(0, Math.Log((pulling + 1.0) / (pushing + 1))));

    private sealed class Profile(Tally[] levels)
    {
        private readonly Isotonic.Block[] below = new Isotonic.Block[levels.Length];
        private readonly Isotonic.Block[] above = new Isotonic.Block[levels.Length];
        private int belowCount;
        private int aboveCount;
        private Tally own;

        public Bounds Around(int level, double estimate)
        {
            own = levels[level];
            belowCount = Isotonic.Pool(levels.AsSpan(..level), below);
            aboveCount = Isotonic.Pool(levels.AsSpan((level + 1)..), above);
            int higher = levels.Length - level - 1;
            double upperCutOff = CutOffBetween(higher, level);
            if (estimate == 0)
            {
                double most = 2 * Math.Max(upperCutOff, NoFailureCutOff) / own.Exposure;
                return new(0, Crossing(most, -1, Math.Max(upperCutOff, NoFailureCutOff)));
            }

            double least = Shortfall(estimate);
            bool failedSoFar = Tally.Sum(levels.AsSpan(..(level + 1))).Failures > 0;
            return new(
                failedSoFar ? Crossing(estimate, -1, least + CutOffBetween(level, higher)) : 0,
                Crossing(estimate, 1, least + upperCutOff)
            );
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

        private double Crossing(double from, int direction, double shortfall)
        {
            double Miss(double step) => Shortfall(from * Math.Exp(direction * step)) - shortfall;

            double near = 0,
                far = 0.5;
            bool startsInside = Miss(0) < 0;
            while (far < 1000 && Miss(far) < 0 == startsInside)
            {
                (near, far) = (far, far * 2);
            }

            return from
                * Math.Exp(
                    direction
                        * (
                            Brent.TryFindRoot(Miss, near, far, 1e-12, 100, out double root)
                                ? root
                                : double.PositiveInfinity
                        )
                );
        }
    }
}
