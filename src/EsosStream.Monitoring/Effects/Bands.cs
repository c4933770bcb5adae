using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Effects;

/// <summary>
/// Cuts the durations from 0 to <see cref="End"/> into bands. A band holds its end and not its start.
/// </summary>
internal sealed class Bands(Duration[] cuts, Duration end)
{
    // The rest of the cuts follow the failures, so that a burst is resolved and a quiet time is not passed over.
    private const double ShareByLength = 1 / 3.0;

    public Duration[] Cuts => cuts;

    public int Count => cuts.Length + 1;

    public Duration End => end;

    /// <summary>At most so many bands, narrow where the failures are dense.</summary>
    public static Bands Around(Histogram failures, Duration end, int most)
    {
        (Duration Value, long Count)[] bins = [.. failures.Bins];
        double total = bins.Sum(bin => bin.Count);
        List<Duration> cuts = [];
        int bin = 0;
        double passed = 0;
        for (int cut = 1; cut < most; cut++)
        {
            // Where the two shares add up to this cut's, if no more failures come before.
            Duration Reach() => end * ((((double)cut / most) - passed) / ShareByLength);

            for (; bin < bins.Length && bins[bin].Value < Reach(); bin++)
            {
                passed += (1 - ShareByLength) * bins[bin].Count / total;
            }

            Duration at = Duration.Max(Reach(), bin > 0 ? bins[bin - 1].Value : Duration.Zero);
            if (at - cuts.LastOrDefault() > end * 1e-9 && at < end)
            {
                cuts.Add(at);
            }
        }

        return new([.. cuts], end);
    }

    /// <summary>The same bands, measured back from the end.</summary>
    public Bands Reversed() => new([.. cuts.Reverse().Select(cut => end - cut)], end);

    /// <summary>The first and last bands take what lies beyond them.</summary>
    public int IndexOf(Duration value)
    {
        // There are few cuts, and counting them beats a search whose branches cannot be predicted.
        ReadOnlySpan<double> ticks = MemoryMarshal.Cast<Duration, double>(cuts);
        int below = 0;
        for (; ticks.Length >= Vector256<double>.Count; ticks = ticks[Vector256<double>.Count..])
        {
            Vector256<double> isBelow = Vector256.LessThan(Vector256.Create(ticks), Vector256.Create(value.Ticks));
            below += BitOperations.PopCount(isBelow.ExtractMostSignificantBits());
        }

        foreach (double cut in ticks)
        {
            below += cut < value.Ticks ? 1 : 0;
        }

        return below;
    }

    public Duration From(int band) => band == 0 ? Duration.Zero : cuts[band - 1];

    public Duration To(int band) => band < cuts.Length ? cuts[band] : end;

    /// <summary>Where the next band begins; infinite for the last.</summary>
    public Duration Limit(int band) => band < cuts.Length ? cuts[band] : new(double.PositiveInfinity);
}
