using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Signals;

/// <summary>One system's readings and warnings that stand, each channel's in order of time.</summary>
public sealed class SystemSignals(IReadOnlyDictionary<Channel, Point[]> channels)
{
    public static SystemSignals None { get; } = new(new Dictionary<Channel, Point[]>());

    public IReadOnlyDictionary<Channel, Point[]> Channels => channels;
}

/// <summary>Gathers one fleet's readings and warnings, in any order and with any repeats.</summary>
/// <param name="slot">See <see cref="Point.Thin"/>.</param>
public sealed class SignalLog(Duration slot)
{
    private readonly Dictionary<(string System, Channel Channel), List<Point>> series = [];

    /// <summary>Elapsed times may count cycles, of which ten minutes mean nothing, so there all points are kept.</summary>
    public SignalLog(Fleet fleet)
        : this(fleet.Elapsed ? Duration.Zero : Point.Slot) { }

    public bool IsEmpty => series.Count == 0;

    /// <summary>What is kept, retractions included.</summary>
    public IEnumerable<(string System, Channel Channel, List<Point> Points)> Kept()
    {
        foreach (((string system, Channel channel), List<Point> points) in series)
        {
            Point.Thin(points, SlotOf(channel));
            yield return (system, channel, points);
        }
    }

    /// <summary>The time of the latest point that stands.</summary>
    public Instant? Latest() =>
        Kept()
            .Max(one =>
                one.Points.FindLastIndex(point => !point.IsRetracted) is >= 0 and int last
                    ? one.Points[last].Time
                    : (Instant?)null
            );

    public void Add(in FleetEvent e) =>
        Add(e.System, Channel.Of(e), [new(e.Event.Time, e.Event.Retracted ? float.NaN : e.Value)]);

    public void Add(string system, Channel channel, ReadOnlySpan<Point> points)
    {
        List<Point> kept = CollectionsMarshal.GetValueRefOrAddDefault(series, (system, channel), out _) ??= new(
            points.Length
        );
        foreach (Point point in points)
        {
            if (kept is not [.., var last] || !last.SharesSlot(point, SlotOf(channel)))
            {
                kept.Add(point);
            }
            else if (Point.Compare(point, last) > 0)
            {
                kept[^1] = point;
            }
        }
    }

    public void Add(SignalLog other)
    {
        foreach (((string system, Channel channel), List<Point> points) in other.series)
        {
            Add(system, channel, CollectionsMarshal.AsSpan(points));
        }
    }

    public IReadOnlyDictionary<string, SystemSignals> BySystem() =>
        Kept()
            .Select(one => (one.System, one.Channel, Points: one.Points.FindAll(point => !point.IsRetracted).ToArray()))
            .Where(one => one.Points.Length > 0)
            .GroupBy(one => one.System)
            .ToDictionary(
                system => system.Key,
                system => new SystemSignals(system.ToDictionary(one => one.Channel, one => one.Points))
            );

    // A longer slot loses little of a reading, but would lose whole warnings.
    private Duration SlotOf(Channel channel) =>
        channel.Signal.Kind == SignalKind.Warning ? Duration.Min(slot, Point.Slot) : slot;
}
