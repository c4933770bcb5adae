using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Effects;

internal static class Proportion
{
    /// <summary>Wilson's 95% bounds.</summary>
    public static Bounds Bounds(long successes, long trials)
    {
        const double Square = Estimate.Z95 * Estimate.Z95;
        double middle = (successes + (Square / 2)) / (trials + Square);
        double variance = ((double)successes * (trials - successes) / trials) + (Square / 4);
        double reach = Estimate.Z95 * Math.Sqrt(variance) / (trials + Square);
        return new(successes == 0 ? 0 : middle - reach, successes == trials ? 1 : middle + reach);
    }
}
