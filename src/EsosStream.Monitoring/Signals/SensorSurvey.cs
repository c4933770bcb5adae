using EsosStream.Monitoring.Time;
using MathNet.Numerics.Statistics;

namespace EsosStream.Monitoring.Signals;

/// <summary>A system that has signals, with when its components ran.</summary>
internal sealed record WatchedSystem(string Name, SystemSignals Signals, RunLog Runs);

/// <summary>One of the signals that a fleet's model looks at.</summary>
/// <param name="Sensor">Null for a warning.</param>
internal sealed record Input(Signal Signal, Sensor? Sensor);

/// <summary>Finds a fleet's signals, and what is ordinary for each of its readings.</summary>
internal static class SensorSurvey
{
    public const int MostReadings = 64;
    public const int MostWarnings = 256;

    /// <summary>About this many of a name's readings are looked at.</summary>
    private const int SampleSize = 8000;

    private const int FewestAtLoad = 10;
    private const int MostLoads = 4;

    /// <summary>Of each kind the most frequent go first, and those past its limit are left over.</summary>
    public static (Input[] Inputs, Signal[] LeftOver) Of(IEnumerable<WatchedSystem> systems, Instant asOf)
    {
        IGrouping<Signal, Series>[] all =
        [
            .. systems
                .OrderBy(system => system.Name, StringComparer.Ordinal)
                .SelectMany(
                    system => system.Signals.Channels.OrderBy(one => one.Key.Subject),
                    (system, one) =>
                        new Series(one.Key, one.Value.AsMemory(0, Point.Until(one.Value, asOf).Length), system.Runs)
                )
                .Where(series => series.Points.Length > 0)
                .GroupBy(series => series.Channel.Signal)
                .OrderByDescending(signal => signal.Sum(series => (long)series.Points.Length))
                .ThenBy(signal => (signal.Key.Name, signal.Key.Kind).ToString(), StringComparer.Ordinal),
        ];
        Input[] inputs =
        [
            .. all.Where(one => one.Key.Kind == SignalKind.Reading)
                .Take(MostReadings)
                .Select(one => new Input(one.Key, SensorOf([.. one]))),
            .. all.Where(one => one.Key.Kind == SignalKind.Warning)
                .Take(MostWarnings)
                .Select(one => new Input(one.Key, null)),
        ];
        return (inputs, [.. all.Select(one => one.Key).Except(inputs.Select(input => input.Signal))]);
    }

    private static Sensor SensorOf(Series[] all)
    {
        Taken[][] samples =
        [
            .. all.Where((_, i) => i % (1 + (all.Length * 16 / SampleSize)) == 0)
                .Select(series => series.Sample(Math.Max(16, SampleSize / all.Length)))
                .Where(sample => sample.Length > 0),
        ];
        if (samples.Length == 0)
        {
            return new(float.MinValue, float.MaxValue, IsProportional: false, Duration.Zero, int.MaxValue);
        }

        double[] values = [.. samples.SelectMany(sample => sample, (_, one) => one.Value).Order()];
        (double low, double middle, double high) = (
            values[values.Length / 10],
            values[values.Length / 2],
            values[values.Length * 9 / 10]
        );

        // A count that is mostly 0 has no scale by which to call a value absurd.
        double room = middle == low ? float.MaxValue : Math.Max(30 * (high - low), 12 * Math.Abs(middle));
        double lowest = low > 0 && middle > low ? -high : low - room;
        double[] usuals = [.. samples.Select(sample => sample.Select(one => one.Value).Median()).Order()];
        double[] gaps = [.. samples.SelectMany(sample => sample).Select(one => one.Gap?.Ticks).OfType<double>()];
        double repeats = samples
            .Select(sample => (sample.Count(one => one.Repeats) + 0.5) / (sample.Length + 1))
            .Median();
        var sensor = new Sensor(
            (float)Math.Max(float.MinValue, lowest),
            (float)Math.Min(float.MaxValue, high + room),
            IsProportional: low > 0 && usuals[usuals.Length / 20] > middle / 10,
            Step: new(gaps.Length == 0 ? 0 : gaps.Median()),
            LongestRun: (int)Math.Clamp(2 * Math.Log(1e-4) / Math.Log(repeats), 5, int.MaxValue)
        );
        return sensor with { ByLoad = ByLoad(sensor, all) };
    }

    /// <summary>Medians, since the parts that are left running are more often sick too.</summary>
    private static double[] ByLoad(Sensor sensor, Series[] all)
    {
        List<double>[] changes = [.. Enumerable.Range(0, MostLoads).Select(_ => new List<double>())];
        foreach (Series series in all.Where(series => series.Runs.Runs.Exists(run => run.OutCount > 0)))
        {
            double usual = series.Sample(32).Where(one => one.OutCount == 0).Select(one => one.Value).Median();
            foreach (Run run in series.Runs.Runs.Where(run => run.OutCount > 0 && double.IsFinite(usual)))
            {
                ReadOnlySpan<Point> points = Point.Until(series.Points.Span, run.To);
                points = points[Point.Until(points, run.From).Length..];
                for (int i = 0; i < points.Length; i += 1 + (points.Length / 4))
                {
                    if (series.Runs.OutCountAt(points[i].Time, series.Channel.Subject) is not null)
                    {
                        changes[Math.Min(run.OutCount, MostLoads - 1)].Add(sensor.Against(points[i].Value, usual));
                    }
                }
            }
        }

        double[] byLoad = new double[MostLoads];
        for (int outCount = 1; outCount < MostLoads; outCount++)
        {
            double change = changes[outCount].Count < FewestAtLoad ? byLoad[outCount - 1] : changes[outCount].Median();
            byLoad[outCount] = sensor.IsProportional ? Math.Max(-0.9, change) : change;
        }

        return byLoad;
    }

    /// <param name="Gap">Since the reading before; null for the first.</param>
    private readonly record struct Taken(double Value, int OutCount, Duration? Gap, bool Repeats);

    private sealed record Series(Channel Channel, ReadOnlyMemory<Point> Points, RunLog Runs)
    {
        /// <summary>Evenly spread, of those that were taken while it ran.</summary>
        public Taken[] Sample(int size)
        {
            List<Taken> sample = [];
            ReadOnlySpan<Point> points = Points.Span;
            for (int i = points.Length - 1; i >= 0; i -= 1 + (points.Length / size))
            {
                if (Runs.OutCountAt(points[i].Time, Channel.Subject) is { } outCount)
                {
                    Point? before = i > 0 ? points[i - 1] : null;
                    sample.Add(
                        new(points[i].Value, outCount, points[i].Time - before?.Time, points[i].Value == before?.Value)
                    );
                }
            }

            return [.. sample];
        }
    }
}
