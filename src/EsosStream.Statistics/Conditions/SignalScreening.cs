using EsosStream.Statistics.Effects;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Conditions;

/// <summary>A curve in one feature that the score may take up.</summary>
/// <param name="Component">The one whose hazard it bears on; null for all.</param>
internal sealed record Candidate(int Feature, int? Component, Knots Knots)
{
    private const double VarianceOfStep = 0.3;
    private const double VarianceIfMissing = 0.5;

    public int Size => Knots.At.Length;

    /// <summary>
    /// The prior precision of its heights. That at the usual knot is 0, so its column serves for a missing value.
    /// </summary>
    public Matrix<double> Precision(double scale)
    {
        Matrix<double> covariance = Matrix<double>.Build.Dense(Size, Size, (i, j) =>
            scale * Knots.Covariance(i, j, VarianceOfStep)
        );
        covariance[Knots.Usual, Knots.Usual] = VarianceIfMissing;
        return Symmetric.Inverse(Symmetric.Factor(covariance));
    }

    /// <param name="first">Its first column.</param>
    public void AddColumns(double value, int first, List<int> columns, List<double> values)
    {
        if (double.IsNaN(value))
        {
            columns.Add(first + Knots.Usual);
            values.Add(1);
            return;
        }

        (int below, double share) = Knots.Locate(value);
        for (int knot = below; knot <= below + 1; knot++)
        {
            double weight = knot == below ? 1 - share : share;
            if (knot != Knots.Usual && weight > 0)
            {
                columns.Add(first + knot);
                values.Add(weight);
            }
        }
    }
}

/// <summary>Finds the curves that would explain more of the failures than chance does.</summary>
internal sealed class SignalScreening(
    IReadOnlyList<Landmark> landmarks,
    IReadOnlyList<Feature> features,
    int components
)
{
    private const int BinsBetweenKnots = 3;

    /// <summary>The log odds against any signal's telling, before the data.</summary>
    private const double Scepticism = 1.5;

    private readonly Knots?[] knots =
    [
        .. features.Select(
            (feature, index) =>
                feature.HasSteps
                    ? Knots.AtSteps(landmarks, index)
                    : Knots.Over(landmarks, row => landmarks[row].Features[index])
        ),
    ];

    /// <summary>Best first.</summary>
    /// <param name="counts">By landmark, with what the curves so far expect.</param>
    public IEnumerable<Candidate> Find(Count[] counts, IReadOnlyList<Candidate> taken)
    {
        int tried = knots.Count(one => one is not null);
        List<(Candidate Candidate, double Odds)> found = [];
        foreach ((int feature, Knots? bends) in knots.Index())
        {
            int? signal = features[feature].Signal;
            if (bends is null || (signal is null && taken.Count == 0))
            {
                continue;
            }

            // The more that are tried, the more each must show. A signal that tells has been through that.
            bool tells = signal is null || taken.Any(other => features[other.Feature].Signal == signal);
            double hurdle = tells ? 0 : Scepticism + Math.Log(tried);
            Count[][] bins = Bin(feature, bends, counts);
            (Candidate, double Odds) Weigh(int? component)
            {
                var candidate = new Candidate(feature, component, bends);
                Count[] own = component is { } one
                    ? bins[one]
                    : [.. bins[0].Select((_, bin) => Count.Sum(bins.Select(all => all[bin])))];
                double choice = component is null ? 0 : Math.Log(components);
                return (candidate, taken.Contains(candidate) ? 0 : Evidence(candidate, own) - hurdle - choice);
            }

            (Candidate, double Odds) shared = Weigh(null);
            (Candidate, double Odds)[] apart =
                components == 1
                    ? []
                    : [.. Enumerable.Range(0, components).Select(one => Weigh(one)).Where(one => one.Odds > 0)];
            found.AddRange(shared.Odds > apart.Sum(one => one.Odds) ? [shared] : apart);
        }

        return found.OrderByDescending(one => one.Odds).Select(one => one.Candidate);
    }

    /// <summary>The log Bayes factor of the curve against a level line.</summary>
    private static double Evidence(Candidate candidate, Count[] bins)
    {
        List<PoissonRow> rows = [];
        foreach ((int bin, Count count) in bins.Index().Where(bin => bin.Item.Expected > 0))
        {
            int below = Math.Min(bin / BinsBetweenKnots, candidate.Size - 2);
            double share = ((double)bin / BinsBetweenKnots) - below;
            (List<int> columns, List<double> values) = ([0], [1]);
            candidate.AddColumns(
                double.Lerp(candidate.Knots.At[below], candidate.Knots.At[below + 1], share),
                1,
                columns,
                values
            );
            rows.Add(new(count, [.. columns], [.. values]));
        }

        Matrix<double> level = Matrix<double>.Build.Dense(1, 1, 0.1);
        Matrix<double> prior = Matrix<double>.Build.Dense(1 + candidate.Size, 1 + candidate.Size, 0);
        prior.SetSubMatrix(0, 0, level);
        prior.SetSubMatrix(1, 1, candidate.Precision(1));
        return PoissonRegression.Fit(rows, prior).Evidence
            - PoissonRegression.Fit([new(Count.Sum(bins), [0], [1])], level).Evidence;
    }

    /// <summary>By component, and by the nearest of some even steps between the knots.</summary>
    private Count[][] Bin(int feature, Knots bends, Count[] counts)
    {
        int size = 1 + (BinsBetweenKnots * (bends.At.Length - 1));
        Count[][] bins = [.. Enumerable.Range(0, components).Select(_ => new Count[size])];
        for (int row = 0; row < counts.Length; row++)
        {
            if (landmarks[row].Features[feature] is var value && !float.IsNaN(value))
            {
                (int below, double share) = bends.Locate(value);
                bins[landmarks[row].Component][(int)((BinsBetweenKnots * (below + share)) + 0.5)] += counts[row];
            }
        }

        return bins;
    }
}
