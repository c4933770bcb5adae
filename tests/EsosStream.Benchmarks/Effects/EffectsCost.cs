using System.Buffers;
using System.Diagnostics;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Effects;

/// <summary>The whole <c>esos fit</c> process on a million events, beside the same with <c>effects: none</c>.</summary>
internal static class EffectsCost
{
    private const int Systems = 100_000;
    private const int Rounds = 3;
    private const string Design =
        "name: pumps, components: [a, b, c, d], failsAt: 3, clock: event, baseline: {family: exponential, rate: 3.5e-5}";

    public static async Task RunAsync()
    {
        using var folder = new TemporaryDirectory();
        string allowing = folder.Write("effects.yaml", $"fleets: [{{{Design}}}]");
        string plain = folder.Write("plain.yaml", $"fleets: [{{{Design}, effects: none}}]");
        string log = folder.PathOf("events.jsonl");
        int events = await WriteLogAsync(allowing, log);

        // The two take turns, so that a busy spell slows both.
        List<(double With, double Without)> rounds = [];
        for (int round = 0; round < Rounds; round++)
        {
            rounds.Add((await TimeAsync(log, allowing), await TimeAsync(log, plain)));
        }

        double with = rounds.Select(round => round.With).Order().ElementAt(Rounds / 2);
        double without = rounds.Select(round => round.Without).Order().ElementAt(Rounds / 2);
        Console.WriteLine(
            $"esos fit, {events:N0} events of {Systems:N0} systems: {with:F2} s, and {without:F2} s with effects: none "
                + $"(medians of {Rounds}); ratio {with / without:F2}, and the target is at most 3"
        );
    }

    private static async Task<int> WriteLogAsync(string fleets, string path)
    {
        var simulator = new FleetSimulator(FleetFile.Load(fleets).Fleets[0], Systems, Seed: 1)
        {
            Start = Instant.From(new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero)),
            ObservationTime = 26_000,
            RepairTime = 250,
            Replace = true,
            Effects = new() { Spread = 0.7 },
        };
        var lines = new ArrayBufferWriter<byte>();
        int count = 0;
        foreach (FleetEvent e in simulator.Events())
        {
            EventWriter.WriteLine(lines, e);
            count++;
        }

        await File.WriteAllBytesAsync(path, lines.WrittenMemory);
        return count;
    }

    private static async Task<double> TimeAsync(string log, string fleets)
    {
        long start = Stopwatch.GetTimestamp();
        ProcessResult result = await ChildProcess.RunAsync(
            EsosProcess.Command("fit", log, "--fleets", fleets, "--format", "json")
        );
        return result.ExitCode == 0
            ? Stopwatch.GetElapsedTime(start).TotalSeconds
            : throw new InvalidOperationException(result.Error);
    }
}
