using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.Optimization;
using MathNet.Numerics.RootFinding;

namespace EsosStream.Statistics.Estimation;

/// <summary>A fitted Weibull shape with its 95% profile-likelihood bounds.</summary>
public sealed record ShapeFit(double Shape, double Lower, double Upper);

/// <summary>The profile likelihood of a Weibull shape, with the restricted multipliers plugged in, from one pass over the data.</summary>
/// <remarks>
/// Exposure is a signed sum of age^shape. Ages are binned by their logarithm and each bin keeps the moments of what it
/// holds, so the sum at any shape is a short power series per bin, and no age needs to be kept or read again.
/// </remarks>
public sealed class WeibullProfile(int components, int levels)
{
    public const double LeastShape = 0.05;
    public const double MostShape = 50;

    // Within a bin, shape * ln(age / centre) stays below 0.8, where twelve terms give ten digits.
    private const double BinsPerUnit = 32;
    private const int Terms = 12;
    private const int GridPoints = 40;

    private readonly Dictionary<(int Cell, int Bin), double[]> moments = [];
    private readonly long[] failures = new long[components * levels];
    private double logAgeSum;
    private double youngestFailure = double.PositiveInfinity;
    private double oldestFailure;

    public long Failures => failures.Sum();

    /// <summary>Whether failures came at more than one age.</summary>
    public bool HasSpread => oldestFailure > youngestFailure * (1 + 1e-12);

    public void AddExposure(int component, int level, double fromAge, double toAge)
    {
        if (toAge > fromAge)
        {
            Add((component * levels) + level, toAge, 1);
            Add((component * levels) + level, fromAge, -1);
        }
    }

    public void AddFailure(int component, int level, double age)
    {
        // A part replaced at the instant of its failure fails first, so only rounding can make this age 0.
        if (age > 0)
        {
            failures[(component * levels) + level]++;
            logAgeSum += Math.Log(age);
            (youngestFailure, oldestFailure) = (Math.Min(youngestFailure, age), Math.Max(oldestFailure, age));
        }
    }

    /// <summary>Null unless the likelihood peaks, and both bounds close, between <see cref="LeastShape"/> and <see cref="MostShape"/>.</summary>
    public ShapeFit? Fit()
    {
        if (!HasSpread)
        {
            return null;
        }

        // Sorted, so that the sums do not depend on the order in which the systems came.
        (int Cell, int Bin, double[] Moments)[] bins = [.. moments.OrderBy(bin => bin.Key).Select(bin => (bin.Key.Cell, bin.Key.Bin, bin.Value))];
        double At(double logShape) => LogLikelihood(bins, Math.Exp(logShape));

        double[] grid = Generate.LinearSpaced(GridPoints, Math.Log(LeastShape), Math.Log(MostShape));
        double[] values = Array.ConvertAll(grid, At);
        int best = Array.IndexOf(values, values.Max());
        if (best is <= 0 or GridPoints - 1 || !double.IsFinite(values[best]))
        {
            return null;
        }

        double peak = GoldenSectionMinimizer.Minimum(ObjectiveFunction.ScalarValue(x => -At(x)), grid[best - 1], grid[best + 1], xTolerance: 1e-5).MinimizingPoint;

        // A maximum is flat, so its place is found to far more digits as the root of the slope.
        peak = Brent.TryFindRoot(x => At(x + 1e-4) - At(x - 1e-4), peak - 1e-3, peak + 1e-3, 1e-14, 100, out double level) ? level : peak;
        double floor = At(peak) - ProfileBounds.CutOff;
        return values[0] < floor && values[^1] < floor ? new(Math.Exp(peak), Bound(grid[0]), Bound(grid[^1])) : null;

        double Bound(double edge) => Math.Exp(Brent.FindRoot(x => At(x) - floor, Math.Min(edge, peak), Math.Max(edge, peak), 1e-10, 200));
    }

    private void Add(int cell, double age, double sign)
    {
        if (age <= 0)
        {
            return;
        }

        double logAge = Math.Log(age);
        int bin = (int)Math.Round(logAge * BinsPerUnit);
        double[] sums = CollectionsMarshal.GetValueRefOrAddDefault(moments, (cell, bin), out _) ??= new double[Terms];
        double offset = logAge - (bin / BinsPerUnit), power = sign;
        for (int term = 0; term < sums.Length; term++, power *= offset)
        {
            sums[term] += power;
        }
    }

    // Up to a constant. Ages count in units of the oldest failure, which keeps their powers finite in any time unit.
    private double LogLikelihood((int Cell, int Bin, double[] Moments)[] bins, double shape)
    {
        double logUnit = Math.Log(oldestFailure);
        double[] exposures = new double[failures.Length];
        foreach ((int cell, int bin, double[] sums) in bins)
        {
            double series = 0;
            for (int term = Terms - 1; term >= 0; term--)
            {
                series = sums[term] + (series * shape / (term + 1));
            }

            exposures[cell] += series * Math.Exp(Math.Clamp(shape * ((bin / BinsPerUnit) - logUnit), -600, 600));
        }

        Tally[] cells = [.. failures.Zip(exposures, (count, exposure) => new Tally(count, Math.Max(0, exposure)))];
        return (Failures * Math.Log(shape)) + (shape * (logAgeSum - (Failures * logUnit))) + cells.Chunk(levels).Sum(component => Likelihood.Restricted(component));
    }
}
