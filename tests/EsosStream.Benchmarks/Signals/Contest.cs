using System.Globalization;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Testing;
using MathNet.Numerics.Statistics;

namespace EsosStream.Benchmarks.Signals;

/// <summary>The log losses of one contest, and how many failures were forecast and came.</summary>
internal readonly record struct Losses(
    double Average,
    double Ours,
    double Without,
    double Rival,
    double Forecast,
    double Observed
)
{
    public static Losses operator +(Losses a, Losses b) =>
        new(
            a.Average + b.Average,
            a.Ours + b.Ours,
            a.Without + b.Without,
            a.Rival + b.Rival,
            a.Forecast + b.Forecast,
            a.Observed + b.Observed
        );
}

/// <summary>
/// Forecasts of whether a system fails within the horizon, by the product and by boosted trees. Both are fitted again at
/// the start of each block of time, to all that was known by then. Any failure must take a system down.
/// </summary>
internal static class Contest
{
    /// <summary>The share of a log that is only learned from.</summary>
    private const double Learning = 0.4;
    private const int Blocks = 4;
    private const double SnapshotsPerHorizon = 2.3;

    /// <param name="tried">The effect that <see cref="Losses.Without"/> goes without.</param>
    public static async Task<Losses> RunAsync(
        FleetHistory history,
        Instant start,
        EffectKinds tried = EffectKinds.Condition
    )
    {
        Duration horizon = history.Fleet.DurationOf(history.Fleet.Horizon);
        Instant[] cuts =
        [
            .. Enumerable
                .Range(0, Blocks)
                .Select(block => start + ((history.AsOf - start) * (Learning + ((1 - Learning) * block / Blocks)))),
        ];
        FittedModel[] Fit(Fleet fleet) =>
            Array.ConvertAll(cuts, cut =>
                FittedModel.Of(history with { Fleet = fleet, AsOf = cut }, CancellationToken.None)
            );

        EffectSettings effects = history.Fleet.Effects;
        FittedModel[] models = Fit(history.Fleet);
        FittedModel[] without = Fit(history.Fleet with { Effects = effects with { Kinds = effects.Kinds & ~tried } });
        Signal[] signals =
        [
            .. history.Signals.Values.SelectMany(one => one.Channels.Keys, (_, channel) => channel.Signal).Distinct(),
        ];
        List<Snapshot> snapshots = [];
        foreach (SystemHistory system in history.Systems)
        {
            for (Instant now = start + horizon; now + horizon <= history.AsOf; now += horizon / SnapshotsPerHorizon)
            {
                int block = Array.FindLastIndex(cuts, cut => cut <= now);
                var health = models[Math.Max(0, block)].Profiler.HealthOf(system, now);
                if (!health.State.IsExposed)
                {
                    continue;
                }

                double ChanceBy(FittedModel[] fits) =>
                    block < 0
                        ? 0
                        : fits[block]
                            .Forecaster.Probability(health.State, now, fits[block].Profiler.HealthOf(system, now))!
                            .Value;
                snapshots.Add(
                    new(
                        block,
                        KnownFrom: cuts.Count(cut => cut < now + horizon),
                        Failed: system.Events.Exists(e =>
                            e.Type == EventType.Failed && e.Time > now && e.Time <= now + horizon
                        ),
                        ChanceBy(models),
                        ChanceBy(without),
                        [.. FeaturesOf(history.Fleet, system, signals, start, now)]
                    )
                );
            }
        }

        double[] averages =
        [
            .. cuts.Select(
                (_, block) => snapshots.Where(one => one.KnownFrom <= block).Average(one => one.Failed ? 1.0 : 0)
            ),
        ];
        return snapshots
            .Where(one => one.Block >= 0)
            .Zip(await RivalAsync(snapshots), (one, rival) =>
                new Losses(
                    one.Loss(averages[one.Block]),
                    one.Loss(one.Ours),
                    one.Loss(one.Without),
                    one.Loss(rival),
                    one.Ours,
                    one.Failed ? 1 : 0
                )
            )
            .Aggregate((sum, next) => sum + next);
    }

    private static async Task<IEnumerable<double>> RivalAsync(List<Snapshot> snapshots)
    {
        using var folder = new TemporaryDirectory();
        await File.WriteAllLinesAsync(
            folder.PathOf("snapshots.csv"),
            snapshots.Select(one =>
                string.Join(
                    ',',
                    one.Features.Prepend(one.Failed ? 1 : 0)
                        .Prepend(one.KnownFrom)
                        .Prepend(one.Block)
                        .Select(value => (float)value)
                )
            )
        );
        string script = Repository.PathOf("tests/EsosStream.Benchmarks/Signals/rival.py");
        string printed = await ChildProcess.OutputAsync(
            new("/usr/bin/python3", [script, folder.PathOf("snapshots.csv")])
            {
                Environment = { ["OMP_NUM_THREADS"] = "1" },
            }
        );
        return printed
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => double.Parse(line, CultureInfo.InvariantCulture));
    }

    /// <summary>
    /// The system's failures so far and of late, the times since its latest failure and planned work, and its parts' ages; each reading, its ratio to its own median, and both smoothed;
    /// and each code's count over two spans.
    /// </summary>
    private static IEnumerable<double> FeaturesOf(
        Fleet fleet,
        SystemHistory system,
        Signal[] signals,
        Instant start,
        Instant now
    )
    {
        Duration horizon = fleet.DurationOf(fleet.Horizon);
        Event[] past = system.Until(now).ToArray();
        yield return past.Count(e => e.Type == EventType.Failed) / ((now - start) / horizon + 1);
        double[] Ago(EventType type) => [.. past.Where(e => e.Type == type).Select(e => (now - e.Time) / horizon)];

        double[] failures = Ago(EventType.Failed);
        foreach (double horizons in (double[])[1, 3, 10])
        {
            yield return failures.Sum(ago => Math.Exp(-ago / horizons));
        }

        yield return failures.LastOrDefault(-1);
        yield return Ago(EventType.Removed).LastOrDefault(-1);
        Instant[] renewals =
        [
            .. fleet.Components.Select(
                (_, component) =>
                    past.LastOrDefault(
                        e => e.Subject == component && e.Type is EventType.Replaced or EventType.Repaired,
                        new(start, EventType.Started)
                    ).Time
            ),
        ];
        foreach (Instant renewal in renewals)
        {
            yield return (now - renewal) / horizon;
        }

        foreach (Signal signal in signals)
        {
            (Channel channel, Point[]? all) = system.Signals.Channels.FirstOrDefault(one => one.Key.Signal == signal);
            Point[] points = Point.Until(all, now).ToArray();
            Instant from = channel.Subject.Component is { } component ? renewals[component] : default;
            Point[] Since(Duration back) => points[Point.Until(points, Instant.Max(from, now - back)).Length..];
            if (signal.Kind == SignalKind.Warning)
            {
                yield return Since(horizon / 2).Length;
                yield return Since(horizon).Length;
                continue;
            }

            double median = ArrayStatistics.MedianInplace(Array.ConvertAll(points, point => (double)point.Value));
            double latest = Since(horizon * 3) is [.., var last] ? last.Value : double.NaN;
            double smoothed = Since(horizon / 2).Select(point => (double)point.Value).Mean();
            foreach (double feature in (double[])[latest, latest / median, smoothed, smoothed / median])
            {
                yield return feature;
            }
        }
    }

    /// <param name="Block">That in which it is scored, or -1.</param>
    /// <param name="KnownFrom">The first block by which its outcome was known.</param>
    private sealed record Snapshot(
        int Block,
        int KnownFrom,
        bool Failed,
        double Ours,
        double Without,
        double[] Features
    )
    {
        public double Loss(double chance) => -Math.Log(Math.Max(1e-6, Failed ? chance : 1 - chance));
    }
}
