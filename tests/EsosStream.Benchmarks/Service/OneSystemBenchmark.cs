using System.Diagnostics;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Service;

/// <summary>One system's history, posted a thousand events at a time. Four times the events should take four times as long, not sixteen.</summary>
internal static class OneSystemBenchmark
{
    public static async Task RunAsync()
    {
        foreach (
            (string name, string baseline, string back) in new[]
            {
                ("constant", "{family: exponential}", "repaired"),
                ("ageing, replaced", "{family: weibull, shape: 1.5}", "replaced"),
                ("ageing, never replaced", "{family: weibull, shape: 1.5}", "repaired"),
            }
        )
        {
            await using Rig rig = await Rig.StartAsync($"failsAt: 3, baseline: {baseline}");
            await SecondsAsync(rig, back, 25_000, reverse: true, "warm-up");
            foreach (bool reverse in (bool[])[false, true])
            {
                (double quarter, double whole) = (
                    await SecondsAsync(rig, back, 25_000, reverse, "short"),
                    await SecondsAsync(rig, back, 100_000, reverse, "long")
                );
                Console.WriteLine(
                    $"{name,-24}{(reverse ? "in reverse" : "in order"),-11} 25,000 in {quarter:F2} s, 100,000 in {whole:F2} s: {whole / quarter:F1} times"
                );
            }
        }
    }

    private static async Task<double> SecondsAsync(Rig rig, string back, int count, bool reverse, string name)
    {
        var start = new DateTime(2015, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        IEnumerable<string> lines = Enumerable
            .Range(0, count)
            .Select(i =>
                Traffic.Line($"{name}-{reverse}", i % 2 == 0 ? "failed" : back, i / 2 % 4, start.AddMinutes(i))
            );
        string[][] batches = [.. (reverse ? lines.Reverse() : lines).Chunk(1000)];
        var watch = Stopwatch.StartNew();
        foreach (string[] batch in batches)
        {
            await rig.Worker.PostEventsAsync(batch);
        }

        return watch.Elapsed.TotalSeconds;
    }
}
