using System.Runtime.InteropServices;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Effects;

/// <summary>Counts durations of any size to within 0.4%, in little memory and alike in any order.</summary>
internal sealed class Histogram
{
    // Leaves a double its exponent and eight bits of its fraction.
    private const int DroppedBits = 44;

    private readonly Dictionary<long, long> counts = [];

    /// <summary>Rising; each duration is rounded up.</summary>
    public IEnumerable<(Duration Value, long Count)> Bins =>
        counts
            .OrderBy(bin => bin.Key)
            .Select(bin => (new Duration(BitConverter.Int64BitsToDouble((bin.Key + 1) << DroppedBits)), bin.Value));

    public void Add(Duration value)
    {
        long bin = BitConverter.DoubleToInt64Bits(Math.Abs(value.Ticks)) >> DroppedBits;
        CollectionsMarshal.GetValueRefOrAddDefault(counts, bin, out _)++;
    }
}
