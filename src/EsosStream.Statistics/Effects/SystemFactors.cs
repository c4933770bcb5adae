namespace EsosStream.Statistics.Effects;

/// <summary>Turns a system's count into its factor, with what is not known of the spread.</summary>
/// <param name="Spreads">At Gauss-Hermite's three points.</param>
internal sealed record SystemFactors(double[] Spreads, double Dispersion)
{
    private static readonly double[] Weights = [1 / 6.0, 4 / 6.0, 1 / 6.0];

    public static SystemFactors Under(SpreadPosterior spread, double dispersion) =>
        new([spread.Quantile(0.0416), spread.Quantile(0.5), spread.Quantile(0.9584)], dispersion);

    /// <summary>Against a typical system: its logarithm, and its mean.</summary>
    public (Estimate Log, double Mean) Of(SystemCount count)
    {
        (double log, double square, double mean) = (0, 0, 0);
        for (int point = 0; point < Weights.Length; point++)
        {
            SystemFactor factor = At(count, Spreads[point]);
            log += Weights[point] * factor.Log.Log;
            square += Weights[point] * (factor.Log.Variance + (factor.Log.Log * factor.Log.Log));
            mean += Weights[point] * factor.Mean;
        }

        return (new(log, Math.Max(0, square - (log * log))), mean);
    }

    public SystemFactor At(SystemCount count, double spread) =>
        SystemFactor.Of(count.Observed / Dispersion, count.Expected / Dispersion, spread);
}
