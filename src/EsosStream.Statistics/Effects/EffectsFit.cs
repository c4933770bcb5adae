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
    /// <summary>
    /// How far the data show that there is any effect at all, from 0 to 1. Forecasts allow for that share of each,
    /// since allowing in full for what may be noise would cost a small, alike fleet its precision.
    /// </summary>
    public double Support { get; init; }

    public SystemFactors Factors { get; } = SystemFactors.Under(Spread, Terms.Dispersion);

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

    /// <summary>A system's factor against a typical one.</summary>
    public Estimate FactorOf(SystemCount count) => Factors.Of(count).Log;
}
