namespace EsosStream.Statistics.Simulation;

/// <summary>
/// SplitMix64. A stream depends only on its seed and index, so no result depends on which thread draws it.
/// </summary>
public struct SplitMix(long seed, long index)
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    private ulong state = Mix(Mix((ulong)seed + Golden) + ((ulong)index * Golden));

    public ulong NextBits()
    {
        state += Golden;
        return Mix(state);
    }

    /// <summary>Uniform, and never 0 or 1.</summary>
    public double NextUniform() => ((long)(NextBits() >> 12) + 0.5) * (1.0 / (1L << 52));

    public double NextExponential() => -Math.Log(NextUniform());

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
