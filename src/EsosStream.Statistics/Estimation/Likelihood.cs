namespace EsosStream.Statistics.Estimation;

/// <summary>The part of the log-likelihood that depends on the multipliers: the sum of m ln(alpha) - alpha E.</summary>
public static class Likelihood
{
    /// <summary>Its maximum with a free multiplier for each tally.</summary>
    public static double Unrestricted(ReadOnlySpan<Tally> tallies)
    {
        double sum = 0;
        foreach (Tally tally in tallies)
        {
            sum += Maximum(tally);
        }

        return sum;
    }

    /// <summary>Its maximum with multipliers that do not fall from one level to the next.</summary>
    public static double Restricted(ReadOnlySpan<Tally> levels)
    {
        Span<Isotonic.Block> blocks = stackalloc Isotonic.Block[levels.Length];
        double sum = 0;
        int count = Isotonic.Pool(levels, blocks);
        foreach (Isotonic.Block block in blocks[..count])
        {
            sum += Maximum(block.Sum);
        }

        return sum;
    }

    /// <summary>
    /// Failures without exposure would make the likelihood infinite. This moves them to the next level that has
    /// exposure, as pooling does, and drops them if there is none.
    /// </summary>
    public static TallyTable Bounded(TallyTable tallies)
    {
        var bounded = new TallyTable(tallies.Components, tallies.Levels);
        for (int component = 0; component < tallies.Components; component++)
        {
            Tally[] levels = Bounded(tallies.Of(component));
            for (int outCount = 0; outCount < levels.Length; outCount++)
            {
                bounded[component, outCount] = levels[outCount];
            }
        }

        return bounded;
    }

    internal static Tally[] Bounded(ReadOnlySpan<Tally> levels)
    {
        var bounded = new Tally[levels.Length];
        Tally carried = default;
        for (int outCount = 0; outCount < levels.Length; outCount++)
        {
            carried += levels[outCount];
            if (carried.Rate is not null)
            {
                bounded[outCount] = carried;
                carried = default;
            }
        }

        return bounded;
    }

    /// <summary>
    /// How far the log-likelihood at this rate lies below the tally's own maximum. It is free of the time unit.
    /// </summary>
    internal static double Shortfall(Tally tally, double rate)
    {
        double expected = rate * tally.Exposure;
        return tally.Failures == 0
            ? expected
            : (tally.Failures * Math.Log(tally.Failures / expected)) - tally.Failures + expected;
    }

    private static double Maximum(Tally tally) =>
        tally is { Failures: > 0, Rate: { } rate } ? tally.Failures * (Math.Log(rate) - 1) : 0;
}
