using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// The joint posterior of the coefficients, as a normal distribution, and that of the systems' spread. Both take it
/// that the fleet may have effects.
/// </summary>
/// <param name="CovarianceFromSpreads">The part of the covariance that is owed to not knowing the spreads.</param>
/// <param name="Chance">The posterior probability that the fleet has any effects, and is not the paper's model.</param>
/// <param name="CovarianceWithout">What is left if it has none.</param>
/// <param name="Penalty">The prior precision of each coefficient, at typical spreads.</param>
internal sealed record EffectsFit(
    Terms Terms,
    Vector<double> Mean,
    Matrix<double> Covariance,
    Matrix<double> CovarianceFromSpreads,
    SpreadPosterior Spread,
    double Chance,
    Matrix<double> CovarianceWithout,
    Vector<double> Penalty
)
{
    public SystemFactors Factors { get; } = SystemFactors.Under(Spread, Terms.Dispersion);

    public double TypicalSpread { get; } = Spread.Typical;

    /// <summary>The logarithm of the hazard with one component out over that with none; 0 if there is one level.</summary>
    public double FirstStep => this[Terms.Level].Logs is [double none, double one, ..] ? one - none : 0;

    /// <param name="term">In <see cref="Terms.All"/>.</param>
    public TermFit this[int term]
    {
        get
        {
            (int start, int count) = Terms.Coefficients[term];
            return new(Terms.All[term], Mean.SubVector(start, count), Covariance.SubMatrix(start, count, start, count));
        }
    }

    public Rates ToRates() => Terms.RatesAt(Mean);

    /// <summary>An empty sum of the likelihood at this fit.</summary>
    public LikelihoodSum NewSum() => new(Terms, Mean, TypicalSpread);

    /// <summary>A system's factor against a typical one.</summary>
    public Estimate FactorOf(SystemCount count) => Factors.Of(count).Log;
}
