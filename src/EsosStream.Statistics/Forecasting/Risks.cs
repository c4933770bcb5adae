using MathNet.Numerics.Statistics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>The risks of all the draws, as far as they are asked for.</summary>
internal abstract record Risks
{
    public abstract Chance Mean();

    public abstract double Quantile(double share);

    /// <summary>With, for each draw, a further chance of going down.</summary>
    public abstract Risks Or(double[] added);

    protected static double Either(double first, double second) => first + ((1 - first) * second);

    protected static double QuantileOf(double[] values, double share) =>
        ArrayStatistics.QuantileInplace([.. values], share);
}

internal sealed record ExactRisks(double[] Values) : Risks
{
    public override Chance Mean() => new(Values.Average(), null);

    public override double Quantile(double share) => QuantileOf(Values, share);

    public override Risks Or(double[] added) => new ExactRisks([.. Values.Zip(added, Either)]);
}

/// <summary>No single draw's risk is known, so like quantiles are combined, which errs on the wide side.</summary>
/// <param name="Budget">About how many failures to play out.</param>
internal sealed record SimulatedRisks(SimulatedChain Chain, List<double[]> Steps, int Budget, double[] Added) : Risks
{
    public override Chance Mean()
    {
        Chance lone = Chain.Mean(Steps, Budget);
        return lone with { Value = Either(lone.Value, Added.Average()) };
    }

    public override double Quantile(double share) =>
        Either(Chain.Quantile(Steps, share, Budget / 2), QuantileOf(Added, share));

    public override Risks Or(double[] added) => this with { Added = added };
}
