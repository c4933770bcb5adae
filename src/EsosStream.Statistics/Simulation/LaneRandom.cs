using System.Numerics;
using System.Runtime.CompilerServices;

namespace EsosStream.Statistics.Simulation;

/// <summary>An xoshiro128+ generator (Blackman and Vigna) in each SIMD lane, seeded by that lane's replicate.</summary>
internal struct LaneRandom
{
    private const uint BitsOfOne = 0x3F800000;
    private const float JustBelowOne = 0.99999994f;

    private Vector<uint> a;
    private Vector<uint> b;
    private Vector<uint> c;
    private Vector<uint> d;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static LaneRandom Of(long seed, int firstReplicate)
    {
        int lanes = Vector<uint>.Count;
        Span<uint> words = stackalloc uint[4 * Vector<uint>.Count];
        for (int lane = 0; lane < lanes; lane++)
        {
            var random = new SplitMix(seed, firstReplicate + lane);
            ulong first = random.NextBits();
            ulong second = random.NextBits();
            words[lane] = (uint)first;
            words[lanes + lane] = (uint)(first >> 32);
            words[(2 * lanes) + lane] = (uint)second;
            words[(3 * lanes) + lane] = (uint)(second >> 32);
        }

        return new()
        {
            a = new(words),
            b = new(words[lanes..]),
            c = new(words[(2 * lanes)..]),
            d = new(words[(3 * lanes)..]),
        };
    }

    /// <summary>Never 0 or 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> NextUniform()
    {
        Vector<uint> bits = a + d;
        Vector<uint> shifted = b << 9;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = (d << 11) | (d >>> 21);

        // The top bits become the mantissa of a number from 1 to 2.
        Vector<float> fromOneToTwo = Vector.AsVectorSingle((bits >>> 9) | new Vector<uint>(BitsOfOne));
        return fromOneToTwo - new Vector<float>(JustBelowOne);
    }
}
