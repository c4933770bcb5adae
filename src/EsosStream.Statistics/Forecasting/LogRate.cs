using System.Numerics.Tensors;

namespace EsosStream.Statistics.Forecasting;

/// <summary>The logarithm of a Poisson rate under a normal prior.</summary>
internal static class LogRate
{
    private const int Knots = 32;
    private const int Half = Knots / 2;

    // The knots reach to where the log density has fallen by at least this much.
    private const double Drop = 9;
    private const double LargestExponent = 600;

    // From -1 to 1, closer together near the mode.
    private static readonly double[] Spacing =
    [
        .. Enumerable
            .Range(0, Knots)
            .Select(knot => (knot + 0.5 - Half) / (Half - 0.5))
            .Select(x => x * (1 + Math.Abs(x)) / 2),
    ];

    /// <summary>
    /// A quantile of the density exp(failures x - expected e^x - precision (x - mean)² / 2), taken as linear between
    /// knots around its mode. Unlike a draw by rejection, it is a continuous function of every argument.
    /// </summary>
    public static double Quantile(double failures, double expected, double mean, double precision, double chance)
    {
        // At the mode, the data's curvature is w times the prior's.
        double offset = Math.Log(Math.Max(expected, 1e-250) / precision);
        (double w, double logW) = WrightOmega(offset + mean + (failures / precision));

        // At y from the mode, the log density has fallen by precision (w (e^y - 1 - y) + y² / 2).
        double drop = Drop / precision;
        double ifNormal = Math.Sqrt(2 * drop / (w + 1));
        double below = Math.Min(Math.Sqrt(2 * drop), ifNormal + (drop / w));
        double above = Math.Min(Math.Min(ifNormal, LargestExponent), Math.Log(1 + ifNormal + (drop / w)));
        Span<double> ys = stackalloc double[Knots];
        for (int knot = 0; knot < Knots; knot++)
        {
            ys[knot] = Spacing[knot] * (knot < Half ? below : above);
        }

        Span<double> heights = stackalloc double[Knots];
        TensorPrimitives.Exp(ys, heights);
        for (int knot = 0; knot < Knots; knot++)
        {
            heights[knot] = -precision * ((w * (heights[knot] - 1 - ys[knot])) + (ys[knot] * ys[knot] / 2));
        }

        TensorPrimitives.Exp(heights, heights);
        (int left, double beyond) = Locate(ys, heights, chance);
        return logW - offset + ys[left] + beyond;
    }

    /// <summary>Solves w + ln w = target, by Newton's method from above.</summary>
    private static (double W, double LogW) WrightOmega(double target)
    {
        double logW = target > 1 ? Math.Log(target) : target;
        double w = target > 1 ? target : Math.Exp(target);
        double step;
        do
        {
            step = (w + logW - target) / (w + 1);
            logW -= step;
            w = Math.Exp(logW);
        } while (step > 1e-5);

        return (w, logW);
    }

    /// <summary>
    /// Where a piecewise linear density has gathered this share of its area: a knot, and how far beyond it.
    /// </summary>
    private static (int Knot, double Beyond) Locate(ReadOnlySpan<double> ys, ReadOnlySpan<double> heights, double share)
    {
        Span<double> areas = stackalloc double[Knots];
        double area = 0;
        for (int knot = 1; knot < Knots; knot++)
        {
            area += (heights[knot - 1] + heights[knot]) * (ys[knot] - ys[knot - 1]) / 2;
            areas[knot] = area;
        }

        int left = 0;
        while (left < Knots - 2 && areas[left + 1] < share * area)
        {
            left++;
        }

        double rest = (share * area) - areas[left];
        double height = heights[left];
        double slope = (heights[left + 1] - height) / (ys[left + 1] - ys[left]);
        double heightThere = Math.Sqrt(Math.Max(0, (height * height) + (2 * slope * rest)));
        return (left, rest > 0 ? 2 * rest / (height + heightThere) : 0);
    }
}
