using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Sources;

public readonly record struct Tag(string System, Subject Subject, string Name)
{
    public Event EventAt(Instant time, EventType type) => new(time, type, Subject);

    public FleetEvent SampleAt(Fleet fleet, Instant time, EventType type) =>
        new(fleet, System, EventAt(time, type)) { Source = new(SourceKind.Tag, Name) };
}

/// <summary>A sample as it arrives.</summary>
/// <param name="Type">That of a heartbeat if its quality is bad.</param>
/// <param name="Place">See <see cref="FleetEvent.Place"/>.</param>
public readonly record struct Reading(Instant Time, EventType Type, int Place = 0)
{
    public bool IsGood => Type != EventType.Heartbeat;
}

/// <summary>Why a sample is kept for good. The numbers are stored.</summary>
[Flags]
public enum SampleRoles : byte
{
    None = 0,

    /// <summary>It is its tag's first, or differs from the one before, and so is an event.</summary>
    Change = 1,

    /// <summary>
    /// It was the first when older history began to arrive. More of that may go before it at any time.
    /// </summary>
    AfterGap = 2,

    /// <summary>That history has got as far as this one.</summary>
    BeforeGap = 4,
}

/// <summary>A sample as it is kept.</summary>
public readonly record struct KeptSample(Instant Time, EventType Type, SampleRoles Roles = SampleRoles.None)
{
    public bool IsChange => Roles.HasFlag(SampleRoles.Change);
}
