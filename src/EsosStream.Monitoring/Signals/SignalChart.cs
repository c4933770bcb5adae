using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using MathNet.Numerics.Statistics;

namespace EsosStream.Monitoring.Signals;

/// <summary>One point of a series.</summary>
/// <param name="Time">That of the last reading or warning that it stands for.</param>
/// <param name="Value">The median of those readings, or the number of those warnings.</param>
public sealed record SignalPoint(DateTime Time, float Value);

/// <summary>One reading or warning code of a system over time.</summary>
/// <param name="Name">The reading's name, or the warning's code.</param>
/// <param name="Kind">Whether it is a reading or a warning.</param>
/// <param name="Component">Null if it is of the whole system.</param>
/// <param name="Median">Of a reading over the whole period.</param>
/// <param name="Points">Its values, oldest first.</param>
public sealed record SignalSeries(
    string Name,
    SignalKind Kind,
    string? Component,
    float? Median,
    IReadOnlyList<SignalPoint> Points
);

/// <summary>A system's readings and warnings over a period.</summary>
/// <param name="From">When the period begins.</param>
/// <param name="To">When it ends.</param>
/// <param name="Signals">One series for each reading and each code.</param>
public sealed record SignalChart(
    string Fleet,
    string System,
    DateTime From,
    DateTime To,
    IReadOnlyList<SignalSeries> Signals
)
{
    /// <param name="points">The period is cut into this many steps, each of which gives one point at most.</param>
    public static SignalChart Of(
        Fleet fleet,
        string system,
        SystemSignals signals,
        Instant start,
        Instant end,
        int points
    )
    {
        SignalSeries SeriesOf(Channel channel, Point[] all)
        {
            Point[] within = Array.FindAll(all, point => point.Time >= start && point.Time <= end);
            bool isReading = channel.Signal.Kind == SignalKind.Reading;
            return new(
                channel.Signal.Name,
                channel.Signal.Kind,
                channel.Subject.NameIn(fleet),
                isReading ? within.Select(point => point.Value).Median() : null,
                [
                    .. from point in within
                    group point by Math.Min(
                        points - 1,
                        (int)(points * ((point.Time - start) / (end - start)))
                    ) into step
                    select new SignalPoint(
                        step.Last().Time.ToUtc(),
                        isReading ? step.Select(one => one.Value).Median() : step.Count()
                    ),
                ]
            );
        }

        return new(
            fleet.Name,
            system,
            start.ToUtc(),
            end.ToUtc(),
            [
                .. signals
                    .Channels.OrderBy(one => (one.Key.Signal.Kind, one.Key.Subject))
                    .ThenBy(one => one.Key.Signal.Name, StringComparer.Ordinal)
                    .Select(one => SeriesOf(one.Key, one.Value))
                    .Where(series => series.Points.Count > 0),
            ]
        );
    }
}
