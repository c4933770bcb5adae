using System.Globalization;
using System.IO.Compression;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using MathNet.Numerics.Distributions;

namespace EsosStream.Benchmarks.Signals;

/// <summary>Fleets with readings and warnings.</summary>
internal static class SignalFleets
{
    public static Instant Start { get; } = Instant.From(new(2015, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public static TrueDefects Plain { get; } = new(Time: 4000, Length: 400, ReadEvery: 12);

    /// <summary>Parts that get defects, and also fail unannounced once in 12,000 h. With a load ratio, in pairs.</summary>
    public static FleetHistory WithDefects(TrueDefects defects, int seed, int parts = 250, double? loadRatio = null)
    {
        string[] components = loadRatio is null ? ["a"] : ["a", "b"];
        double[] rates = loadRatio is { } ratio ? [1.0 / 12_000, ratio / 12_000] : [1.0 / 12_000];
        var fleet = new Fleet("pumps", components, components.Length)
        {
            Multipliers = [.. components.Select(_ => rates)],
            Alerts = new() { Horizon = 168 },
        };
        return new FleetSimulator(fleet, parts / components.Length, seed)
        {
            Start = Start,
            ObservationTime = 13_200,
            RepairTime = loadRatio is null ? 24 : 1000,
            Replace = true,
            Effects = new() { Defects = defects },
        }.History();
    }

    /// <summary>With 20 more readings that wander about levels of their own, and 40 more codes, all meaningless.</summary>
    public static FleetHistory AmongNoise(FleetHistory history, int seed)
    {
        var random = new Random(seed);
        Instant[] days =
        [
            .. Enumerable
                .Range(1, (int)history.Fleet.InUnits(history.AsOf - Start) / 24)
                .Select(day => Start + history.Fleet.DurationOf(24 * day)),
        ];
        KeyValuePair<Channel, Point[]> Noise(int index)
        {
            (double level, double drift) = (Normal.Sample(random, 50, 5), 0);
            return index < 20
                ? new(
                    new(0, new(SignalKind.Reading, $"n{index}")),
                    Array.ConvertAll(days, day => new Point(
                        day,
                        (float)(level + (drift = (index / 20.0 * drift) + Normal.Sample(random, 0, 1)))
                    ))
                )
                : new(
                    new(0, new(SignalKind.Warning, $"n{index}")),
                    [
                        .. days.Where((_, day) => day == 0 || random.Next(index * index / 10) == 0)
                            .Select(day => new Point(day, 0)),
                    ]
                );
        }

        return history.With(
            history.Signals.ToDictionary(
                one => one.Key,
                one => new SystemSignals(
                    one.Value.Channels.Concat(Enumerable.Range(0, 60).Select(Noise)).ToDictionary()
                )
            )
        );
    }

    /// <summary>
    /// Engines that wear out after about 200 cycles of an hour. Of 21 sensors, 14 drift with the wear, by about as much
    /// as five times their noise; the others are constant or noise.
    /// </summary>
    /// <param name="areReplaced">Whether an engine is a part of its test stand, and not a system that runs once.</param>
    public static FleetHistory Engines(int seed, bool areReplaced)
    {
        const int Cycles = 1000;
        var random = new Random(seed);
        var fleet = new Fleet("engines", ["core"], failsAt: 1) { Alerts = new() { Horizon = 30 } };
        var log = new FleetLog(fleet);
        double[] drifts =
        [
            .. Enumerable
                .Range(0, 21)
                .Select(sensor => sensor % 3 == 0 ? 0 : (sensor % 2 == 0 ? 1 : -1) * (2.5 + (4 * random.NextDouble()))),
        ];
        for (int stand = 0; stand < 40; stand++)
        {
            string system = $"stand-{stand}";
            int cycle = random.Next(100);
            log.Add(system, new(Start + fleet.DurationOf(cycle), EventType.Started));
            while (cycle < Cycles)
            {
                double life = 110 + Gamma.Sample(random, 4, 4.0 / 95);
                double steepness = 3 + (3 * random.NextDouble());
                double[] offsets = [.. drifts.Select(_ => Normal.Sample(random, 0, 0.6))];
                double worn = Math.Abs(Normal.Sample(random, 0, 0.15));
                double end = Normal.Sample(random, 1, 0.12);
                for (int age = 1; age <= life && cycle < Cycles; age++)
                {
                    Instant time = Start + fleet.DurationOf(++cycle);
                    double wear =
                        worn + ((end - worn) * (Math.Exp(steepness * age / life) - 1) / (Math.Exp(steepness) - 1));
                    foreach ((int sensor, double drift) in drifts.Index())
                    {
                        double value =
                            sensor % 6 == 0 ? 0 : offsets[sensor] + (drift * wear) + Normal.Sample(random, 0, 1);
                        log.Signals.Add(
                            system,
                            new(0, new(SignalKind.Reading, $"s{sensor + 1}")),
                            [new(time, (float)(500 + value))]
                        );
                    }
                }

                if (cycle < Cycles)
                {
                    log.Add(system, new(Start + fleet.DurationOf(cycle + 0.5), EventType.Failed, 0));
                    system = areReplaced ? system : $"engine-{stand}-{cycle}";
                    Instant next = Start + fleet.DurationOf(cycle + 0.5);
                    log.Add(system, areReplaced ? new(next, EventType.Replaced, 0) : new(next, EventType.Started));
                }
            }
        }

        return log.ToHistory(Start + fleet.DurationOf(Cycles));
    }

    /// <summary>
    /// Microsoft's simulated predictive-maintenance sample: 100 machines of four components, with error codes and the daily
    /// means of four sensors. A day's mean is known at its end.
    /// </summary>
    public static FleetHistory MaintenanceSample(string folder)
    {
        var fleet = new Fleet("machines", ["comp1", "comp2", "comp3", "comp4"], failsAt: 1)
        {
            Alerts = new() { Horizon = 48 },
            CountFrom = Start,
        };
        var log = new FleetLog(fleet);
        IEnumerable<string[]> Rows(string name)
        {
            using Stream file = File.OpenRead(Path.Join(folder, $"SYNTHETIC_PdM_{name}"));
            using var reader = new StreamReader(
                name.EndsWith(".gz", StringComparison.Ordinal) ? new GZipStream(file, CompressionMode.Decompress) : file
            );
            return
            [
                .. reader
                    .ReadToEnd()
                    .Replace("\"", "", StringComparison.Ordinal)
                    .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
                    .Skip(1)
                    .Select(line => line.Split(',')),
            ];
        }

        static Instant TimeOf(string text) =>
            Instant.From(
                DateTimeOffset.ParseExact(
                    text,
                    ["yyyy-MM-dd HH:mm:ss", "yyyy-MM-dd", "dd/MM/yyyy HH:mm"],
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.AssumeUniversal
                )
            );

        foreach (string[] row in Rows("maint.csv"))
        {
            log.Add(row[1], new(TimeOf(row[0]), EventType.Replaced, row[2][^1] - '1'));
        }

        // A few failures have no replacement on record, though the machine ran on.
        foreach (string[] row in Rows("failures.csv"))
        {
            log.Add(row[1], new(TimeOf(row[0]), EventType.Failed, row[2][^1] - '1'));
            log.Add(row[1], new(TimeOf(row[0]), EventType.Replaced, row[2][^1] - '1'));
        }

        foreach (string[] row in Rows("errors.csv"))
        {
            log.Signals.Add(
                row[1],
                new(Subject.WholeSystem, new(SignalKind.Warning, row[2])),
                [new(TimeOf(row[0]), 0)]
            );
        }

        string[] sensors = ["volt", "rotate", "pressure", "vibration"];
        foreach (string[] row in Rows("daily_means.csv.gz"))
        {
            foreach ((string sensor, string value) in sensors.Zip(row[2..]))
            {
                Point point = new(
                    TimeOf(row[0]) + fleet.DurationOf(24),
                    float.Parse(value, CultureInfo.InvariantCulture)
                );
                log.Signals.Add(row[1], new(Subject.WholeSystem, new(SignalKind.Reading, sensor)), [point]);
            }
        }

        return log.ToHistory(Start + fleet.DurationOf(365 * 24));
    }
}
