using System.Numerics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Sets of up to 64 as masks.</summary>
internal static class Bits
{
    public static ulong One(int member) => 1UL << member;

    public static ulong FirstOf(int count) => count == 0 ? 0 : ulong.MaxValue >> (64 - count);

    public static ulong Of(IEnumerable<int> members) => members.Aggregate(0UL, (set, member) => set | One(member));

    public static int Count(ulong set) => BitOperations.PopCount(set);

    public static bool Has(ulong set, int member) => (set & One(member)) != 0;

    public static ulong Lowest(ulong set) => set & (~set + 1);

    public static ulong Highest(ulong set) => set == 0 ? 0 : One(BitOperations.Log2(set));

    /// <summary>The lowest so many, or all if there are fewer.</summary>
    public static ulong Lowest(ulong set, int count)
    {
        ulong rest = set;
        for (int taken = 0; taken < count; taken++)
        {
            rest ^= Lowest(rest);
        }

        return set ^ rest;
    }

    public static IEnumerable<int> Members(ulong set)
    {
        for (ulong rest = set; rest != 0; rest ^= Lowest(rest))
        {
            yield return BitOperations.TrailingZeroCount(rest);
        }
    }
}
