using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>The posterior of one term's coefficients.</summary>
internal sealed record TermFit(Term Term, Vector<double> Mean, Matrix<double> Covariance)
{
    /// <summary>For each row of the basis.</summary>
    public double[] Logs { get; } = [.. Term.Basis * Mean];

    /// <summary>A weighted sum of rows.</summary>
    public Estimate Of(IEnumerable<Weighted> rows)
    {
        Vector<double> weights = Vector<double>.Build.Dense(Logs.Length);
        foreach ((int row, double value) in rows)
        {
            weights[row] += value;
        }

        Vector<double> sum = weights * Term.Basis;
        return new(sum * Mean, Math.Max(0, sum * Covariance * sum));
    }

    /// <summary>The logarithm of the mean ratio over the bands.</summary>
    /// <param name="weights">How much each band counts for.</param>
    public double LogOfMean(double[] weights) =>
        Math.Log(weights.Select((weight, band) => weight * Math.Exp(Logs[band])).Sum() / weights.Sum());

    /// <summary>One row against that mean.</summary>
    public Estimate AgainstMean(int row, double[] weights)
    {
        (double mean, double total) = (LogOfMean(weights), weights.Sum());
        IEnumerable<Weighted> slope = weights.Select(
            (weight, band) => new Weighted(band, -weight / total * Math.Exp(Logs[band] - mean))
        );
        return Of([new(row, 1), .. slope]) with { Log = Logs[row] - mean };
    }
}
