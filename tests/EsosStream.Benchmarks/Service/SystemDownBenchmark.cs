using System.Diagnostics;
using EsosStream.Messaging.Kafka;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>
/// From producing the failures that take a system down to reading its <c>SystemDown</c>, beside other work.
/// </summary>
internal static class SystemDownBenchmark
{
    private const int PerSecond = 10;
    private const int LeastSeconds = 10;
    private const string Small = "components: [a, b, c, d], failsAt: 2";
    private const string Ageing = "baseline: {family: weibull, shape: 1.5}";

    private static readonly string[] Wide = [.. Enumerable.Range(0, 64).Select(i => $"c{i}")];
    private static readonly string[] Four = ["a", "b", "c", "d"];

    public static async Task RunAsync()
    {
        await MeasureAsync("nothing else", [$"name: plant, {Small}"], "plant", Four[..2], _ => Task.CompletedTask);
        await MeasureAsync(
            "1,000 ageing systems of 64 components, eight out each, in the same fleet",
            [$"name: wide, components: [{string.Join(", ", Wide)}], failsAt: 16, {Ageing}"],
            "wide",
            Wide[..16],
            rig => rig.Worker.PostEventsAsync(Enumerable.Range(0, 1000).SelectMany(EightOut))
        );
        await MeasureAsync(
            "five other ageing fleets of 20,000 systems being loaded, fitted and judged",
            [
                $"name: plant, {Small}",
                .. Enumerable
                    .Range(0, 5)
                    .Select(i => $"name: f{i}, {Small}, baseline: {{family: weibull, shape: fit}}"),
            ],
            "plant",
            Four[..2],
            LoadFiveAsync
        );
        await MeasureAsync(
            "a million old events of 100,000 systems being imported into the same fleet, and judged",
            [$"name: plant, {Small}"],
            "plant",
            Four[..2],
            async rig =>
            {
                await PostAsync(rig, Traffic.History(100_000).Next(1_000_000).Select(e => e.Json));
                await UntilJudgedAsync(rig);
            }
        );
    }

    private static async Task MeasureAsync(
        string meanwhile,
        string[] fleets,
        string fleet,
        string[] failing,
        Func<Rig, Task> work
    )
    {
        await using Rig rig = await Rig.StartWithAsync(fleets, RoundTrip.Partitions);
        using var trip = new RoundTrip(
            rig.Kafka.BootstrapServers,
            Topics.Usual.Events,
            Topics.Usual.Alerts,
            "\"SystemDown\""
        );
        await trip.RunAsync(
            PerSecond,
            number => Down($"warm-{number}"),
            goOn: number => number < 3 * PerSecond,
            untimed: PerSecond
        );

        var watch = Stopwatch.StartNew();
        var working = Task.Run(() => work(rig));
        Delays delays = await trip.RunAsync(
            PerSecond,
            number => Down($"probe-{number}"),
            goOn: _ => !working.IsCompleted || watch.Elapsed.TotalSeconds < LeastSeconds,
            untimed: 0
        );
        await working;
        Console.WriteLine($"{meanwhile}: {delays.Count} timed, {delays}");

        (string Key, string Value) Down(string system)
        {
            DateTime now = DateTime.UtcNow;
            IEnumerable<string> lines = failing
                .Select(component => Traffic.Line(fleet, system, "failed", component, now))
                .Prepend(Traffic.Line(fleet, system, "started", component: null, now.AddHours(-100)));
            return ($"{fleet}/{system}", string.Join('\n', lines));
        }
    }

    private static IEnumerable<string> EightOut(int system)
    {
        DateTime now = DateTime.UtcNow;
        return Enumerable
            .Range(0, 8)
            .Select(i =>
                Traffic.Line("wide", $"s{system}", "failed", Wide[(system + i) % Wide.Length], now.AddSeconds(i - 8))
            )
            .Prepend(Traffic.Line("wide", $"s{system}", "started", component: null, now.AddHours(system - 8000)));
    }

    private static async Task LoadFiveAsync(Rig rig)
    {
        for (int i = 0; i < 5; i++)
        {
            await PostAsync(
                rig,
                Traffic.History(20_000).Next(100_000).Select(e => e.Json.Replace("\"plant\"", $"\"f{i}\""))
            );
        }

        await UntilJudgedAsync(rig);
    }

    private static async Task PostAsync(Rig rig, IEnumerable<string> lines)
    {
        foreach (string[] batch in lines.Chunk(5000))
        {
            await rig.Worker.PostEventsAsync(batch);
        }
    }

    // Held, released, and waiting for their risks.
    private static Task UntilJudgedAsync(Rig rig) =>
        rig.UntilAsync("SELECT NOT EXISTS (SELECT FROM changes WHERE kind IN (1, 3, 6))");
}
