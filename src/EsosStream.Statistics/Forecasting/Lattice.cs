using System.Collections.Concurrent;
using System.Numerics;
using MathNet.Numerics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>
/// Every set of survivors that can fail before the system is down, smaller sets first, with the ways into each.
/// </summary>
internal sealed class Lattice
{
    private static readonly ConcurrentDictionary<(int Survivors, int Depth), Lattice> Known = new();

    private Lattice(int survivors, int depth)
    {
        List<ulong> sets = [0];
        List<(int, int)> ways = [];
        List<int> waysEnd = [0];
        Dictionary<ulong, int> index = new() { [0] = 0 };
        for (int state = 0; state < sets.Count; state++)
        {
            int size = BitOperations.PopCount(sets[state]);
            if (size == depth - 1)
            {
                break;
            }

            // Only survivors after the set's last are added, so that each set is made once.
            for (int added = 64 - BitOperations.LeadingZeroCount(sets[state]); added < survivors; added++)
            {
                ulong set = sets[state] | (1UL << added);
                for (ulong rest = set; rest != 0; rest &= rest - 1)
                {
                    int last = BitOperations.TrailingZeroCount(rest);
                    ways.Add((index[set ^ (1UL << last)], (size * survivors) + last));
                }

                index[set] = sets.Count;
                sets.Add(set);
                waysEnd.Add(ways.Count);
            }
        }

        Sets = [.. sets];
        Ways = [.. ways];
        WaysEnd = [.. waysEnd];
        FirstOnBrink = sets.FindIndex(set => BitOperations.PopCount(set) == depth - 1);
    }

    public ulong[] Sets { get; }

    /// <summary>The state that a failure comes from, and its place in a table of rates by level and survivor.</summary>
    public (int From, int Rate)[] Ways { get; }

    /// <summary>Where each state's ways end, and the next one's begin.</summary>
    public int[] WaysEnd { get; }

    /// <summary>From this state on, one more failure takes the system down.</summary>
    public int FirstOnBrink { get; }

    public static Lattice Of(Survivors survivors) =>
        Known.GetOrAdd((survivors.Count, survivors.Depth), key => new(key.Survivors, key.Depth));

    public static double States(Survivors survivors)
    {
        double states = 0;
        for (int size = 0; size < survivors.Depth; size++)
        {
            states += SpecialFunctions.Binomial(survivors.Count, size);
        }

        return states;
    }
}
