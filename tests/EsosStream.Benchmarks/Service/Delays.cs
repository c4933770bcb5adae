namespace EsosStream.Benchmarks.Service;

/// <summary>Measured times, in milliseconds.</summary>
internal sealed class Delays(IEnumerable<double> milliseconds)
{
    private readonly double[] sorted = [.. milliseconds.Order()];

    public int Count => sorted.Length;

    /// <summary>How many of the timed alerts did not wait for their figures.</summary>
    public int WithoutForecast { get; init; }

    public double P99 => sorted[(int)(0.99 * Count)];

    public override string ToString() => $"median {sorted[Count / 2]:F0} ms, p99 {P99:F0} ms, most {sorted[^1]:F0} ms";
}
