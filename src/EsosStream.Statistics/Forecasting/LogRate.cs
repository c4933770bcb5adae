using System.Numerics.Tensors;

namespace EsosStream.Statistics.Forecasting;

/// <summary>The logarithm of a Poisson rate under a normal prior.</summary>
internal static class LogRate
{
    private const int Knots = 32,
        Half = Knots / 2;

    // The knots reach to where the log density has fallen by at least this much.
    private const double Drop = 9;

    // From -1 to 1, closer together near the mode.
    private static readonly double[] Spacing =
    [
        .. Enumerable
            .Range(0, Knots)
            .Select(knot => (knot + 0.5 - Half) / (Half - 0.5))
            .Select(x => x * (1 + Math.Abs(x)) / 2),
    ];

    /// <summary>
    /// A quantile of the density exp(failures x - expected e^x - precision (x - mean)² / 2), taken as linear between knots
    /// around its mode. Unlike a draw by rejection, it is a continuous function of every argument.
    /// </summary>
    public static double Quantile(double failures, double expected, double mean, double precision, double chance)
    {
        // At the mode, the data's curvature is w times the prior's, where w + ln w = target.
        double offset = Math.Log(Math.Max(expected, 1e-250) / precision),
            target = offset + mean + (failures / precision);
        double logW = target > 1 ? Math.Log(target) : target,
            w = target > 1 ? target : Math.Exp(target);
        for (double step = 1; step > 1e-5; )
        {
            step = (w + logW - target) / (w + 1);
            w = Math.Exp(logW -= step);
        }

        // At y from the mode, the log density has fallen by precision (w (e^y - 1 - y) + y² / 2).
        double drop = Drop / precision,
            ifNormal = Math.Sqrt(2 * drop / (w + 1));
        double below = Math.Min(Math.Sqrt(2 * drop), ifNormal + (drop / w)),
            above = Math.Min(Math.Min(ifNormal, 600), Math.Log(1 + ifNormal + (drop / w)));
        Span<double> ys = stackalloc double[Knots],
            heights = stackalloc double[Knots],
            areas = stackalloc double[Knots];
        for (int knot = 0; knot < Knots; knot++)
        {
            ys[knot] = Spacing[knot] * (knot < Half ? below : above);
        }

        TensorPrimitives.Exp(ys, heights);
        for (int knot = 0; knot < Knots; knot++)
        {
            heights[knot] = -precision * ((w * (heights[knot] - 1 - ys[knot])) + (ys[knot] * ys[knot] / 2));
        }

        TensorPrimitives.Exp(heights, heights);
        double area = 0;
        for (int knot = 1; knot < Knots; knot++)
        {
            areas[knot] = area += (heights[knot - 1] + heights[knot]) * (ys[knot] - ys[knot - 1]) / 2;
        }

        int left = 0;
        while (left < Knots - 2 && areas[left + 1] < chance * area)
        {
            left++;
        }

        double rest = (chance * area) - areas[left],
            slope = (heights[left + 1] - heights[left]) / (ys[left + 1] - ys[left]);
        double inside =
            rest > 0
                ? 2
                    * rest
                    / (heights[left] + Math.Sqrt(Math.Max(0, (heights[left] * heights[left]) + (2 * slope * rest))))
                : 0;
        return logW - offset + ys[left] + inside;
    }
}
