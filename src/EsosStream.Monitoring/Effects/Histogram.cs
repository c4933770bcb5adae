using System.Runtime.InteropServices;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Effects;

/// <summary>Counts durations of any size to within 0.4%, in little memory and alike in any order.</summary>
internal sealed class Histogram
{
    public const double Precision = 0.004;

    // Leaves a double its exponent and eight bits of its fraction.
    private const int DroppedBits = 44;

    private readonly Dictionary<long, long> counts = [];

    /// <summary>Rising; each duration is rounded up.</summary>
    public IEnumerable<(Duration Value, long Count)> Bins =>
        counts
            .OrderBy(bin => bin.Key)
            .Select(bin => (new Duration(BitConverter.Int64BitsToDouble((bin.Key + 1) << DroppedBits)), bin.Value));

    public long Count { get; private set; }

    /// <summary>The duration of this rank, counting from 1 for the shortest; null if there are fewer.</summary>
    public Duration? At(double rank)
    {
        foreach ((Duration value, long count) in Bins)
        {
            rank -= count;
            if (rank <= 0)
            {
                return value;
            }
        }

        return null;
    }

    public void Add(Duration value)
    {
        Count++;
        long bin = BitConverter.DoubleToInt64Bits(Math.Abs(value.Ticks)) >> DroppedBits;
        CollectionsMarshal.GetValueRefOrAddDefault(counts, bin, out _)++;
    }
}
