using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace EsosStream.Statistics.Estimation;

/// <summary>A fitted Weibull shape with its 95% profile-likelihood bounds.</summary>
public sealed record ShapeFit(double Shape, double Lower, double Upper);

/// <summary>
/// The profile likelihood of a Weibull shape, with the restricted multipliers plugged in, from one pass over the data.
/// </summary>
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

    // Keeps a power of an age finite, with room to add many.
    private const double LargestExponent = 600;

    private static readonly double[] Grid = Generate.LinearSpaced(24, Math.Log(LeastShape), Math.Log(MostShape));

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
            youngestFailure = Math.Min(youngestFailure, age);
            oldestFailure = Math.Max(oldestFailure, age);
        }
    }

    /// <summary>
    /// Null unless the likelihood peaks, and both bounds close, between <see cref="LeastShape"/> and
    /// <see cref="MostShape"/>.
    /// </summary>
    public ShapeFit? Fit()
    {
        if (!HasSpread)
        {
            return null;
        }

        Func<double, double> at = Profile(cells =>
            Enumerable.Range(0, components).Sum(component => Likelihood.Restricted(cells.Of(component)))
        );
        double peak = Peak(at);
        double floor = at(peak) - ProfileBounds.CutOff;
        bool boundsClose = at(Grid[0]) < floor && at(Grid[^1]) < floor;
        return boundsClose ? new(Math.Exp(peak), Bound(Grid[0]), Bound(Grid[^1])) : null;

        double Bound(double edge) =>
            Math.Exp(Brent.FindRoot(x => at(x) - floor, Math.Min(edge, peak), Math.Max(edge, peak), 1e-10, 200));
    }

    /// <summary>How much higher another model's likelihood is at its own best shape than at this one.</summary>
    /// <param name="model">The maximum, over its multipliers, of the likelihood of some tallies.</param>
    internal double GainOver(double shape, Func<TallyTable, double> model)
    {
        Func<double, double> at = Profile(model);
        double gain = at(Peak(at)) - at(Math.Log(shape));
        return gain > 0 && double.IsFinite(gain) ? gain : 0;
    }

    // A grid first, since the profile need not have a single peak. A maximum is flat, so its place is then found to far
    // more digits as the root of the slope than by comparing heights.
    private static double Peak(Func<double, double> at)
    {
        const double Step = 1e-4;
        int best = Enumerable.Range(0, Grid.Length).MaxBy(point => at(Grid[point]));
        double from = Grid[Math.Max(0, best - 1)];
        double to = Grid[Math.Min(Grid.Length - 1, best + 1)];
        bool bracketed = Slope(from) > 0 && Slope(to) < 0;
        return bracketed && Brent.TryFindRoot(Slope, from, to, 1e-10, 100, out double peak) ? peak : Grid[best];

        double Slope(double x) => (at(x + Step) - at(x - Step)) / (2 * Step);
    }

    private static double Series(double[] sums, double shape)
    {
        double series = 0;
        for (int term = Terms - 1; term >= 0; term--)
        {
            series = sums[term] + (series * (shape / (term + 1)));
        }

        return series;
    }

    private void Add(int cell, double age, double sign)
    {
        if (age <= 0)
        {
            return;
        }

        double logAge = Math.Log(age);
        int bin = (int)Math.Round(logAge * BinsPerUnit);
        ref double[]? sums = ref CollectionsMarshal.GetValueRefOrAddDefault(moments, (cell, bin), out _);
        sums ??= new double[Terms];
        double offset = logAge - (bin / BinsPerUnit);
        double power = sign;
        foreach (ref double sum in sums.AsSpan())
        {
            sum += power;
            power *= offset;
        }
    }

    // The log-likelihood by the logarithm of the shape, up to a constant.
    private Func<double, double> Profile(Func<TallyTable, double> model)
    {
        // Sorted, so that the sums do not depend on the order in which the systems came.
        KeyValuePair<(int Cell, int Bin), double[]>[] bins = [.. moments.OrderBy(bin => bin.Key)];

        // Ages count in units of the oldest failure, which keeps their powers finite in any time unit.
        double logUnit = Math.Log(oldestFailure);
        return logShape =>
        {
            double shape = Math.Exp(logShape);
            double[] exposures = new double[failures.Length];
            foreach (((int cell, int bin), double[] sums) in bins)
            {
                double exponent = Math.Clamp(
                    shape * ((bin / BinsPerUnit) - logUnit),
                    -LargestExponent,
                    LargestExponent
                );
                exposures[cell] += Series(sums, shape) * Math.Exp(exponent);
            }

            var cells = new TallyTable(components, levels);
            for (int cell = 0; cell < failures.Length; cell++)
            {
                cells[cell / levels, cell % levels] = new(failures[cell], Math.Max(0, exposures[cell]));
            }

            return (Failures * logShape) + (shape * (logAgeSum - (Failures * logUnit))) + model(cells);
        };
    }
}
