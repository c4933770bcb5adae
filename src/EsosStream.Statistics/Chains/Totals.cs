using System.Numerics.Tensors;

namespace EsosStream.Statistics.Chains;

/// <summary>What is expected to happen to a system over a period, or to several. Each figure is by draw.</summary>
internal sealed class Totals(int draws, int components)
{
    /// <summary>By component.</summary>
    public double[][] Failures { get; } = [.. Enumerable.Range(0, components).Select(_ => new double[draws])];

    /// <summary>The times that anything would fail if no failure brought on another.</summary>
    public double[] Unprovoked { get; } = new double[draws];

    public double[] Outages { get; } = new double[draws];

    public double[] TimeDown { get; } = new double[draws];

    public double[] AllFailures => [.. Outages.Select((_, draw) => Failures.Sum(own => own[draw]))];

    private double[][] Rows => [.. Failures, Unprovoked, Outages, TimeDown];

    public void Add(Totals other, double times)
    {
        foreach ((double[] sum, double[] row) in Rows.Zip(other.Rows))
        {
            TensorPrimitives.MultiplyAdd(row, times, sum, sum);
        }
    }

    /// <summary>Makes the totals of some systems those of more, by what a single draw expects of each set.</summary>
    public void Extend(Totals ofSome, Totals ofAll)
    {
        foreach ((double[] row, double[] some, double[] all) in Rows.Zip(ofSome.Rows, ofAll.Rows))
        {
            if (some[0] > 0)
            {
                TensorPrimitives.Multiply(row, all[0] / some[0], row);
            }
            else
            {
                TensorPrimitives.Add(row, all[0], row);
            }
        }
    }
}
