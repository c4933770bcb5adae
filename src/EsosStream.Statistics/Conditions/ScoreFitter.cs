using EsosStream.Statistics.Effects;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Conditions;

/// <summary>
/// Fits a part's score: the log of its hazard over the horizon against what is expected without signals, as a sum of
/// piecewise linear curves in those features that pass <see cref="SignalScreening"/>.
/// </summary>
internal sealed class ScoreFitter(IReadOnlyList<Landmark> landmarks, IReadOnlyList<Feature> features, int components)
{
    private const int Rounds = 3;
    private const int MostCurves = 40;

    /// <summary>How many degrees of freedom hold a curve's prior variance to that which all have in common.</summary>
    private const double Pooling = 2;

    private readonly List<Candidate> curves = [];
    private readonly List<double> scales = [];
    private PoissonRow[] rows = [];
    private PoissonRegression? fit;

    // The columns are the level, each component's own, and then each curve's.
    private int Size => FirstOf(curves.Count);

    /// <summary>Null if nothing tells.</summary>
    /// <returns>Also each landmark's score under a fit that has not seen its fold.</returns>
    public (double[] Levels, ScoreCurve[] Curves, double[] HeldOut)? Fit(CancellationToken cancellation)
    {
        var screening = new SignalScreening(landmarks, features, components);
        Refit();
        for (int round = 1; round <= Rounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            Count[] counts = Array.ConvertAll(rows, row =>
                row.Count with
                {
                    Expected = row.MeanAt(row.Predict(fit!.Coefficients)),
                }
            );

            // Each round leaves room for what only shows once the others are allowed for.
            Candidate[] more =
            [
                .. screening.Find(counts, curves).Take(MostCurves - (3 * (Rounds - round)) - curves.Count),
            ];
            if (more.Length == 0)
            {
                break;
            }

            curves.AddRange(more);
            scales.AddRange(more.Select(_ => 1.0 / Math.Sqrt(more.Length)));
            Refit();
            LearnScales();
        }

        if (curves.Count == 0)
        {
            return null;
        }

        LearnScales();
        double[] found = fit!.Coefficients;
        double[][] without =
        [
            .. Enumerable
                .Range(0, Landmark.Folds)
                .Select(fold => fit.Without(rows.Where((_, row) => landmarks[row].Fold == fold))),
        ];
        return (
            [.. found[1..(1 + components)].Select(own => found[0] + own)],
            [.. curves.Select(CurveOf)],
            [.. rows.Select((row, i) => row.Predict(without[landmarks[i].Fold]))]
        );
    }

    private ScoreCurve CurveOf(Candidate curve, int index)
    {
        double[] heights = fit!.Coefficients[FirstOf(index)..FirstOf(index + 1)];
        heights[curve.Knots.Usual] = 0;
        return new(curve.Feature, features[curve.Feature].Signal, curve.Component, curve.Knots, heights);
    }

    private int FirstOf(int curve) => 1 + components + curves.Take(curve).Sum(one => one.Size);

    private void Refit()
    {
        int[] firsts = [.. curves.Select((_, curve) => FirstOf(curve))];
        (List<int> columns, List<double> values) = ([], []);
        rows = [.. landmarks.Select(RowOf)];
        double[] start = new double[Size];
        fit?.Coefficients.CopyTo(start, 0);
        fit = PoissonRegression.Fit(rows, Prior(), start);

        PoissonRow RowOf(Landmark landmark)
        {
            columns.Clear();
            values.Clear();
            columns.AddRange([0, 1 + landmark.Component]);
            values.AddRange([1, 1]);
            for (int i = 0; i < curves.Count; i++)
            {
                if ((curves[i].Component ?? landmark.Component) == landmark.Component)
                {
                    curves[i].AddColumns(landmark.Features[curves[i].Feature], firsts[i], columns, values);
                }
            }

            return new(landmark.InHorizon, [.. columns], [.. values]);
        }
    }

    private Matrix<double> Prior()
    {
        Matrix<double> prior = Matrix<double>.Build.DenseIdentity(Size);
        prior[0, 0] = 0.02;
        foreach ((int i, Candidate curve) in curves.Index())
        {
            prior.SetSubMatrix(FirstOf(i), FirstOf(i), curve.Precision(scales[i]));
        }

        return prior;
    }

    /// <summary>One step of MacKay's rule: a curve's prior variance is its roughness over its degrees of freedom.</summary>
    private void LearnScales()
    {
        Matrix<double> covariance = Symmetric.Inverse(fit!.Curvature);
        (double Roughness, double Freedom) Measure(Candidate curve, int i)
        {
            Matrix<double> precision = curve.Precision(scales[i]);
            precision[curve.Knots.Usual, curve.Knots.Usual] = 0;
            Vector<double> heights = Vector<double>.Build.Dense(CurveOf(curve, i).Heights);
            Matrix<double> own = covariance.SubMatrix(FirstOf(i), curve.Size, FirstOf(i), curve.Size);
            return (scales[i] * (heights * precision * heights), curve.Size - 1 - (precision * own).Trace());
        }

        (double Roughness, double Freedom)[] all = [.. curves.Select(Measure)];
        double common = all.Sum(one => one.Roughness) / Math.Max(1e-3, all.Sum(one => one.Freedom));
        foreach ((int i, (double roughness, double freedom)) in all.Index())
        {
            scales[i] = Math.Clamp((roughness + (Pooling * common)) / (freedom + Pooling), 1e-3, 25);
        }

        fit = PoissonRegression.Fit(rows, Prior(), fit.Coefficients);
    }
}

/// <summary>One term of the score. It is 0 at the feature's usual value, and where that is missing.</summary>
/// <param name="Component">The one whose hazard it bears on; null for all.</param>
internal sealed record ScoreCurve(int Feature, int? Signal, int? Component, Knots Knots, double[] Heights)
{
    public bool BearsOn(int component) => (Component ?? component) == component;

    public double At(float[] features) =>
        float.IsNaN(features[Feature]) ? 0 : Knots.Interpolate(Heights, features[Feature]);
}
