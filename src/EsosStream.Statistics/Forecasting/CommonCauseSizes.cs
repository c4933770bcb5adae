using MathNet.Numerics.Distributions;

namespace EsosStream.Statistics.Forecasting;

/// <summary>The share of jumps that bring so many failures at once.</summary>
internal readonly record struct SizeShare(int Size, double Share);

/// <summary>How many failures came at once, in the jumps from one row of a <see cref="LifeTable"/>.</summary>
internal sealed class CommonCauseSizes
{
    private static readonly SizeShare[] Alone = [new(Size: 1, Share: 1)];

    private readonly SortedDictionary<int, double> counts = [];

    private int Largest => counts.Keys.LastOrDefault(1);

    public void Add(int size) => counts[size] = counts.GetValueOrDefault(size) + 1;

    public SizeShare[] Shares() => Largest == 1 ? Alone : SharesOf(counts);

    /// <summary>Shares that the counts allow, for an upper or a lower bound on the risk.</summary>
    /// <remarks>As in Clopper and Pearson's bounds, one more jump is counted on the side of the bound.</remarks>
    public SizeShare[] Draw(Random random, bool upper)
    {
        if (Largest == 1)
        {
            return Alone;
        }

        int extreme = upper ? Largest : 1;
        var shapes = new SortedDictionary<int, double>(counts) { [extreme] = counts.GetValueOrDefault(extreme) + 1 };
        return SharesOf(shapes.ToDictionary(shape => shape.Key, shape => Gamma.Sample(random, shape.Value, 1)));
    }

    private static SizeShare[] SharesOf(IReadOnlyDictionary<int, double> weights)
    {
        double total = weights.Values.Sum();
        return [.. weights.Select(weight => new SizeShare(weight.Key, weight.Value / total))];
    }
}
