namespace EsosStream.Statistics.Chains;

/// <summary>Exponential decay over one step, at a rate for the whole step.</summary>
internal static class Decay
{
    /// <summary>As good as at once.</summary>
    public const double Fastest = 1e9;

    /// <summary>The share that is lost, without losing a small rate.</summary>
    public static double Lost(double rate) => rate * Mean(rate);

    /// <summary>The share that is left, on average over the step.</summary>
    public static double Mean(double rate) => rate < 1e-5 ? 1 - (rate / 2) : (1 - Math.Exp(-rate)) / rate;

    /// <summary>The inverse of <see cref="Mean"/>.</summary>
    public static double RateFor(double mean)
    {
        if (mean is not (< 1 and > 1 / Fastest))
        {
            return mean >= 1 ? 0 : Fastest;
        }

        // Right at both ends, and within 6% between. Newton's method does the rest.
        double rate = (1 - (mean * mean)) / mean;
        for (int round = 0; round < 2 && rate > 1e-3; round++)
        {
            rate += (Mean(rate) - mean) * rate / (Mean(rate) - Math.Exp(-rate));
        }

        return rate;
    }
}
