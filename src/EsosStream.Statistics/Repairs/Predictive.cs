using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EsosStream.Statistics.Repairs;

/// <summary>What a total may come to, by chance and for all that is not known of its rate.</summary>
/// <param name="Mean">With <paramref name="Variance"/>, of the total itself.</param>
internal readonly record struct Predictive(double Mean, double Variance)
{
    private const double Largest = 1e15;

    /// <param name="draws">Of its expected value.</param>
    /// <param name="dispersion">The variance that chance adds for each unit that is expected: 1 for a Poisson count.</param>
    public static Predictive Of(double[] draws, double dispersion)
    {
        double mean = Math.Min(Largest, draws.Average());
        return new(mean, Math.Min(Largest * Largest, draws.PopulationVariance() + (dispersion * mean)));
    }

    /// <summary>
    /// The least count that is not exceeded with this chance, under a negative binomial distribution.
    /// </summary>
    public long Count(double share)
    {
        double success = Math.Min(1 - 1e-6, Mean / Variance);
        double size = Mean * success / (1 - success);
        if (!(Mean > 1e-12) || Mean > 1e4)
        {
            return (long)Math.Ceiling(Mean > 1e4 ? Amount(share) : 0);
        }

        return (long)
            Math.Ceiling(
                Solve(count => SpecialFunctions.BetaRegularized(size, Math.Floor(count) + 1, success) >= share) - 1e-3
            );
    }

    /// <summary>The same for an amount, under a gamma distribution.</summary>
    public double Amount(double share)
    {
        (double shape, double scale) = (Mean * Mean / Variance, Variance / Mean);
        if (!(shape > 0) || shape > 1e5)
        {
            return Math.Max(0, Mean + (Normal.InvCDF(0, 1, share) * Math.Sqrt(Variance)));
        }

        return Solve(amount => SpecialFunctions.GammaLowerRegularized(shape, amount / scale) >= share);
    }

    // Chebyshev's inequality puts any quantile that is asked for below the upper end.
    private double Solve(Func<double, bool> isEnough)
    {
        (double low, double high) = (0, Mean + (10 * Math.Sqrt(Variance)));
        for (int step = 0; step < 60; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = isEnough(middle) ? (low, middle) : (middle, high);
        }

        return low;
    }
}
