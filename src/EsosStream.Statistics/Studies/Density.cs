using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace EsosStream.Statistics.Studies;

/// <summary>A density curve, for a plot.</summary>
public sealed record Density(IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    /// <summary>A curve is drawn from this many replicates at most, as the paper's are.</summary>
    internal const int MostValues = 10_000;

    private const int Points = 80;

    // In widths.
    private const double KernelReach = 5;

    /// <summary>
    /// Gaussian kernels of Silverman's width, up to the 99% point. Null if the values have no spread.
    /// </summary>
    internal static Density? Of(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Where(double.IsFinite).Order()];
        double spread = Math.Min(sorted.StandardDeviation(), SortedArrayStatistics.InterquartileRange(sorted) / 1.34);
        if (!(spread > 0))
        {
            return null;
        }

        double width = 0.9 * spread * Math.Pow(sorted.Length, -0.2);
        double[] x = Generate.LinearSpaced(
            Points,
            Math.Max(0, sorted[0] - width),
            SortedArrayStatistics.Quantile(sorted, 0.99) + width
        );
        return new(x, Array.ConvertAll(x, at => HeightAt(at, sorted, width)));
    }

    private static double HeightAt(double at, double[] sorted, double width)
    {
        int found = Array.BinarySearch(sorted, at - (KernelReach * width));
        int first = found < 0 ? ~found : found;
        double sum = 0;
        for (int i = first; i < sorted.Length && sorted[i] < at + (KernelReach * width); i++)
        {
            // No value is negative, so the mass that a kernel would put below 0 is folded back.
            sum += Kernel((at - sorted[i]) / width) + Kernel((at + sorted[i]) / width);
        }

        return sum / (sorted.Length * width);
    }

    private static double Kernel(double z) => z > KernelReach ? 0 : Math.Exp(-z * z / 2) * Constants.InvSqrt2Pi;
}
