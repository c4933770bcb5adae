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

    // These two are never folded, nor stored with the others.
    Reading = 10,
    Warning = 11,
}

/// <summary>Where a version of an event comes from.</summary>
public enum Provenance : byte
{
    /// <summary>It was sent as a plain event.</summary>
    Sent,

    /// <summary>Records or samples give it, and it follows them when they change.</summary>
    Derived,

    /// <summary>The same, and it was also sent with nothing added, so it stands even if they withdraw it.</summary>
    DerivedAndSent,
}

/// <summary>Tells an outage from the others of its component that end at the same time.</summary>
/// <param name="Type">That of the event which began it.</param>
public readonly record struct EndedOutage(EventType Type, Duration Length);

/// <summary>
/// Something that happened to one system. It is known by its time, type, subject, age and the outage that it ends; its
/// versions differ in <see cref="Revision"/>, <see cref="Provenance"/>, <see cref="Retracted"/> and <see cref="Until"/>.
/// </summary>
[StructLayout(LayoutKind.Auto)]
public readonly record struct Event(
    Instant Time,
    EventType Type,
    Subject Subject = default,
    double Age = 0,
    bool Retracted = false
)
{
    // Nullable values would take 24 bytes more. The end of an outage has no age, so the two share a field.
    private readonly double ageOrLength = Age;
    private readonly EventType? endedType;
    private readonly bool hasUntil;

    // Fields of value types are laid out as they are declared, so the small one goes first.
    public Subject Subject { get; init; } = Subject;

    public Instant Time { get; init; } = Time;

    private readonly Instant until;

    /// <summary>An index into the fleet's components. Ask <see cref="Subject"/> if the event may name none.</summary>
    public int Component => Subject.Component ?? NamesNoComponent();

    /// <summary>In time units.</summary>
    public double Age
    {
        get => endedType is null ? ageOrLength : 0;
        init => (ageOrLength, endedType) = (value, null);
    }

    /// <summary>Of a repair that is the stated end of one outage, and so ends no other: that outage.</summary>
    public EndedOutage? Ends
    {
        get => endedType is { } type ? new(type, new(ageOrLength)) : null;
        private init => (ageOrLength, endedType) = (value?.Length.Ticks ?? 0, value?.Type);
    }

    /// <summary>Of the versions that were sent, that with the highest stands. It is never below 0.</summary>
    public double Revision { get; init; }

    public Provenance Provenance { get; init; }

    /// <summary>
    /// When the outage or the stop that it begins ends, if its record says so. The <c>resumed</c> that such a record
    /// gives has it too, which tells it from a report that the system runs.
    /// </summary>
    public Instant? Until
    {
        get => hasUntil ? until : null;
        init => (hasUntil, until) = (value is not null, value.GetValueOrDefault());
    }

    /// <summary>Whether the fold chose its component, for want of a name.</summary>
    public bool IsAssigned { get; init; }

    public bool IsDerived => Provenance != Provenance.Sent;

    /// <summary>Whether nothing says it any more. Unlike one that a sender has retracted, it is not shown.</summary>
    public bool IsWithdrawn => IsDerived && Retracted;

    public bool IsOwnEnd => endedType is not null;

    /// <summary>Whether it is the end that the record of an outage or a stop gave.</summary>
    public bool IsStatedEnd => IsOwnEnd || (Type == EventType.Resumed && hasUntil);

    /// <summary>
    /// The event that ends this outage or stop. An outage's differs from that of any other, so that retracting one leaves
    /// the others their ends.
    /// </summary>
    public Event OwnEnd() =>
        Type == EventType.Stopped
            ? this with
            {
                Time = until,
                Type = EventType.Resumed,
                Age = 0,
            }
            : (this with { Time = until, Type = EventType.Repaired, Until = null }).AsEndOf(new(Type, until - Time));

    public Event AsEndOf(EndedOutage outage) => this with { Ends = outage };

    /// <summary>The same for all its versions.</summary>
    public Event Identity() =>
        this with
        {
            Retracted = false,
            Revision = 0,
            Provenance = Provenance.Sent,
            Until = null,
            IsAssigned = false,
        };

    /// <summary>As it was before the fold chose its component, if it did.</summary>
    public Event Unassigned() => IsAssigned ? this with { Subject = Subject.AnyComponent, IsAssigned = false } : this;

    public Event AsDerived() => this with { Revision = 0, Provenance = Provenance.Derived };

    /// <summary>The version that was sent as a plain event, if any.</summary>
    public Event? AsSent() =>
        Provenance switch
        {
            Provenance.Derived => null,
            Provenance.DerivedAndSent => Identity(),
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

        if (left.Subject != right.Subject)
        {
            return left.Subject.CompareTo(right.Subject);
        }

        // Stated ends go before a plain repair, and that of the longest outage first.
        return (left.Ends, right.Ends) switch
        {
            ({ } one, { } other) => (other.Length.Ticks, other.Type).CompareTo((one.Length.Ticks, one.Type)),
            (not null, null) => -1,
            (null, not null) => 1,
            _ => left.Age.CompareTo(right.Age),
        };
    }

    public static bool NeedsComponent(EventType type) =>
        type is <= EventType.Replaced or EventType.Idled or EventType.Engaged;

    public static bool IsSignal(EventType type) => type is EventType.Reading or EventType.Warning;

    public override string ToString() =>
        $"{Type} at {Time.Ticks}: {(Subject, Age, Ends, Until?.Ticks, Retracted, Revision, Provenance)}";

    private int NamesNoComponent() => throw new InvalidOperationException($"The event names no component: {this}.");

    // What was sent goes first, unless it says no more than that the event happened.
    private static Event MergeDerived(Event earlier, Event later)
    {
        Event? sent = later.IsDerived ? earlier.AsSent() ?? later.AsSent() : later;
        if (sent is { } said && said != said.Identity())
        {
            return said;
        }

        Event derived = later.IsDerived ? later : earlier;
        return sent is null ? derived : derived with { Provenance = Provenance.DerivedAndSent, Retracted = false };
    }
}
