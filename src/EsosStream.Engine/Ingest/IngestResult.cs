using EsosStream.Monitoring.Feeds;

namespace EsosStream.Engine.Ingest;

public sealed record IngestResult
{
    /// <summary>Events that were new, or new versions of known ones.</summary>
    public int Stored { get; init; }

    /// <summary>Those of <see cref="Stored"/> that retract an event which has not arrived.</summary>
    public int Unmatched { get; init; }

    /// <summary>Those of <see cref="Stored"/> whose time has not come.</summary>
    public int Planned { get; init; }

    public int Repeated { get; init; }

    public int Heartbeats { get; init; }

    /// <summary>Those of good quality. The events that they change count in <see cref="Stored"/> too.</summary>
    public int Samples { get; init; }

    /// <summary>Values of readings, and warnings. Repeats cannot be told, since not all of them are kept.</summary>
    public int Signals { get; init; }

    public IReadOnlyList<RefusedSample> Refused { get; init; } = [];

    /// <summary>Records that a mapping's filter or codes leave out, and samples that are dropped.</summary>
    public int Ignored { get; init; }

    /// <summary>Rejections that were not on record yet.</summary>
    public int Rejected { get; init; }

    public TimeSpan Duration { get; init; }

    /// <summary>From the sending of the batch's first message to the commit.</summary>
    public TimeSpan Latency { get; init; }

    /// <summary>Whether anything came from outside.</summary>
    public bool HadInput => Stored + Repeated + Heartbeats + Samples + Signals + Rejected > 0;

    internal IReadOnlyList<FleetOutcome> Fleets { get; init; } = [];

    /// <summary>Partitions whose stretch does not join on to what is stored.</summary>
    internal IReadOnlyList<PartitionGap> Gaps { get; init; } = [];

    internal IngestResult And(IngestResult slice) =>
        this with
        {
            Stored = Stored + slice.Stored,
            Unmatched = Unmatched + slice.Unmatched,
            Planned = Planned + slice.Planned,
            Repeated = Repeated + slice.Repeated,
            Heartbeats = Heartbeats + slice.Heartbeats,
            Rejected = Rejected + slice.Rejected,
            Refused = [.. Refused, .. slice.Refused],
            Fleets = [.. Fleets, .. slice.Fleets],
        };
}

/// <param name="Index">The place in its message of the record that holds it.</param>
public sealed record RefusedSample(int Index, RejectedEvent Rejection);

/// <summary>What a transaction left for others to do in one fleet.</summary>
/// <param name="Queued">Whether systems wait for the state lane.</param>
internal readonly record struct FleetOutcome(string Fleet, bool Queued)
{
    /// <summary>Whether new signals may have left systems waiting for the risk lane.</summary>
    public bool Signalled { get; init; }
}
