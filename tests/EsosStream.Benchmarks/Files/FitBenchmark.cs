using System.Buffers;
using System.Diagnostics;
using System.Text.Json;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Files;

/// <summary>
/// The whole <c>esos fit</c> process on a million events, beside a Python process that only parses the same lines.
/// </summary>
internal static class FitBenchmark
{
    private const int Systems = 10_000,
        Events = 1_000_000,
        Rounds = 5;
    private const string Design =
        "fleets: [{name: pumps, components: [pump-1, pump-2, pump-3, pump-4], failsAt: 3, clock: event}]";
    private const string Python =
        "import json, sys\n"
        + "with open(sys.argv[1], encoding='utf-8') as lines:\n"
        + "    for line in lines:\n        json.loads(line)";

    public static async Task RunAsync()
    {
        using var folder = new TemporaryDirectory();
        string fleets = folder.Write("fleets.yaml", Design),
            log = folder.PathOf("events.jsonl");
        FleetCatalog catalog = FleetFile.Load(fleets);
        byte[] lines = Log(catalog.Fleets[0]);
        await File.WriteAllBytesAsync(log, lines);

        // The two take turns, so that a busy spell slows both.
        List<double> fit = [],
            python = [];
        for (int round = 0; round < Rounds; round++)
        {
            (double seconds, string output) = await TimeAsync(
                EsosProcess.Command("fit", log, "--fleets", fleets, "--format", "json")
            );
            fit.Add(
                JsonElement.Parse(output).GetProperty("systems").GetArrayLength() == Systems
                    ? seconds
                    : throw new InvalidOperationException("fit lost systems.")
            );
            python.Add((await TimeAsync(new("python3", ["-c", Python, log]))).Seconds);
        }

        double ours = fit.Order().ElementAt(Rounds / 2),
            theirs = python.Order().ElementAt(Rounds / 2);
        Console.WriteLine($"esos fit, {Events:N0} events of {Systems:N0} systems: {ours:F2} s (median of {Rounds})");
        Console.WriteLine($"Python, json.loads over the same lines: {theirs:F2} s");
        Console.WriteLine($"ratio {ours / theirs:F2}");
        Console.WriteLine(
            $"MessageReader, one event a message, one thread: {MessagesPerSecond(catalog, lines):N0} events/s"
        );
    }

    /// <summary>
    /// Each system starts, and then its components fail and are repaired at random; all in order of time.
    /// </summary>
    private static byte[] Log(Fleet fleet)
    {
        var random = new Random(1);
        var lines = new ArrayBufferWriter<byte>();
        int[] outMask = new int[Systems];
        Instant time = Instant.From(new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero));
        for (int written = 0; written < Events; written++)
        {
            int system = written < Systems ? written : random.Next(Systems),
                component = random.Next(fleet.Components.Count);
            time += Duration.From(TimeSpan.FromMilliseconds(random.Next(1, 200_000)));
            Event next =
                written < Systems
                    ? new(time, EventType.Started)
                    : new(
                        time,
                        (outMask[system] >> component & 1) == 0 ? EventType.Failed : EventType.Repaired,
                        component
                    );
            outMask[system] ^= written < Systems ? 0 : 1 << component;
            EventWriter.WriteLine(lines, new(fleet, $"station-{system}", next));
        }

        return lines.WrittenSpan.ToArray();
    }

    private static double MessagesPerSecond(FleetCatalog catalog, ReadOnlySpan<byte> lines)
    {
        var reader = new MessageReader(catalog);
        var context = new MessageContext(DateTimeOffset.UtcNow) { Topic = "esos.events" };
        List<FleetEvent> events = new(Events);
        List<Rejection> rejections = [];
        long start = Stopwatch.GetTimestamp();
        foreach (Range line in lines[..^1].Split((byte)'\n'))
        {
            reader.Read(lines[line], context, events, rejections);
        }

        return events.Count / Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static async Task<(double Seconds, string Output)> TimeAsync(ProcessStartInfo command)
    {
        long start = Stopwatch.GetTimestamp();
        ProcessResult result = await ChildProcess.RunAsync(command);
        return result.ExitCode == 0
            ? (Stopwatch.GetElapsedTime(start).TotalSeconds, result.Output)
            : throw new InvalidOperationException(result.Error);
    }
}
