namespace EsosStream.Benchmarks;

/// <summary>BENCH_ROWS, as names with semicolons between them, cuts a slow benchmark down to those rows.</summary>
internal static class Rows
{
    public static IEnumerable<T> Chosen<T>(IEnumerable<T> rows, Func<T, string> nameOf) =>
        Environment.GetEnvironmentVariable("BENCH_ROWS")?.Split(';') is { } names
            ? rows.Where(row => names.Contains(nameOf(row)))
            : rows;
}
