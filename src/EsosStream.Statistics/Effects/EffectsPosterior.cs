using System.Numerics.Tensors;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// How the failures expected at one level are shared among the bands of dates, and among those of ages.
/// </summary>
internal sealed record Mix(double[] Dates, double[] Ages);

/// <summary>All that forecasts need of a fit, in plain arrays that can be stored.</summary>
/// <param name="Root">The lower triangle of the covariance's Cholesky factor, by rows.</param>
/// <param name="Support">See <see cref="EffectsFit.Support"/>.</param>
/// <param name="Mixes">By level.</param>
/// <param name="Tallies">By component and level, with the exposure weighted by the effects.</param>
internal sealed record EffectsPosterior(
    Terms Terms,
    double[] Mean,
    double[][] Root,
    SystemFactors Factors,
    double Support,
    Mix[] Mixes,
    Tally[][] Tallies
)
{
    // Keeps the covariance positive definite whatever the rounding.
    private const double Ridge = 1e-8;

    public static EffectsPosterior Of(EffectsFit fit, Allowances allowances)
    {
        int size = fit.Terms.Count;
        Matrix<double> root = Symmetric
            .Factor(fit.Covariance + (Ridge * Matrix<double>.Build.DenseIdentity(size)))
            .Factor;

        Tally Weighted(int component, int level)
        {
            (Tally none, Tally all) = (allowances.None[component, level], allowances.All[component, level]);
            return none with
            {
                Exposure = Math.Pow(none.Exposure, 1 - fit.Support) * Math.Pow(all.Exposure, fit.Support),
            };
        }

        Tally[] Row(int component) =>
            [.. Enumerable.Range(0, fit.Terms.LevelCount).Select(level => Weighted(component, level))];

        return new(
            fit.Terms,
            fit.Mean.ToArray(),
            [.. Enumerable.Range(0, size).Select(row => root.Row(row, 0, row + 1).ToArray())],
            fit.Factors,
            fit.Support,
            allowances.Mixes,
            [.. Enumerable.Range(0, fit.Terms.Components.Count).Select(Row)]
        );
    }

    /// <summary>For each term, draws of its distance from its mean.</summary>
    public double[][] DrawErrors(Noise noise)
    {
        double[][] normals = Array.ConvertAll(Root, _ => noise.Normals());
        return Array.ConvertAll(Root, row => Sum(row, normals));
    }

    /// <summary>The draws of a weighted sum, from those of its parts.</summary>
    public static double[] Sum(ReadOnlySpan<double> weights, ReadOnlySpan<double[]> draws)
    {
        double[] sum = new double[Scaling.Draws];
        for (int part = 0; part < weights.Length; part++)
        {
            TensorPrimitives.MultiplyAdd(draws[part], weights[part], sum, sum);
        }

        return sum;
    }
}
