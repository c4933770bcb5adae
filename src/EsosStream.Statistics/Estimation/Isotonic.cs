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
        Span<Block> blocks = stackalloc Block[levels.Length];
        int block = Pool(levels, blocks) - 1;
        var rates = new double?[levels.Length];
        for (int outCount = levels.Length - 1; outCount >= 0; outCount--)
        {
            if (levels[outCount].IsEmpty)
            {
                continue;
            }

            rates[outCount] = blocks[block].Sum.Rate;
            if (blocks[block].First == outCount)
            {
                block--;
            }
        }

        return rates;
    }

    /// <summary>Writes the runs of levels that share a rate, lowest first, and returns how many there are.</summary>
    internal static int Pool(ReadOnlySpan<Tally> levels, Span<Block> blocks)
    {
        int count = 0;
        for (int outCount = 0; outCount < levels.Length; outCount++)
        {
            if (levels[outCount].IsEmpty)
            {
                continue;
            }

            Block block = new(outCount, levels[outCount]);
            while (count > 0 && blocks[count - 1].Rate > block.Rate)
            {
                count--;
                block = new(blocks[count].First, blocks[count].Sum + block.Sum);
            }

            blocks[count++] = block;
        }

        return count;
    }

    internal readonly record struct Block(int First, Tally Sum)
    {
        public double Rate => Sum.Failures / Sum.Exposure;
    }
}
