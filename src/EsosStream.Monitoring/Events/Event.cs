using System.Runtime.InteropServices;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Events;

/// <summary>In the order that the events of one instant apply. The numbers are stored.</summary>
public enum EventType : byte
{
    Failed = 0,
    Removed = 1,
    Repaired = 2,
    Replaced = 3,
    Stopped = 4,
    Resumed = 5,
    Started = 6,
    Heartbeat = 7,
    Idled = 8,
    Engaged = 9,
}

/// <summary>
/// Something that happened to one system. Its identity is its content, <see cref="Retracted"/> aside.
/// </summary>
/// <param name="Component">An index into the fleet's components, or <see cref="NoComponent"/>.</param>
/// <param name="Age">In time units.</param>
[StructLayout(LayoutKind.Auto)]
public readonly record struct Event(
    Instant Time,
    EventType Type,
    int Component = Event.NoComponent,
    double Age = 0,
    bool Retracted = false
)
{
    public const int NoComponent = -1;

    /// <summary>Timeline order; 0 for the same event, retracted or not.</summary>
    public static int Compare(Event left, Event right)
    {
        if (left.Time != right.Time)
        {
            return left.Time.CompareTo(right.Time);
        }

        if (left.Type != right.Type)
        {
            return (int)left.Type - (int)right.Type;
        }

        if (left.Component != right.Component)
        {
            return left.Component - right.Component;
        }

        return left.Age.CompareTo(right.Age);
    }

    public static bool NeedsComponent(EventType type) => type is <= EventType.Replaced or >= EventType.Idled;
}
