using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// The joint posterior of the global terms, as a normal distribution, and that of the systems' spread.
/// </summary>
/// <param name="CovarianceFromSpreads">The part of the covariance that is owed to not knowing the spreads.</param>
internal sealed record EffectsFit(
    Terms Terms,
    Vector<double> Mean,
    Matrix<double> Covariance,
    Matrix<double> CovarianceFromSpreads,
    SpreadPosterior Spread
)
{
    // Gauss-Hermite's three points, as quantiles and their weights.
    private readonly (double Spread, double Weight)[] likelySpreads =
    [
        (Spread.Quantile(0.0416), 1 / 6.0),
        (Spread.Quantile(0.5), 4 / 6.0),
        (Spread.Quantile(0.9584), 1 / 6.0),
    ];

    public double TypicalSpread { get; } = Spread.Typical;

    public Rates ToRates() => new(Terms, Mean.ToArray());

    /// <summary>An empty sum of the likelihood at this fit.</summary>
    public LikelihoodSum NewSum() => new(Terms, Mean.ToArray(), TypicalSpread);

    public Estimate Of(IReadOnlyList<Weighted> sum) =>
        new(sum.Sum(part => part.Value * Mean[part.Term]), Math.Max(0, CovarianceOf(sum, sum)));

    public double CovarianceOf(IReadOnlyList<Weighted> left, IReadOnlyList<Weighted> right) =>
        left.Sum(row => right.Sum(column => row.Value * column.Value * Covariance[row.Term, column.Term]));

    /// <summary>One term of a block against the mean ratio of them all.</summary>
    /// <param name="weights">How much each term counts for in that mean.</param>
    public Estimate AgainstMean(Block block, int index, IReadOnlyList<double> weights)
    {
        double[] ratios = [.. weights.Select((weight, other) => weight * Math.Exp(Mean[block[other]]))];
        double total = ratios.Sum();
        Weighted[] slope =
        [
            .. ratios.Select((ratio, other) => new Weighted(block[other], (other == index ? 1 : 0) - (ratio / total))),
        ];
        return new(Mean[block[index]] - Math.Log(total / weights.Sum()), Of(slope).Variance);
    }

    /// <summary>A system's factor against a typical one, with what is not known of the spread.</summary>
    public Estimate FactorOf(SystemCount count)
    {
        (double mean, double square) = (0, 0);
        foreach ((double spread, double weight) in likelySpreads)
        {
            Estimate log = FactorAt(count, spread).Log;
            mean += weight * log.Log;
            square += weight * (log.Variance + (log.Log * log.Log));
        }

        return new(mean, Math.Max(0, square - (mean * mean)));
    }

    public SystemFactor FactorAt(SystemCount count, double spread) =>
        SystemFactor.Of(count.Observed / Terms.Dispersion, count.Expected / Terms.Dispersion, spread);
}
