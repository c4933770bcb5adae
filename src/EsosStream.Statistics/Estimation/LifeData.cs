using System.Runtime.InteropServices;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Statistics.Estimation;

/// <summary>
/// The ages at which parts were watched and failed, to which a life distribution is fitted (docs/method/estimates.md).
/// </summary>
/// <remarks>
/// Exposure is a signed sum of the cumulative hazard at some ages. Each age is shared between the two nearest nodes of a
/// grid in its logarithm, so no age is kept. The shares are whole numbers, which sum alike in any order.
/// </remarks>
public sealed class LifeData(int components, int levels)
{
    private const double NodesPerUnit = 128;
    private const long Whole = 1L << 32;
    private const int MostPoints = 60;

    private readonly Dictionary<(int Node, int Cell), long> exposures = [];
    private readonly Dictionary<int, long> failedAt = [];
    private readonly long[] failures = new long[components * levels];

    // With none out, by the nearest node: the parts that left observation less those that entered, and the failures.
    private readonly Dictionary<int, (long Left, long Failed)> steps = [];

    /// <summary>Those with none out, which alone say how long a part lasts then.</summary>
    public long Failures => steps.Values.Sum(step => step.Failed);

    public void AddExposure(int component, int level, double fromAge, double toAge)
    {
        if (toAge > fromAge)
        {
            Add(component, level, toAge, 1);
            Add(component, level, fromAge, -1);
        }
    }

    public void AddFailure(int component, int level, double age)
    {
        if (age <= 0)
        {
            return;
        }

        failures[(component * levels) + level]++;
        (int node, long above) = Place(age);
        At(failedAt, node) += Whole - above;
        At(failedAt, node + 1) += above;
        if (level == 0)
        {
            At(steps, Nearest(age)).Failed++;
        }
    }

    /// <summary>Null unless the ages confine both parameters.</summary>
    public LifeFit? Fit(LifeFamily family) => Search(family)?.Fit();

    /// <summary>The same distribution, without the cost of its bounds.</summary>
    public Baseline? Best(LifeFamily family) => Search(family)?.Best?.Baseline;

    /// <summary>
    /// The share of new parts that have failed by each age, with none out, at Herd and Johnson's plotting positions:
    /// i / (n + 1) if all n were watched until they failed. Points that would overlap in a plot are left out.
    /// </summary>
    public IReadOnlyList<(double Age, double Failed)> Observed()
    {
        List<(double Age, double Hazard)> points = [];
        long atRisk = steps.Values.Sum(step => step.Left);
        double hazard = 0;
        foreach ((int node, (long left, long failed)) in steps.OrderBy(step => step.Key))
        {
            if (failed > 0)
            {
                hazard -= double.LogP1(-failed / (Math.Max(atRisk, failed) + 1.0));
                points.Add((AgeOf(node), hazard));
            }

            atRisk -= left;
        }

        double Row(double own) => Math.Floor(MostPoints * Math.Log(own / hazard) / Math.Log(points[0].Hazard / hazard));
        return
        [
            .. points
                .DistinctBy(point => points.Count > MostPoints ? Row(point.Hazard) : point.Hazard)
                .Select(point => (point.Age, -double.ExpM1(-point.Hazard))),
        ];
    }

    private static ref T At<TKey, T>(Dictionary<TKey, T> sums, TKey key)
        where TKey : notnull
        where T : struct => ref CollectionsMarshal.GetValueRefOrAddDefault(sums, key, out _);

    private static double AgeOf(int node) => Math.Exp(node / NodesPerUnit);

    private static int Nearest(double age) => (int)Math.Round(Math.Log(age) * NodesPerUnit);

    private static (int Node, long Above) Place(double age)
    {
        double place = Math.Log(age) * NodesPerUnit;
        return ((int)Math.Floor(place), (long)((place - Math.Floor(place)) * Whole));
    }

    private void Add(int component, int level, double age, int sign)
    {
        if (age <= 0)
        {
            return;
        }

        (int node, long above) = Place(age);
        At(exposures, (node, (component * levels) + level)) += sign * (Whole - above);
        At(exposures, (node + 1, (component * levels) + level)) += sign * above;
        if (level == 0)
        {
            At(steps, Nearest(age)).Left += sign;
        }
    }

    private LifeSearch? Search(LifeFamily family)
    {
        if (Failures == 0)
        {
            return null;
        }

        (int Node, int Cell, double Weight)[] terms =
        [
            .. exposures
                .Where(term => term.Value != 0)
                .OrderBy(term => term.Key)
                .Select(term => (term.Key.Node, term.Key.Cell, (double)term.Value / Whole)),
        ];
        (double Age, double Weight)[] failed =
        [
            .. failedAt.OrderBy(term => term.Key).Select(term => (AgeOf(term.Key), (double)term.Value / Whole)),
        ];
        return new(family, steps.Keys.Max() / NodesPerUnit, baseline =>
            failed.Sum(term => term.Weight * baseline.LogHazard(term.Age)) + OverMultipliers(Tallies(terms, baseline))
        );
    }

    private TallyTable Tallies((int Node, int Cell, double Weight)[] terms, Baseline baseline)
    {
        double[] sums = new double[failures.Length];
        (int Node, double Cumulative) last = (int.MinValue, 0);
        foreach ((int node, int cell, double weight) in terms)
        {
            last = node == last.Node ? last : (node, baseline.Cumulative(AgeOf(node)));
            sums[cell] += weight * last.Cumulative;
        }

        var tallies = new TallyTable(components, levels);
        for (int cell = 0; cell < sums.Length; cell++)
        {
            tallies[cell / levels, cell % levels] = new(failures[cell], Math.Max(0, sums[cell]));
        }

        return tallies;
    }

    // The paper's restricted multipliers, held to a pooled value of 1 with none out, so that the baseline is the life.
    private double OverMultipliers(TallyTable tallies) =>
        Enumerable.Range(0, components).Sum(component => Likelihood.Restricted(tallies.Of(component)))
        - Likelihood.Shortfall(tallies.Pooled()[0], rate: 1);
}
