using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// Exact binomial draws in bounded time. Math.NET's sampler makes one draw per trial, which a large fleet cannot
/// afford.
/// </summary>
internal readonly struct Binomial(double chance)
{
    private const double LeastMeanForRejection = 10;

    // The rarer outcome is the one drawn.
    private readonly bool flipped = chance > 0.5;
    private readonly double p = Math.Min(chance, 1 - chance);
    private readonly double logQ = SpecialFunctions.Log1p(-Math.Min(chance, 1 - chance));

    public long Draw(long trials, ref SplitMix random)
    {
        if (trials == 0 || p <= 0)
        {
            return flipped ? trials : 0;
        }

        long rarer =
            trials * p < LeastMeanForRejection ? ByInversion(trials, ref random) : ByRejection(trials, ref random);
        return flipped ? trials - rarer : rarer;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long ByInversion(long trials, ref SplitMix random)
    {
        double odds = p / (1 - p);
        double mass = Math.Exp(trials * logQ);
        double left = random.NextUniform();
        long k = 0;
        while (left > mass && mass > 0 && k < trials)
        {
            left -= mass;
            k++;
            mass *= odds * (trials - k + 1) / k;
        }

        return k;
    }

    // Transformed rejection with a squeeze (Hörmann, 1993, algorithm BTRS).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long ByRejection(long trials, ref SplitMix random)
    {
        double spread = Math.Sqrt(trials * p * (1 - p));
        double b = 1.15 + (2.53 * spread);
        double a = -0.0873 + (0.0248 * b) + (0.01 * p);
        while (true)
        {
            double u = random.NextUniform() - 0.5;
            double v = random.NextUniform();
            double edge = 0.5 - Math.Abs(u);
            double k = Math.Floor((((2 * a / edge) + b) * u) + (trials * p) + 0.5);
            if (k < 0 || k > trials)
            {
                continue;
            }

            if (edge >= 0.07 && v <= 0.92 - (4.2 / b))
            {
                return (long)k;
            }

            double mode = Math.Floor((trials + 1) * p);
            double logRatio =
                LogFactorial(mode)
                + LogFactorial(trials - mode)
                - LogFactorial(k)
                - LogFactorial(trials - k)
                + ((k - mode) * (Math.Log(p) - logQ));
            if (Math.Log(v * (2.83 + (5.1 / b)) * spread / ((a / (edge * edge)) + b)) <= logRatio)
            {
                return (long)k;
            }
        }
    }

    // Stirling's series, good to 1e-10 from 30 on, at a fifth of the cost of the library's GammaLn.
    private static double LogFactorial(double n) =>
        n < 30
            ? SpecialFunctions.FactorialLn((int)n)
            : ((n + 0.5) * Math.Log(n)) - n + Constants.LogSqrt2Pi + ((1 - (1 / (30 * n * n))) / (12 * n));
}
