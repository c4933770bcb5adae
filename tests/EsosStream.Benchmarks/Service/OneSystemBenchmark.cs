using System.Diagnostics;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>
/// One system's history, posted a thousand events at a time. Four times the events should take four times as long, not
/// sixteen, and an event one second late about as long as one in order.
/// </summary>
internal static class OneSystemBenchmark
{
    private static readonly int Long = Size.Of(200_000);
    private static readonly DateTime Start = new(2015, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private static readonly (string Name, string Baseline, string Back)[] Designs =
    [
        ("constant", "{family: exponential}", "repaired"),
        ("ageing, replaced", "{family: weibull, shape: 1.5}", "replaced"),
        ("ageing, never replaced", "{family: weibull, shape: 1.5}", "repaired"),
    ];

    public static async Task RunAsync()
    {
        foreach ((string name, string baseline, string back) in Designs)
        {
            await using Rig rig = await Rig.StartAsync($"failsAt: 3, baseline: {baseline}");
            await SecondsAsync(rig, back, Long / 8, reverse: true, "warm-up");
            foreach (bool reverse in (bool[])[false, true])
            {
                double quarter = await SecondsAsync(rig, back, Long / 4, reverse, "short");
                double whole = await SecondsAsync(rig, back, Long, reverse, "long");
                Console.WriteLine(
                    $"{name}, {(reverse ? "in reverse" : "in order")}: "
                        + $"{Long / 4:N0} in {quarter:F2} s, {Long:N0} in {whole:F2} s: {whole / quarter:F1} times"
                );
            }

            await rig.IdleAsync();
            await ShowLateAsync(rig, name, "long-False", Start.AddMinutes(Long));
        }
    }

    private static async Task ShowLateAsync(Rig rig, string name, string system, DateTime end)
    {
        List<double> inOrder = [];
        List<double> late = [];
        for (int i = 0; i < 41; i++)
        {
            inOrder.Add(await MillisecondsAsync(Traffic.Line(system, "repaired", 0, end.AddMinutes(i))));
            late.Add(await MillisecondsAsync(Traffic.Line(system, "failed", 0, end.AddMinutes(i).AddSeconds(-1))));
        }

        Console.WriteLine(
            $"{name}, after {Long:N0} events: one in order in {inOrder.Order().ElementAt(20):F1} ms, "
                + $"one a second late in {late.Order().ElementAt(20):F1} ms"
        );

        async Task<double> MillisecondsAsync(string line)
        {
            var watch = Stopwatch.StartNew();
            await rig.Worker.PostEventsAsync(line);
            return watch.Elapsed.TotalMilliseconds;
        }
    }

    private static async Task<double> SecondsAsync(Rig rig, string back, int count, bool reverse, string name)
    {
        IEnumerable<string> lines = Enumerable
            .Range(0, count)
            .Select(i =>
                Traffic.Line($"{name}-{reverse}", i % 2 == 0 ? "failed" : back, i / 2 % 4, Start.AddMinutes(i))
            );
        string[][] batches = [.. (reverse ? lines.Reverse() : lines).Chunk(1000)];
        var watch = Stopwatch.StartNew();
        foreach (string[] batch in batches)
        {
            await rig.Worker.PostEventsAsync(batch);
        }

        // This waits for whatever was deferred.
        await rig.Worker.GetAsync("fleets/plant/estimates");
        return watch.Elapsed.TotalSeconds;
    }
}
