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
/// Something that happened to one system. It is known by its time, type, component and age; its versions differ in
/// <see cref="Revision"/>, <see cref="Retracted"/> and <see cref="Until"/>.
/// </summary>
/// <param name="Component">An index into the fleet's components, or <see cref="NoComponent"/>.</param>
/// <param name="Age">In time units. Below 0, it marks the end of one outage: see <see cref="OwnEnd"/>.</param>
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

    // Apart, they take eight bytes less than a nullable does.
    private readonly bool hasUntil;
    private readonly Instant until;

    /// <summary>The version with the highest stands.</summary>
    public double Revision { get; init; }

    /// <summary>Of a failure or a removal: when the outage that it begins ends, if its record says so.</summary>
    public Instant? Until
    {
        get => hasUntil ? until : null;
        init => (hasUntil, until) = (value is not null, value.GetValueOrDefault());
    }

    /// <summary>Whether it is a repair that ends only the outages which last until its time.</summary>
    public bool IsOwnEnd => Age < 0;

    /// <summary>
    /// The repair that ends this outage. Its age tells it from that of any other outage, so that retracting one leaves
    /// the others their ends. The number is stored.
    /// </summary>
    public Event OwnEnd() =>
        new(until, EventType.Repaired, Component, -1 - (2 * (until - Time).Ticks) - (int)Type, Retracted)
        {
            Revision = Revision,
        };

    /// <summary>The same for all its versions.</summary>
    public Event Identity() => new(Time, Type, Component, Age);

    /// <summary>Rule 2: what two versions of one event come to, in whichever order they arrive.</summary>
    public Event MergedWith(Event other)
    {
        if (Revision != other.Revision)
        {
            return Revision > other.Revision ? this : other;
        }

        return this with
        {
            Retracted = Retracted || other.Retracted,
            Until = Until is null || other.Until > Until ? other.Until : Until,
        };
    }

    /// <summary>Timeline order; 0 for versions of the same event.</summary>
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
