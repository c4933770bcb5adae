using EsosStream.Messaging.Kafka;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>Among 1,000 sites of 20, the time from a failure to <c>SiteDown</c>, beside that to <c>SystemDown</c>.</summary>
internal static class SiteDownBenchmark
{
    private const int Sites = 1000;

    public static async Task RunAsync()
    {
        static string SiteOf(int site) =>
            $"{{name: s{site}, needs: [f0/m{site}-0, {{atLeast: 17, of: [{string.Join(", ", Enumerable.Range(1, 19).Select(one => $"f{one % 4}/m{site}-{one}"))}]}}]}}";
        await using Rig rig = await Rig.StartWithAsync(
            Enumerable
                .Range(0, 4)
                .Select(fleet =>
                    $"name: f{fleet}, components: [a, b], baseline: {{family: exponential, rate: 0.0001}}"
                ),
            RoundTrip.Partitions,
            sites: $"[{string.Join(", ", Enumerable.Range(0, Sites).Select(SiteOf))}]"
        );
        await rig.Worker.PostEventsAsync(
            from site in Enumerable.Range(0, Sites)
            from one in Enumerable.Range(0, 20)
            select Traffic.Line($"f{one % 4}", $"m{site}-{one}", "started", component: null, DateTime.UtcNow)
        );

        // A round trip knows an answer by its key, which is the site's in one and the system's in the other.
        await MeasureAsync(rig, "SiteDown", first: 0, site => $"/s{site}");
        await MeasureAsync(rig, "SystemDown", first: Sites / 2, site => $"f0/m{site}-0");
    }

    private static async Task MeasureAsync(Rig rig, string alert, int first, Func<int, string> keyOf)
    {
        string Down(int site) =>
            string.Join(
                '\n',
                "ab".Select(part => Traffic.Line("f0", $"m{site}-0", "failed", $"{part}", DateTime.UtcNow))
            );
        using var trip = new RoundTrip(
            rig.Kafka.BootstrapServers,
            Topics.Usual.Events,
            Topics.Usual.Alerts,
            $"\"{alert}\""
        );
        Delays delays = await trip.RunAsync(
            perSecond: 5,
            number => (keyOf(first + number), Down(first + number)),
            goOn: number => number < 150,
            untimed: 100
        );
        Console.WriteLine($"{alert}: {delays.Count} timed, {delays}");
    }
}
