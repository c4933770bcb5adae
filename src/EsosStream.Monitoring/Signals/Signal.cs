using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Signals;

/// <summary>The numbers are stored.</summary>
public enum SignalKind : byte
{
    Reading = 0,
    Warning = 1,
}

/// <summary>The name of a reading, or the code of a warning.</summary>
public readonly record struct Signal(SignalKind Kind, string Name);

/// <summary>One signal of one component, or of a whole system.</summary>
public readonly record struct Channel(Subject Subject, Signal Signal)
{
    public static Channel Of(in FleetEvent e) =>
        new(
            e.Event.Subject,
            new(e.Event.Type == EventType.Warning ? SignalKind.Warning : SignalKind.Reading, e.Source!.Name)
        );

    public FleetEvent EventAt(Fleet fleet, string system, Point point)
    {
        EventType type = Signal.Kind == SignalKind.Warning ? EventType.Warning : EventType.Reading;
        return new(fleet, system, new(point.Time, type, Subject, Retracted: point.IsRetracted))
        {
            Source = new(SourceKind.Signal, Signal.Name),
            Value = point.IsRetracted ? 0 : point.Value,
        };
    }
}

/// <summary>A reading or a warning, as it is kept.</summary>
/// <param name="Value">0 for a warning, and NaN for a retraction.</param>
public readonly record struct Point(Instant Time, float Value)
{
    /// <summary>A channel keeps the latest point of each such stretch of the calendar.</summary>
    public static Duration Slot { get; } = Duration.From(TimeSpan.FromMinutes(10));

    public bool IsRetracted => float.IsNaN(Value);

    /// <summary>
    /// By time. Of one instant's points a retraction comes last, and else the largest, so that any set has one latest.
    /// </summary>
    public static int Compare(Point left, Point right) =>
        (left.Time, left.IsRetracted, left.Value).CompareTo((right.Time, right.IsRetracted, right.Value));

    /// <summary>Sorts them, and keeps the latest of each slot. Doing so in stages comes to the same.</summary>
    /// <param name="slot">Zero keeps one for each instant.</param>
    public static void Thin(List<Point> points, Duration slot)
    {
        for (int i = 1; i < points.Count; i++)
        {
            if (points[i].Time <= points[i - 1].Time)
            {
                points.Sort(Compare);
                break;
            }
        }

        int kept = 0;
        for (int i = 0; i < points.Count; i++)
        {
            if (i + 1 == points.Count || !points[i].SharesSlot(points[i + 1], slot))
            {
                points[kept++] = points[i];
            }
        }

        points.RemoveRange(kept, points.Count - kept);
    }

    /// <summary>Those up to a time, of some that are in order.</summary>
    public static ReadOnlySpan<Point> Until(ReadOnlySpan<Point> points, Instant time)
    {
        int found = points.BinarySearch(new ByTime(time));
        return points[..(found < 0 ? ~found : found + 1)];
    }

    internal bool SharesSlot(Point other, Duration slot) =>
        slot == Duration.Zero
            ? Time == other.Time
            : Math.Floor(Time.Ticks / slot.Ticks) == Math.Floor(other.Time.Ticks / slot.Ticks);

    private readonly struct ByTime(Instant time) : IComparable<Point>
    {
        public int CompareTo(Point other) => time.CompareTo(other.Time);
    }
}
