using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Feeds;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Engine.Ingest;

/// <param name="Index">The place in its message of the record that holds the sample.</param>
internal readonly record struct SampleOrigin(string Message, string? Topic, int Index);

/// <summary>What is stored in one go. A large batch is sliced by system, so that it writes each row once.</summary>
public sealed class IngestBatch
{
    /// <summary>More events than this make a transaction long without making it cheaper.</summary>
    internal const int SliceSize = 10_000;

    private const int MostEvents = 200_000;
    private const int MostRejected = 10_000;
    private const int MostBytes = 24 << 20;
    private const int BytesAroundEvent = 64;
    private const int BytesOfTrace = 200;

    private readonly List<FleetEvent>?[] slots = new List<FleetEvent>?[256];
    private readonly List<RejectedEvent> rejected = [];
    private readonly List<SampleOrigin> origins = [];
    private long bytes;

    /// <summary>Events, samples and heartbeats, repeats included.</summary>
    internal int Count { get; private set; }

    /// <inheritdoc cref="IngestResult.Samples"/>
    internal int Samples { get; private set; }

    /// <inheritdoc cref="IngestResult.Signals"/>
    internal int Signals { get; private set; }

    /// <inheritdoc cref="IngestResult.Ignored"/>
    internal int Ignored { get; set; }

    /// <summary>Kept with the events, if a person sent them.</summary>
    public UserAction? Action { get; set; }

    /// <summary>Keeps what was sent, in the events' transaction, if it was sent under an import's name.</summary>
    public Action<Transaction>? Import { get; init; }

    /// <summary>All that it holds, in no set order.</summary>
    public IEnumerable<FleetEvent> Events => slots.SelectMany(slot => slot ?? []);

    /// <inheritdoc cref="FleetIngest.MayDefer"/>
    internal bool MayDefer { get; init; } = true;

    internal bool IsEmpty => Count + rejected.Count == 0;

    /// <summary>Whether it holds as much as a worker should keep in memory.</summary>
    internal bool IsFull => Count >= MostEvents || rejected.Count >= MostRejected || bytes >= MostBytes;

    /// <summary>When its first message was sent, if that is known.</summary>
    internal DateTime? SentAt { get; set; }

    internal IReadOnlyList<RejectedEvent> Rejected => rejected;

    /// <summary>The stretches of Kafka partitions that the batch covers.</summary>
    internal List<PartitionStretch> Stretches { get; } = [];

    /// <summary>By topic.</summary>
    internal Dictionary<string, TopicMark> Marks { get; } = [];

    /// <summary>
    /// Each is a transaction. A batch that leaves a record of itself is not sliced, so that the record and the events
    /// are stored together or not at all.
    /// </summary>
    internal int Slices => Action is null && Import is null ? Math.Min(slots.Length, 1 + (Count / SliceSize)) : 1;

    internal Dictionary<(string Fleet, string System), string> Traces { get; } = [];

    /// <param name="traceParent">The W3C trace context to hand on to any alert that follows.</param>
    internal void Add(in FleetEvent e, string? traceParent = null)
    {
        // A record's versions may be of different systems.
        (slots[SlotOf(e.Source is { Kind: SourceKind.Record } record ? record.Name : e.System)] ??= []).Add(e);
        Samples += e is { Source.Kind: SourceKind.Tag, Event.Type: not EventType.Heartbeat } ? 1 : 0;
        Signals += e.IsSignal ? 1 : 0;
        Count++;
        bytes += BytesAroundEvent + (2 * e.System.Length);
        if (traceParent is not null)
        {
            Traces[(e.Fleet.Name, e.System)] = traceParent;
            bytes += BytesOfTrace;
        }
    }

    /// <summary>The same for a sample, which may yet be rejected when it is stored.</summary>
    internal void Add(in FleetEvent sample, SampleOrigin origin, string? traceParent)
    {
        origins.Add(origin);
        Add(sample with { Place = origins.Count - 1 }, traceParent);
    }

    internal SampleOrigin OriginOf(FleetEvent sample) => origins[sample.Place];

    internal void Reject(RejectedEvent e)
    {
        rejected.Add(e);
        bytes += e.Payload.Length;
    }

    internal void ForgetRejected() => rejected.Clear();

    /// <summary>
    /// An empty batch, which takes over this one's lists if they are long. In a backlog, new ones would live just long
    /// enough to cost the collector most.
    /// </summary>
    internal IngestBatch Recycle()
    {
        var empty = new IngestBatch();
        if (Count >= SliceSize)
        {
            Array.ForEach(slots, slot => slot?.Clear());
            slots.CopyTo(empty.slots, 0);
        }

        return empty;
    }

    /// <summary>All the events of some systems, by fleet, in the order in which fleets are locked.</summary>
    internal FleetLog[] Slice(int index)
    {
        SortedDictionary<string, FleetLog> fleets = new(StringComparer.Ordinal);
        FleetLog? last = null;
        int firstSlot = index * slots.Length / Slices;
        int endSlot = (index + 1) * slots.Length / Slices;
        foreach (List<FleetEvent>? slot in slots.AsSpan(firstSlot..endSlot))
        {
            foreach (FleetEvent e in slot ?? [])
            {
                if (!ReferenceEquals(last?.Fleet, e.Fleet) && !fleets.TryGetValue(e.Fleet.Name, out last))
                {
                    last = new(e.Fleet);
                    fleets[e.Fleet.Name] = last;
                }

                last.Add(e);
            }
        }

        return [.. fleets.Values];
    }

    // The same in every process: systems created in one slice get neighbouring pages, and should meet again.
    private static int SlotOf(string system)
    {
        uint hash = 0;
        foreach (char c in system)
        {
            hash = (hash + c) * 0x9E3779B1;
        }

        return (int)(hash >> 24);
    }
}
