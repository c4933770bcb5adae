using EsosStream.Statistics.Effects;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Conditions;

/// <summary>What a score has been seen to mean: for each band of lead time, a curve of the log factor on the hazard.</summary>
/// <param name="Heights">By band, and then by knot.</param>
/// <param name="Variances">By knot, of the log factor over the whole horizon.</param>
internal sealed record LeadCurves(Knots Knots, double[][] Heights, double[] Variances)
{
    /// <summary>The prior variance of a curve's step from knot to knot, about that of the curve that it follows.</summary>
    private const double VarianceOfStep = 0.15;

    /// <summary>Null if the scores never vary.</summary>
    /// <param name="scores">From fits that have not seen their landmarks, so that overfitting is undone here.</param>
    public static LeadCurves? Fit(IReadOnlyList<Landmark> landmarks, double[] scores)
    {
        if (Knots.Over(landmarks, row => scores[row]) is not { } knots)
        {
            return null;
        }

        int size = knots.At.Length;
        Matrix<double> prior = Symmetric.Inverse(
            Symmetric.Factor(
                Matrix<double>.Build.Dense(size, size, (i, j) => 1 + knots.Covariance(i, j, VarianceOfStep))
            )
        );
        (int Below, double Share)[] places = Array.ConvertAll(scores, knots.Locate);
        PoissonRow[] design = Array.ConvertAll(places, place => new PoissonRow(
            default,
            [place.Below, place.Below + 1],
            [1 - place.Share, place.Share]
        ));
        (double[] Heights, PoissonRegression Fit) Follow(double[] heights, Func<Landmark, Count> countOf)
        {
            PoissonRow Row(PoissonRow row, Landmark landmark) =>
                row with
                {
                    Count = countOf(landmark) with
                    {
                        Expected = countOf(landmark).Expected * Math.Exp(row.Predict(heights)),
                    },
                };

            var fit = PoissonRegression.Fit([.. design.Zip(landmarks, Row)], prior);
            return ([.. heights.Zip(fit.Coefficients, (before, change) => before + change)], fit);
        }

        (double[] whole, PoissonRegression ofWhole) = Follow(knots.At, landmark => landmark.InHorizon);
        double[][] bands = new double[LeadBands.Count][];
        for (int band = 0; band < bands.Length; band++)
        {
            // What a signal tells fades with the lead, so that is what a band without data takes.
            double[] expected =
                band < LeadBands.InHorizon ? whole : Array.ConvertAll(bands[band - 1], log => 0.6 * log);
            bands[band] = Follow(expected, landmark => landmark.In(band)).Heights;
        }

        return new(knots, bands, Symmetric.Inverse(ofWhole.Curvature).Diagonal().AsArray());
    }

    /// <summary>By band.</summary>
    public double[] FactorsAt(double score) =>
        Array.ConvertAll(Heights, band => Math.Exp(Knots.Interpolate(band, score)));

    /// <summary>The mean over the horizon.</summary>
    public double FactorAt(double score)
    {
        double sum = 0;
        for (int band = 0; band < LeadBands.InHorizon; band++)
        {
            sum += LeadBands.Width(band) * Math.Exp(Knots.Interpolate(Heights[band], score));
        }

        return sum;
    }
}
