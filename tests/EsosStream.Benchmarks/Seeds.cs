using System.Globalization;

namespace EsosStream.Benchmarks;

/// <summary>
/// Settings are chosen on seeds below 1,000, which EFFECTS_SEEDS, as <c>first,count</c>, can ask for.
/// </summary>
internal static class Seeds
{
    public static int[] From(int first, int count)
    {
        if (Environment.GetEnvironmentVariable("EFFECTS_SEEDS")?.Split(',') is [string start, string length])
        {
            (first, count) = (
                int.Parse(start, CultureInfo.InvariantCulture),
                int.Parse(length, CultureInfo.InvariantCulture)
            );
        }

        return [.. Enumerable.Range(first, count)];
    }
}
