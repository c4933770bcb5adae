using EsosStream.Engine.Fleets;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Ingest;

/// <summary>
/// One fleet's share of an ingest transaction: its events, its systems, and what they add to its statistics.
/// </summary>
internal sealed class FleetIngest(Transaction transaction, StoredFleet stored, FleetLog log, DateTimeOffset now)
{
    private readonly TotalsChange totals = new(stored);
    private readonly long version = Random.Shared.NextInt64();
    private readonly Instant asOf = stored.AsOf(now);
    private readonly Instant? holdBefore = log.Fleet.Alerts.Settle > TimeSpan.Zero ? Holds.OldBefore(now) : null;
    private readonly List<Folded> folded = new(log.Systems.Count);
    private readonly List<SystemBatch> withLateEvents = [];
    private readonly List<Checkpoint> checkpoints = [];
    private int appended;

    // Those of them that are not withdrawn.
    private int gain;

    /// <summary>The trace context to hand on for each system.</summary>
    public Dictionary<(string Fleet, string System), string> Traces { get; init; } = [];

    /// <summary>Whether these events were deferred or planned, and do not come from outside.</summary>
    public bool WereKept { get; init; }

    /// <summary>Whether a long refold of old events may be put off.</summary>
    public bool MayDefer { get; init; }

    /// <summary>Whether the same transaction has changed what is kept of readings and warnings.</summary>
    public bool SignalsChanged { get; init; }

    /// <inheritdoc cref="IngestResult.Stored"/>
    public int Stored { get; private set; }

    /// <inheritdoc cref="IngestResult.Unmatched"/>
    public int Unmatched { get; private set; }

    public FleetOutcome Outcome { get; private set; }

    /// <summary>False if another writer changed one of the systems meanwhile.</summary>
    public async Task<bool> TryStoreAsync(SystemCache? cache)
    {
        HashSet<(string, Event)> lone = [.. log.LoneRetractions()];
        log.Normalise();
        await ReadAndAppendAsync(cache);
        var late = new LateEvents(transaction, stored, totals, deferBefore: MayDefer ? Holds.OldBefore(now) : null);
        await late.FoldAsync(withLateEvents);
        foreach (SystemBatch batch in withLateEvents)
        {
            if (late.Changed.TryGetValue(batch.Id, out Refolded? refolded))
            {
                checkpoints.AddRange(refolded.Checkpoints);
                Append(batch, refolded.Fold);
            }
            else if (!batch.New.IsEmpty)
            {
                Append(batch, batch.Fold);
            }
        }

        if (!await SystemTable.TryWriteAsync(transaction, stored.Id, version, folded.ConvertAll(one => one.System)))
        {
            return false;
        }

        int added = appended + late.New.Count;
        await EventTable.InsertAsync(transaction, stored, AppendedEvents().Concat(late.New), added);
        EventTable.Revise(transaction, stored, late.Revised);
        Stored = added + late.Revised.Count + late.StoreDeferred();
        Unmatched = lone.Count == 0 ? 0 : CountAmong(lone, AppendedEvents().Concat(late.AllNew));
        QueueChanges();

        // All writers of the fleet queue for its row, so that comes last.
        await AdvanceFleetAsync(gain + late.Gain, added + late.Revised.Count > 0, late.Revised);
        await totals.StoreAsync(transaction);
        return true;
    }

    /// <summary>To be called once the transaction has committed.</summary>
    public void Remember(SystemCache cache) => cache.Keep(stored.Id, version, folded.Select(one => one.System));

    /// <summary>Appends the events of the systems that have no late ones, and sets the others aside.</summary>
    private async Task ReadAndAppendAsync(SystemCache? cache)
    {
        List<string> missing = [];
        StoredSystem?[]? cached = cache?.Find(stored.Id, [.. log.Systems.Keys]);
        foreach ((int i, (string name, List<Event> events)) in log.Systems.Index())
        {
            // Only new events trust the cache: a repeat writes nothing, so no version check would catch a wrong entry.
            if (cached?[i] is { } row && BatchOf(name, row, events) is { Late: 0 } batch)
            {
                Append(batch, batch.Fold);
            }
            else
            {
                missing.Add(name);
            }
        }

        StoredSystem?[] rows =
            missing.Count == 0 ? [] : await SystemTable.FindAsync(transaction, stored.Id, [.. missing]);
        foreach ((string name, StoredSystem? row) in missing.Zip(rows))
        {
            SystemBatch batch = BatchOf(name, row, log.Systems[name]);
            if (batch.Late == 0)
            {
                Append(batch, batch.Fold);
            }
            else
            {
                withLateEvents.Add(batch);
            }
        }
    }

    private SystemBatch BatchOf(string name, StoredSystem? row, List<Event> events) =>
        new(name, row, row?.Unpack(log.Fleet.DesignsOf(name)) ?? SystemFold.Initial(log.Fleet, name), events);

    /// <summary>
    /// Does all that needs a system's states at one go. Those of a whole slice would leave the processor's cache, and
    /// outlive a collection.
    /// </summary>
    /// <param name="from">Its fold, with its late events.</param>
    private void Append(in SystemBatch batch, SystemFold from)
    {
        totals.Leave(log.Fleet, batch.Fold);
        SystemFold fold = from.Append(log.Fleet, batch.New, totals.Done, checkpoints).AsOf(log.Fleet, asOf);
        totals.Enter(fold);
        folded.Add(new(new(batch.Name, batch.Row, fold, [.. checkpoints]), batch.Events, batch.Late, KindOf(fold)));
        checkpoints.Clear();
        foreach (Event e in batch.New)
        {
            appended++;
            gain += e.IsWithdrawn ? 0 : 1;
        }
    }

    // In the order of the key, so that neighbours share a page of its index.
    private IEnumerable<SystemEvent> AppendedEvents()
    {
        long[] ids = [.. folded.Select(one => one.System.Id)];
        int[] places = [.. Enumerable.Range(0, ids.Length)];
        Array.Sort(ids, places);
        foreach ((long id, int place) in ids.Zip(places))
        {
            (_, List<Event> events, int late, _) = folded[place];
            for (int i = late; i < events.Count; i++)
            {
                yield return new(id, events[i]);
            }
        }
    }

    private int CountAmong(HashSet<(string, Event)> wanted, IEnumerable<SystemEvent> events)
    {
        Dictionary<long, string> names = folded.ToDictionary(one => one.System.Id, one => one.System.Name);
        return events.Count(e => wanted.Contains((names[e.SystemId], e.Event.Identity())));
    }

    private void QueueChanges()
    {
        bool queued = false;
        foreach (ChangeKind kind in folded.Select(one => one.Kind).Distinct())
        {
            IEnumerable<Folded> alike = folded.Where(one => one.Kind == kind);
            QueuedSystem[] systems = [.. alike.Select(one => ToQueued(one.System))];
            if (kind == ChangeKind.Held)
            {
                HeldChanges.Add(transaction, stored.Id, systems, events: alike.Sum(one => one.Events.Count));
            }
            else
            {
                ChangeTable.Add(transaction, stored.Id, kind, systems);
                queued = true;
            }
        }

        Outcome = new(log.Fleet.Name, queued);
    }

    private ChangeKind KindOf(SystemFold fold)
    {
        if (fold.LastTime < holdBefore)
        {
            return ChangeKind.Held;
        }

        return fold.State.Condition == Condition.Down ? ChangeKind.Down : ChangeKind.Live;
    }

    private QueuedSystem ToQueued(SystemWrite system) =>
        new(system.Id, Traces.Count == 0 ? null : Traces.GetValueOrDefault((log.Fleet.Name, system.Name)));

    private async Task AdvanceFleetAsync(int added, bool changed, List<SystemEvent> revised)
    {
        var advance = new FleetAdvance(
            Added: new(added, totals.Failures),
            LatestEvent: totals.Latest,
            LatestHeartbeat: await HeartbeatTable.AddAsync(transaction, stored.Id, log.Heartbeats),
            StatisticsChanged: changed || SignalsChanged,
            Received: !WereKept
        )
        {
            Watched = log.WatchedUntil(),
        };
        Instant? latest = await FleetTable.AdvanceAsync(transaction, stored.Id, advance);
        if (revised.Select(e => e.Event).Concat(log.Heartbeats).Any(e => e.Retracted && e.Time >= latest))
        {
            Instant?[] health =
            [
                await SystemTable.LatestEventAsync(transaction, stored),
                await HeartbeatTable.LatestAsync(transaction, stored.Id),
            ];
            FleetTable.SetLatest(transaction, stored.Id, health.Max());
        }
    }

    /// <summary>A row to write, with its <see cref="SystemBatch"/>'s events and the queue that it is to join.</summary>
    private readonly record struct Folded(SystemWrite System, List<Event> Events, int Late, ChangeKind Kind);
}
