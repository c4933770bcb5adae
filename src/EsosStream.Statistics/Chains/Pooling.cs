using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Chains;

/// <summary>Keeps the states of a large system few, by counting like survivors in pools.</summary>
internal static class Pooling
{
    // To keep apart the components that are out now or have work, the states may be this many times more.
    private const int RoomForWork = 4;

    /// <summary>At most how many states there are if each survivor is by itself.</summary>
    public static double StatesOf(Shape shape) => StatesOf(shape, Enumerable.Range(0, shape.Count).Select(Bits.One));

    /// <summary>With as many pools as these states allow, and at least one for each size of component.</summary>
    /// <param name="ratesOf">By place, any figure in proportion to its chance of failing.</param>
    /// <param name="booked">The places that have work, soonest first. A pool cannot tell that work is on a part which has failed.</param>
    public static Shape Within(Shape shape, int mostStates, Func<double[]> ratesOf, params IEnumerable<int> booked)
    {
        if (Math.ScaleB(1, shape.Count + Bits.Count(shape.Open)) <= mostStates || StatesOf(shape) <= mostStates)
        {
            return shape;
        }

        // Where they run in order, that sets them apart more than their rates do.
        double[] keys =
        [
            .. ratesOf()
                .Select(
                    (rate, place) =>
                        shape.Standby?.InOrder == true ? Math.Log(place + 1) : Math.Log(Math.Clamp(rate, 1e-300, 1e300))
                ),
        ];
        List<int[]> pools =
        [
            .. Enumerable
                .Range(0, shape.Count)
                .OrderBy(place => keys[place])
                .GroupBy(shape.Structure.SizeOf, (_, alike) => alike.ToArray()),
        ];
        foreach (int place in booked.Union(Bits.Members(shape.Open)))
        {
            int[] own = pools.Find(pool => pool.Contains(place))!;
            List<int[]> finer =
            [
                [.. own.Where(other => other != place)],
                [place],
                .. pools.Where(pool => pool != own),
            ];
            pools =
                own.Length > 1 && StatesOf(shape, finer.Select(Bits.Of)) <= RoomForWork * mostStates ? finer : pools;
        }

        while (pools.Select(pool => BestSplit(pool, keys)).MaxBy(split => split.Gain) is { Gain: > 1e-4 } best)
        {
            List<int[]> finer = [.. pools.Where(pool => pool != best.Pool), best.Pool[..best.At], best.Pool[best.At..]];
            if (StatesOf(shape, finer.Select(Bits.Of)) > mostStates)
            {
                break;
            }

            pools = finer;
        }

        char PoolOf(int place) => (char)pools.Find(pool => pool.Contains(place))!.Min();
        return shape with { Pools = new([.. Enumerable.Range(0, shape.Count).Select(PoolOf)]) };
    }

    private static double StatesOf(Shape shape, IEnumerable<ulong> pools)
    {
        int beyond = shape.HasCommonCauses ? shape.Count : 1;
        int most = Math.Max(Bits.Count(shape.Open), shape.Structure.MostOut + (shape.GoesOn ? beyond : 0));

        // By how many are out.
        double[] ways = new double[Math.Min(most, shape.Count) + 1];
        ways[0] = 1;
        foreach (ulong pool in pools)
        {
            for (int total = ways.Length - 1; total > 0; total--)
            {
                for (int own = 1; own <= Math.Min(total, Bits.Count(pool)); own++)
                {
                    ways[total] += ways[total - own] * (1 + Math.Min(own, Bits.Count(pool & shape.Open)));
                }
            }
        }

        return ways.Sum();
    }

    // The cut that leaves the least sum of squares within the two parts.
    private static (int[] Pool, int At, double Gain) BestSplit(int[] pool, double[] keys)
    {
        double mean = pool.Average(place => keys[place]);
        (int[], int, double Gain) best = (pool, 0, 0);
        double below = 0;
        for (int at = 1; at < pool.Length; at++)
        {
            below += keys[pool[at - 1]] - mean;
            double gain = below * below * pool.Length / (at * (pool.Length - at));
            best = gain > best.Gain ? (pool, at, gain) : best;
        }

        return best;
    }
}
