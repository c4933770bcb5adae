namespace EsosStream.Statistics.Estimation;

/// <summary>The order-restricted maximum-likelihood estimates of Theorem 1, by pooling adjacent violators.</summary>
public static class Isotonic
{
    /// <summary>
    /// Non-decreasing rates, one per level. A level with no data is null and takes no part. Failures without exposure
    /// pool into the next level that has data, and are null if there is none.
    /// </summary>
    public static double?[] NonDecreasingRates(ReadOnlySpan<Tally> levels)
    {
        var blocks = new Stack<(int First, Tally Sum)>();
        for (int level = 0; level < levels.Length; level++)
        {
            if (levels[level] == default)
            {
                continue;
            }

            (int First, Tally Sum) block = (level, levels[level]);
            while (blocks.TryPeek(out var before) && (before.Sum.Rate ?? double.PositiveInfinity) > (block.Sum.Rate ?? double.PositiveInfinity))
            {
                block = (before.First, blocks.Pop().Sum + block.Sum);
            }

            blocks.Push(block);
        }

        var rates = new double?[levels.Length];
        int end = levels.Length;
        foreach ((int first, Tally sum) in blocks)
        {
            for (int level = first; level < end; level++)
            {
                rates[level] = levels[level] == default ? null : sum.Rate;
            }

            end = first;
        }

        return rates;
    }
}
