using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Signals;

public enum SensorStatus
{
    Working,
    Silent,
    Stuck,
}

/// <summary>A series of readings up to a time, with what its system did meanwhile.</summary>
internal readonly ref struct Readings(ReadOnlySpan<Point> points, Subject subject, RunLog runs, Instant now)
{
    public ReadOnlySpan<Point> Points { get; } = Point.Until(points, now);

    public Subject Subject { get; } = subject;

    public RunLog Runs { get; } = runs;

    public Instant Now { get; } = now;
}

/// <summary>A part's recent readings, smoothed over three lengths of time.</summary>
internal readonly record struct Levels(double Latest, double Recent, double Earlier);

/// <summary>What all of a fleet's readings of one name have in common.</summary>
/// <param name="Lowest">With <paramref name="Highest"/>, the range outside which a value is absurd.</param>
/// <param name="IsProportional">Whether it is held against its usual level as a ratio, and not as a difference.</param>
/// <param name="Step">The usual time between two readings.</param>
/// <param name="LongestRun">More equal readings in a row than this do not come by chance.</param>
internal sealed record Sensor(float Lowest, float Highest, bool IsProportional, Duration Step, int LongestRun)
{
    /// <summary>How many horizons back a reading or a warning still counts.</summary>
    public const double Memory = 3;

    private const int MissedReadings = 4;
    private const int UsualSample = 63;

    /// <summary>
    /// By the number of components out, how far a reading moves for that reason alone. It is taken out, since the load
    /// ratio has it already.
    /// </summary>
    public double[] ByLoad { get; init; } = [0];

    /// <summary>How far back its readings are needed.</summary>
    public Duration Reach(Duration horizon) => Duration.Max(horizon * Memory, Step * 8) + Patience(Step, horizon);

    public bool IsAbsurd(Point point) => point.Value < Lowest || point.Value > Highest;

    /// <summary>0 for a value that is as usual.</summary>
    public double Against(double value, double usual) =>
        IsProportional && usual > 0 ? (value / usual) - 1 : value - usual;

    /// <summary>The median of an even sample of them; null if none counts.</summary>
    public double? UsualOf(in Readings readings)
    {
        Span<double> sample = stackalloc double[UsualSample];
        int taken = Math.Min(UsualSample, readings.Points.Length);
        int count = 0;
        for (int i = 0; i < taken; i++)
        {
            if (ValueOf(readings.Points[(int)((long)i * readings.Points.Length / taken)], readings) is { } value)
            {
                sample[count++] = value;
            }
        }

        sample[..count].Sort();
        return count == 0 ? null : (sample[count / 2] + sample[(count - 1) / 2]) / 2;
    }

    /// <param name="renewed">When the part came in. Earlier readings are of another.</param>
    /// <param name="levels">Null unless it is working, and has been read since then.</param>
    public SensorStatus Read(in Readings readings, Instant? renewed, Duration horizon, out Levels? levels)
    {
        ReadOnlySpan<Point> points = readings.Points[
            (renewed is { } from ? Point.Until(readings.Points, from).Length : 0)..
        ];
        points = points[Point.Until(points, readings.Now - Reach(horizon)).Length..];
        while (!points.IsEmpty && ValueOf(points[^1], readings) is null)
        {
            points = points[..^1];
        }

        levels = null;
        Duration step = StepOf(readings.Points);
        Instant heard = points.IsEmpty
            ? new[] { renewed, readings.Now - Reach(horizon) }.Max()!.Value
            : points[^1].Time;
        if (readings.Runs.HasRun(readings.Subject, heard, readings.Now, Patience(step, horizon)))
        {
            return SensorStatus.Silent;
        }

        if (!points.IsEmpty && IsStuck(points, readings, horizon))
        {
            return SensorStatus.Stuck;
        }

        levels = points.IsEmpty ? null : Smooth(points, readings, horizon, step);
        return SensorStatus.Working;
    }

    private static Duration Patience(Duration step, Duration horizon) =>
        Duration.Max(step * MissedReadings, horizon / 6);

    /// <summary>Null for a reading that is absurd, or was taken while its part stood still.</summary>
    private double? ValueOf(Point point, in Readings readings)
    {
        if (IsAbsurd(point) || readings.Runs.OutCountAt(point.Time, readings.Subject) is not { } outCount)
        {
            return null;
        }

        double byLoad = ByLoad[Math.Min(outCount, ByLoad.Length - 1)];
        return IsProportional ? point.Value / (1 + byLoad) : point.Value - byLoad;
    }

    /// <summary>The median of its last few gaps, since one system may be read less often than the others.</summary>
    private Duration StepOf(ReadOnlySpan<Point> points)
    {
        Span<double> gaps = stackalloc double[5];
        if (points.Length <= gaps.Length)
        {
            return Step;
        }

        for (int i = 1; i <= gaps.Length; i++)
        {
            gaps[i - 1] = (points[^i].Time - points[^(i + 1)].Time).Ticks;
        }

        gaps.Sort();
        return Duration.Max(Step, new(gaps[gaps.Length / 2]));
    }

    // A part that has stopped reads 0 until its failure is logged, which is worth knowing for a while.
    private bool IsStuck(ReadOnlySpan<Point> points, in Readings readings, Duration horizon)
    {
        Point last = points[^1];
        Duration least = horizon / (last.Value == 0 ? 2 : 6);
        int run = 0;
        for (int i = points.Length - 1; i >= 0 && points[i].Value == last.Value; i--)
        {
            if (ValueOf(points[i], readings) is not null && ++run > LongestRun && last.Time - points[i].Time >= least)
            {
                return true;
            }
        }

        return false;
    }

    private Levels Smooth(ReadOnlySpan<Point> points, in Readings readings, Duration horizon, Duration step)
    {
        ReadOnlySpan<Duration> scales =
        [
            horizon / 24,
            Duration.Max(horizon / 5, step),
            Duration.Max(horizon, step * 4),
        ];
        Span<double> sums = stackalloc double[scales.Length];
        Span<double> weights = stackalloc double[scales.Length];
        foreach (Point point in points)
        {
            if (ValueOf(point, readings) is not { } value)
            {
                continue;
            }

            for (int i = 0; i < scales.Length; i++)
            {
                // Weights that fall to nothing over four scales, much as an exponential's do, at a fraction of the cost.
                double left = Math.Max(0, 1 - ((points[^1].Time - point.Time) / scales[i] / 4));
                sums[i] += left * left * left * value;
                weights[i] += left * left * left;
            }
        }

        return new(sums[0] / weights[0], sums[1] / weights[1], sums[2] / weights[2]);
    }
}
