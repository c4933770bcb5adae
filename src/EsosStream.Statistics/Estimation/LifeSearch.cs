using EsosStream.Statistics.Baselines;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace EsosStream.Statistics.Estimation;

/// <summary>Finds the likeliest life of a family, and the edge of the region of those that are nearly as likely.</summary>
/// <remarks>
/// A life is placed by the logarithm of its sigma, and by the deviation of the oldest age from its mu, in sigmas. Both
/// have fixed ranges in any time unit. The region is taken in slices of one sigma, since few failures bend it.
/// </remarks>
internal sealed class LifeSearch
{
    private const double LeastDeviation = -25;
    private const double MostDeviation = 60;
    private const int Slices = 24;

    // Far below any likelihood, yet safe in a root finder's arithmetic.
    private const double Impossible = -1e100;

    private static readonly double[] Grid = Generate.LinearSpaced(
        12,
        -Math.Log(WeibullProfile.MostShape),
        -Math.Log(WeibullProfile.LeastShape)
    );

    private readonly LifeFamily family;
    private readonly double logOldest;
    private readonly Func<Baseline, double> logLikelihood;
    private readonly double peak;
    private readonly double height;

    public LifeSearch(LifeFamily family, double logOldest, Func<Baseline, double> logLikelihood)
    {
        (this.family, this.logOldest, this.logLikelihood) = (family, logOldest, logLikelihood);
        double[] heights = Array.ConvertAll(Grid, Profile);
        int best = Array.IndexOf(heights, heights.Max());
        peak = Highest(Profile, Grid[Math.Max(0, best - 1)], Grid[Math.Min(Grid.Length - 1, best + 1)]);
        height = Profile(peak);
        Best = Math.Max(heights[0], heights[^1]) < Floor ? LifeAt(peak, BestDeviation(peak)) : null;
    }

    /// <summary>Null unless the bounds of sigma close within its range.</summary>
    public Life? Best { get; }

    private double Floor => height - ProfileBounds.CutOff;

    public LifeFit? Fit()
    {
        if (Best is not { } best)
        {
            return null;
        }

        (double from, double to) = (Edge(Profile, peak, Grid[0]), Edge(Profile, peak, Grid[^1]));
        List<Life> edge = [];
        for (int slice = 0; slice <= Slices; slice++)
        {
            // Even steps round an ellipse.
            double logSigma = double.Lerp(from, to, (1 - Math.Cos(Math.PI * slice / Slices)) / 2);
            double middle = BestDeviation(logSigma);
            edge.Add(LifeAt(logSigma, Edge(deviation => At(logSigma, deviation), middle, LeastDeviation)));
            edge.Add(LifeAt(logSigma, Edge(deviation => At(logSigma, deviation), middle, MostDeviation)));
        }

        Bounds Of(Func<Life, double> figure) => new(edge.Min(figure), edge.Max(figure));
        var bounds = new LifeBounds(
            Of(life => life.Shape),
            Of(life => life.Scale),
            Of(life => life.Mean),
            Of(life => life.B10)
        );
        return double.IsFinite(bounds.MeanLife.Upper)
            ? new(best.Shape, best.Scale, best.Mean, best.B10, bounds, height)
            : null;
    }

    // Golden sections. Math.NET's leave the range, and throw, where the peak is at an end of it.
    private static double Highest(Func<double, double> at, double from, double to)
    {
        double section = 2 - Constants.GoldenRatio;
        double best = double.Lerp(from, to, section);
        double highest = at(best);
        while (Math.Abs(to - from) > 1e-5)
        {
            double next = double.Lerp(best, to, section);
            double value = at(next);
            (from, to, best, highest) = value > highest ? (best, to, next, value) : (next, from, best, highest);
        }

        return best;
    }

    /// <summary>Where it falls to the floor on the way to a limit; the limit if it never does.</summary>
    private double Edge(Func<double, double> at, double inside, double limit)
    {
        // The likelihood falls exponentially on one side, which would slow the search.
        double Excess(double x) => double.Asinh(at(x) - Floor);
        if (Excess(inside) <= 0)
        {
            return inside;
        }

        return Brent.TryFindRoot(Excess, Math.Min(inside, limit), Math.Max(inside, limit), 1e-6, 200, out double root)
            ? root
            : limit;
    }

    private Life LifeAt(double logSigma, double deviation) =>
        new(family, logOldest - (deviation * Math.Exp(logSigma)), Math.Exp(logSigma));

    private double At(double logSigma, double deviation) =>
        logLikelihood(LifeAt(logSigma, deviation).Baseline) is var value && double.IsFinite(value)
            ? Math.Max(value, Impossible)
            : Impossible;

    private double BestDeviation(double logSigma) =>
        Highest(deviation => At(logSigma, deviation), LeastDeviation, MostDeviation);

    private double Profile(double logSigma) => At(logSigma, BestDeviation(logSigma));
}
