using System.Globalization;

namespace EsosStream.Benchmarks;

/// <summary>BENCH_SIZE, such as 0.2, shrinks a benchmark for profiling. Its figures then prove nothing.</summary>
internal static class Size
{
    private static readonly double Share = double.Parse(
        Environment.GetEnvironmentVariable("BENCH_SIZE") ?? "1",
        CultureInfo.InvariantCulture
    );

    public static int Of(int full) => Math.Max(1, (int)Math.Round(Share * full));
}
