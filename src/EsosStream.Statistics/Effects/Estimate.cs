using MathNet.Numerics;

namespace EsosStream.Statistics.Effects;

/// <summary>The logarithm of a ratio, as a normal distribution.</summary>
internal readonly record struct Estimate(double Log, double Variance)
{
    public const double Z95 = 1.959963984540054;

    // JSON has no infinity.
    private const double LargestLog = 700;

    public double Ratio => Exp(Log);

    /// <summary>With <see cref="Upper"/>, the 95% bounds of the ratio.</summary>
    public double Lower => Exp(Log - (Z95 * Math.Sqrt(Variance)));

    public double Upper => Exp(Log + (Z95 * Math.Sqrt(Variance)));

    /// <summary>Two-sided, against a ratio of 1.</summary>
    public double PValue => Variance > 0 ? SpecialFunctions.Erfc(Math.Abs(Log) / Math.Sqrt(2 * Variance)) : 1;

    /// <summary>The product of two independent ratios.</summary>
    public static Estimate Times(Estimate left, Estimate right) =>
        new(left.Log + right.Log, left.Variance + right.Variance);

    private static double Exp(double log) => Math.Exp(Math.Min(log, LargestLog));
}
