using System.Runtime.InteropServices;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace EsosStream.Statistics.Repairs;

/// <summary>What is expected to happen to a system, or to several, by block of draws.</summary>
internal sealed class Progress(int blocks, int periods, int components)
{
    /// <summary>By period and block, the times that it goes down.</summary>
    public Lanes[][] Outages { get; } = Table(periods, blocks);

    /// <summary>By component and block.</summary>
    public Lanes[][] Failures { get; } = Table(components, blocks);

    /// <summary>The failures that there would be if none brought on another.</summary>
    public Lanes[] Unprovoked { get; } = new Lanes[blocks];

    public Lanes[] TimeDown { get; } = new Lanes[blocks];

    /// <summary>By draw, the sum of some rows.</summary>
    public static double[] Sum(params IEnumerable<Lanes[]> rows) =>
        MemoryMarshal
            .Cast<Lanes, double>(
                rows.Aggregate((sum, row) => [.. sum.Zip(row, (left, right) => left + right)]).AsSpan()
            )
            .ToArray();

    /// <summary>Adds to its one period. The other may have fewer blocks, which then repeat.</summary>
    public void Add(Progress other, double times)
    {
        Lanes[][] own = [.. other.Outages.Select(_ => Outages[0]), .. Failures, Unprovoked, TimeDown];
        foreach (
            (Lanes[] sum, Lanes[] row) in own.Zip([
                .. other.Outages,
                .. other.Failures,
                other.Unprovoked,
                other.TimeDown,
            ])
        )
        {
            for (int block = 0; block < sum.Length; block++)
            {
                sum[block] += row[block % row.Length] * times;
            }
        }
    }

    private static Lanes[][] Table(int rows, int blocks) =>
        [.. Enumerable.Range(0, rows).Select(_ => new Lanes[blocks])];
}
