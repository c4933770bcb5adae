using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Rejections;

namespace EsosStream.Storage.Ingest;

/// <summary>What one ingest transaction takes in.</summary>
public sealed class IngestBatch
{
    /// <summary>More events than this make a transaction long without making it cheaper.</summary>
    public const int FullSize = 10_000;

    private readonly SortedDictionary<string, FleetLog> fleets = new(StringComparer.Ordinal);
    private FleetLog? last;

    /// <summary>Events and heartbeats, repeats included.</summary>
    public int Count { get; private set; }

    /// <summary>When its first message was sent, if that is known.</summary>
    public DateTime? SentAt { get; set; }

    public List<RejectedEvent> Rejected { get; } = [];

    /// <summary>The stretches of Kafka partitions that the batch covers.</summary>
    public List<PartitionStretch> Stretches { get; } = [];

    /// <summary>By topic.</summary>
    public Dictionary<string, TopicMark> Marks { get; } = [];

    /// <summary>In the order in which they are locked.</summary>
    internal IEnumerable<FleetLog> Fleets => fleets.Values;

    internal Dictionary<(string Fleet, string System), string> Traces { get; } = [];

    /// <param name="traceParent">The W3C trace context to hand on to any alert that follows.</param>
    public void Add(in FleetEvent e, string? traceParent = null)
    {
        if (!ReferenceEquals(last?.Fleet, e.Fleet) && !fleets.TryGetValue(e.Fleet.Name, out last))
        {
            fleets[e.Fleet.Name] = last = new(e.Fleet);
        }

        last.Add(e.System, e.Event);
        Count++;
        if (traceParent is not null)
        {
            Traces[(e.Fleet.Name, e.System)] = traceParent;
        }
    }
}

/// <param name="Stored">Events that were new, or newly retracted.</param>
/// <param name="Rejected">Rejections that were not on record yet.</param>
/// <param name="Gaps">Partitions whose stretch does not join on to what is stored, with the offset to go back to.</param>
public sealed record IngestResult(int Stored, int Repeated, int Heartbeats, int Rejected, IReadOnlyList<string> Fleets, IReadOnlyList<PartitionGap> Gaps)
{
    public TimeSpan Duration { get; init; }

    /// <summary>From the sending of the batch's first message to the commit.</summary>
    public TimeSpan Latency { get; init; }
}
