using System.Diagnostics;
using System.Text.Json;
using EsosStream.Benchmarks.Service;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Decisions;

/// <summary>One system's schedule. Ten times the jobs should take at most ten times as long, not a hundred.</summary>
internal static class ScheduleBenchmark
{
    private const int Few = 200;
    private const int Many = 2000;
    private const int Rounds = 20;

    public static async Task RunAsync()
    {
        await using Rig rig = await Rig.StartAsync("failsAt: 3", partitions: 4);
        var traffic = new Traffic(systems: 100, DateTime.UtcNow.AddDays(-366), TimeSpan.FromHours(4));
        await rig.Worker.PostEventsAsync([.. traffic.Next(2000).Select(e => e.Json), .. Jobs(Few), .. Jobs(Many)]);
        await rig.IdleAsync();

        // In turns, so that both meet the same machine. The first half warms up.
        List<(double Few, double Many)> times = [];
        while (times.Count < Rounds)
        {
            times.Add((await MillisecondsAsync(rig, Few), await MillisecondsAsync(rig, Many)));
        }

        double few = times.Skip(Rounds / 2).Select(time => time.Few).Order().ElementAt(Rounds / 4);
        double many = times.Skip(Rounds / 2).Select(time => time.Many).Order().ElementAt(Rounds / 4);
        Console.WriteLine($"{Few} jobs in {few:F0} ms, {Many:N0} in {many:F0} ms: {many / few:F1} times");
    }

    /// <summary>Each overlaps the one before it and the one after it.</summary>
    private static IEnumerable<string> Jobs(int count) =>
        Enumerable
            .Range(0, count)
            .Select(job => (Component: $"{"abcd"[job % 4]}", From: DateTime.UtcNow.Date.AddHours(48 + (4 * job))))
            .Select(job =>
                JsonSerializer.Serialize(
                    new
                    {
                        system = $"with-{count}",
                        component = job.Component,
                        type = "removed",
                        time = job.From,
                        until = job.From.AddHours(6),
                    }
                )
            )
            .Prepend(Traffic.Line($"with-{count}", "started", -1, DateTime.UtcNow.AddDays(-30)));

    private static async Task<double> MillisecondsAsync(Rig rig, int jobs)
    {
        var watch = Stopwatch.StartNew();
        JsonElement schedule = await rig.Worker.GetAsync($"fleets/plant/systems/with-{jobs}/schedule");
        watch.Stop();
        JsonElement listed = schedule.GetProperty("jobs");
        return listed.GetArrayLength() == jobs && listed[0].GetProperty("risk").ValueKind == JsonValueKind.Object
            ? watch.Elapsed.TotalMilliseconds
            : throw new InvalidOperationException("The schedule lacks jobs, or their risks.");
    }
}
