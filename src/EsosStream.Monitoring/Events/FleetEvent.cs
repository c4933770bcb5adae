using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Events;

/// <summary>An event with its address.</summary>
/// <param name="System">Empty for a heartbeat.</param>
public readonly record struct FleetEvent(Fleet Fleet, string System, Event Event)
{
    /// <summary>
    /// The record of which it is part of a version, the tag of which it is a sample, or the name of its reading or
    /// warning. With the type of a heartbeat it is a version that says nothing, or a sample of bad quality.
    /// </summary>
    public Source? Source { get; init; }

    /// <summary>Of a sample: where it came from, so that it can still be rejected when it is stored.</summary>
    public int Place { get; init; }

    /// <summary>Of a reading.</summary>
    public float Value { get; init; }

    /// <summary>Whether it is a reading or a warning, which is kept apart from the events and never folded.</summary>
    public bool IsSignal => Source?.Kind == SourceKind.Signal;

    /// <summary>Whether it stands for a version of a record that has no events, and so no time.</summary>
    public bool SaysNothing => Source?.Kind == SourceKind.Record && Event.Type == EventType.Heartbeat;
}

public enum SourceKind
{
    Record,
    Tag,
    Signal,
}

/// <summary>Something of which what is kept can change as more of it arrives.</summary>
public sealed record Source(SourceKind Kind, string Name);
