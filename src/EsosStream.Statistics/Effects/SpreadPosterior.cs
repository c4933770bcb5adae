using MathNet.Numerics.Interpolation;

namespace EsosStream.Statistics.Effects;

/// <summary>What the data say of one standard deviation.</summary>
/// <remarks>
/// The prior is a lump at 0, so that an absent effect shrinks away, and otherwise exponential with a mean of 1.
/// </remarks>
internal sealed class SpreadPosterior
{
    private const double PriorOfNone = 0.3;
    private const int Slices = 2000;

    // Evidence this far below the best has no weight.
    private const double Negligible = 12;

    private static readonly double[] Grid = [0, 0.03, 0.08, 0.16, 0.3, 0.5, 0.8, 1.2, 1.8, 2.7, 4];

    private readonly double[] spreads = new double[Slices + 1];
    private readonly double[] masses = new double[Slices + 1];

    private SpreadPosterior() => masses[0] = 1;

    private SpreadPosterior(SortedList<double, double> evidence)
    {
        IInterpolation curve =
            evidence.Count >= 5
                ? CubicSpline.InterpolateAkimaSorted([.. evidence.Keys], [.. evidence.Values])
                : LinearSpline.InterpolateSorted([.. evidence.Keys], [.. evidence.Values]);
        double width = evidence.Keys[^1] / Slices;
        masses[0] = evidence[0] + Math.Log(PriorOfNone);
        for (int slice = 1; slice <= Slices; slice++)
        {
            double spread = spreads[slice] = (slice - 0.5) * width;
            masses[slice] = curve.Interpolate(spread) - spread + Math.Log((1 - PriorOfNone) * width);
        }

        double most = masses.Max();
        masses = Array.ConvertAll(masses, log => Math.Exp(log - most));
        double total = masses.Sum();
        masses = Array.ConvertAll(masses, mass => mass / total);
        Evidence = most + Math.Log(total);
        Typical = Math.Sqrt(spreads.Zip(masses, (spread, mass) => mass * spread * spread).Sum());
        EvidenceOverTypical = Evidence - curve.Interpolate(Typical);
    }

    /// <summary>Of a spread that is known to be 0.</summary>
    public static SpreadPosterior None { get; } = new();

    /// <summary>The log-likelihood, with the spread integrated out.</summary>
    public double Evidence { get; }

    /// <summary>The root of the mean variance.</summary>
    public double Typical { get; }

    /// <summary><see cref="Evidence"/> less the log-likelihood at <see cref="Typical"/>.</summary>
    public double EvidenceOverTypical { get; }

    /// <param name="evidenceAt">The log-likelihood of a spread.</param>
    public static SpreadPosterior Of(Func<double, double> evidenceAt)
    {
        SortedList<double, double> evidence = [];
        void Try(double spread)
        {
            double value = evidenceAt(spread);
            evidence[spread] = double.IsFinite(value) ? value : throw new ArithmeticException("The fit overflowed.");
        }

        foreach (double spread in Grid)
        {
            Try(spread);
            if (evidence[spread] < evidence.Values.Max() - Negligible)
            {
                break;
            }
        }

        // Much data put the whole peak between two points of the grid.
        var rough = new SpreadPosterior(evidence);
        (double lower, double upper) = (rough.Quantile(0.05), rough.Quantile(0.95));
        if (upper > 2 * lower || lower == 0)
        {
            return rough;
        }

        foreach (double step in (double[])[-0.5, 0.2, 0.8, 1.5])
        {
            double spread = lower + (step * (upper - lower));
            if (evidence.Keys.All(tried => Math.Abs(tried - spread) > 0.002))
            {
                Try(spread);
            }
        }

        return new(evidence);
    }

    public double Quantile(double share)
    {
        int slice = 0;
        for (double below = masses[0]; below < share && slice < Slices; below += masses[slice])
        {
            slice++;
        }

        return spreads[slice];
    }
}
