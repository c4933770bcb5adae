using System.Buffers;
using System.Diagnostics;
using EsosStream.Benchmarks.Service;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Signals;

/// <summary>What readings cost to store and to fit, beside as many events.</summary>
internal static class CostBenchmark
{
    private const int Round = 100_000;
    private const int Systems = 2500;
    private const int Lines = 1_000_000;

    private static readonly DateTime Start = new(2015, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public static async Task RunAsync()
    {
        await FitAsync();
        var traffic = Traffic.History(Systems);
        (double events, _) = await IngestAsync(() => traffic.Next(Round));
        Console.WriteLine($"events of {Systems:N0} systems from Kafka: {events:N0} a second");
        foreach ((int systems, int seconds) in (ValueTuple<int, int>[])[(Systems, 43_200), (100, 1), (100, 300)])
        {
            using IEnumerator<(string, string)> feed = Readings(systems, seconds).GetEnumerator();
            (double rate, long bytes) = await IngestAsync(() =>
                Enumerable.Range(0, Round).TakeWhile(_ => feed.MoveNext()).Select(_ => feed.Current)
            );
            double sensorYears = (double)Rig.Rounds * Round * seconds / (365.25 * 86_400);
            Console.WriteLine(
                $"{systems,5:N0} sensors, each read every {seconds,6:N0} s: {rate,8:N0} a second, {rate / events:F2} of that"
                    + (seconds == 300 ? $"; {bytes / sensorYears / 1e6:F2} MB a year each, as at any higher rate" : "")
            );
        }
    }

    /// <summary>The steady rate, and the size of the table of signals with its index.</summary>
    private static async Task<(double Rate, long Bytes)> IngestAsync(Func<IEnumerable<(string, string)>> round)
    {
        await using Rig rig = await Rig.StartAsync("failsAt: 3");
        double rate = await rig.SteadyRateAsync(round);
        return (rate, await rig.ScalarAsync<long>("SELECT pg_total_relation_size('signals')"));
    }

    private static IEnumerable<(string System, string Json)> Readings(int systems, int seconds)
    {
        var random = new Random(1);
        for (DateTime time = Start; ; time = time.AddSeconds(seconds))
        {
            for (int system = 0; system < systems; system++)
            {
                yield return ($"line-{system}", Traffic.Reading($"line-{system}", time, 4 + random.NextDouble()));
            }
        }
    }

    /// <summary>The same thousand pairs: once watched for long, and once for a year with readings that tell.</summary>
    private static async Task FitAsync()
    {
        using var folder = new TemporaryDirectory();
        string fleets = folder.Write(
            "fleets.yaml",
            "fleets: [{name: pumps, components: [a, b], clock: event, alerts: {horizon: 168}}]"
        );
        var fleet = new Fleet("pumps", ["a", "b"], failsAt: 2)
        {
            Multipliers =
            [
                [1e-4, 2e-4],
                [1e-4, 2e-4],
            ],
        };
        var simulator = new FleetSimulator(fleet, Systems: 1000, Seed: 1)
        {
            Start = SignalFleets.Start,
            RepairTime = 24,
            Replace = true,
            ObservationTime = 80_000,
        };
        (string Name, FleetSimulator Simulator)[] logs =
        [
            (
                "events",
                simulator with
                {
                    Fleet = fleet with
                    {
                        Multipliers =
                        [
                            [5e-3, 1e-2],
                            [5e-3, 1e-2],
                        ],
                    },
                }
            ),
            ("readings", simulator with { Effects = new() { Defects = SignalFleets.Plain with { ReadEvery = 24 } } }),
        ];
        foreach ((string name, FleetSimulator source) in logs)
        {
            var lines = new ArrayBufferWriter<byte>();
            foreach (FleetEvent e in source.Events().Take(Lines))
            {
                EventWriter.WriteLine(lines, e);
            }

            await File.WriteAllBytesAsync(folder.PathOf($"{name}.jsonl"), lines.WrittenMemory);
        }

        // The two take turns, so that a busy spell slows both.
        double[] best = [double.MaxValue, double.MaxValue];
        for (int turn = 0; turn < 4; turn++)
        {
            long start = Stopwatch.GetTimestamp();
            await ChildProcess.OutputAsync(
                EsosProcess.Command(
                    "fit",
                    folder.PathOf($"{logs[turn % 2].Name}.jsonl"),
                    "--fleets",
                    fleets,
                    "--format",
                    "json"
                )
            );
            best[turn % 2] = Math.Min(best[turn % 2], Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        Console.WriteLine(
            $"esos fit on {Lines:N0} lines: events {best[0]:F2} s, readings {best[1]:F2} s, ratio {best[1] / best[0]:F2}"
        );
    }
}
