namespace EsosStream.Benchmarks.Service;

/// <summary>
/// Samples from Kafka, one a message, beside events of as many systems; and the rows that they leave.
/// </summary>
internal static class SamplesBenchmark
{
    private const int Round = 250_000;

    private const string Fleet =
        "failsAt: 3, input: {fields: {tag: id, value: v, quality: q, time: t}, "
        + "tags: {match: 'Plant.{system}.{component}.Fault', values: {0: repaired, 1: failed}}}";

    public static async Task RunAsync()
    {
        foreach (int systems in (int[])[6, 2500])
        {
            var traffic = Traffic.History(systems);
            (double events, _) = await MeasureAsync("failsAt: 3", () => traffic.Next(Round));
            using IEnumerator<(string, string)> feed = Samples(systems).GetEnumerator();
            (double samples, long rows) = await MeasureAsync(Fleet, () =>
                Enumerable.Range(0, Round).TakeWhile(_ => feed.MoveNext()).Select(_ => feed.Current)
            );
            Console.WriteLine(
                $"{4 * systems,6:N0} tags: {samples,9:N0} samples/s, "
                    + $"{samples / events:F2} times the {events:N0} events/s; "
                    + $"{Rig.Rounds * Round:N0} samples leave {rows:N0} rows"
            );
        }
    }

    /// <summary>The steady rate, and the rows at the end.</summary>
    private static async Task<(double Rate, long Rows)> MeasureAsync(
        string fleet,
        Func<IEnumerable<(string, string)>> round
    )
    {
        await using Rig rig = await Rig.StartAsync(fleet);
        double rate = await rig.SteadyRateAsync(round);
        string[] tables = ["samples", "tags", "events", "heartbeats", "checkpoints"];
        string sum = string.Join(" + ", tables.Select(table => $"(SELECT count(*) FROM {table})"));
        return (rate, await rig.ScalarAsync<long>($"SELECT {sum}"));
    }

    // Every tag each minute. A bit flips about every eight hours.
    private static IEnumerable<(string System, string Json)> Samples(int systems)
    {
        var random = new Random(1);
        bool[] bits = new bool[4 * systems];
        for (long time = 1_700_000_000_000; ; time += 60_000)
        {
            for (int tag = 0; tag < bits.Length; tag++)
            {
                bits[tag] ^= random.Next(480) == 0;
                string system = $"line-{tag / 4}";
                yield return (
                    system,
                    $$"""{"id":"Plant.{{system}}.{{(char)('a' + (tag % 4))}}.Fault","v":{{(bits[tag] ? "true" : "false")}},"q":true,"t":{{time}}}"""
                );
            }
        }
    }
}
