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

    /// <summary>A record that does not say which of several like components it means. The number is stored.</summary>
    public const int AnyComponent = -2;

    // Revisions below any that a sender can give. The numbers are stored.
    private const double OnlyDerived = -1;
    private const double DerivedAndSent = -2;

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

    /// <summary>Whether the fold chose its component, for want of a name.</summary>
    public bool IsAssigned { get; init; }

    /// <summary>Whether this version comes from records or samples, and follows them when they change.</summary>
    public bool IsDerived => Revision < 0;

    /// <summary>Whether nothing says it any more. Unlike one that a sender has retracted, it is not shown.</summary>
    public bool IsWithdrawn => IsDerived && Retracted;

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

    public Event AsDerived() => this with { Revision = OnlyDerived };

    /// <summary>The version that was sent as a plain event, if any.</summary>
    public Event? AsSent() =>
        Revision switch
        {
            OnlyDerived => null,
            DerivedAndSent => Identity(),
            _ => this,
        };

    /// <summary>
    /// Rule 2: what two versions of one event come to. Order matters only between derived ones: the other is the later.
    /// </summary>
    public Event MergedWith(Event other)
    {
        if (IsDerived || other.IsDerived)
        {
            return MergeDerived(this, other);
        }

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

    // What was sent goes first, unless it says no more than that the event happened.
    private static Event MergeDerived(Event earlier, Event later)
    {
        Event? sent = later.IsDerived ? earlier.AsSent() ?? later.AsSent() : later;
        if (sent is { } said && said != said.Identity())
        {
            return said;
        }

        Event derived = later.IsDerived ? later : earlier;
        return sent is null ? derived : derived with { Revision = DerivedAndSent, Retracted = false };
    }
}
