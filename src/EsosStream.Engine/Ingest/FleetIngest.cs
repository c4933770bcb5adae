using System.Runtime.InteropServices;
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
    private readonly Totals totals = new(stored);
    private readonly long version = Random.Shared.NextInt64();
    private readonly List<Arrival> arrivals = new(log.Systems.Count);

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
        await ReadSystemsAsync(cache);
        var late = new LateEvents(transaction, stored, totals, deferBefore: MayDefer ? Holds.OldBefore(now) : null);
        await late.FoldAsync(arrivals.Where(arrival => arrival.Late > 0));
        arrivals.RemoveAll(arrival => arrival.New.IsEmpty && !late.Changed(arrival.System));
        Instant asOf = stored.AsOf(now);
        foreach (Arrival arrival in arrivals)
        {
            SystemWrite system = arrival.System;
            totals.Leave(log.Fleet, system.Fold);
            system.Fold = late.FoldOf(system)
                .Append(log.Fleet, arrival.New, totals.Done, system.Checkpoints)
                .AsOf(log.Fleet, asOf);
            totals.Enter(system.Fold);
        }

        if (
            !await SystemTable.TryWriteAsync(
                transaction,
                stored.Id,
                version,
                arrivals.ConvertAll(arrival => arrival.System)
            )
        )
        {
            return false;
        }

        int added = arrivals.Sum(arrival => arrival.New.Length) + late.New.Count;
        await EventTable.InsertAsync(transaction, stored, AppendedEvents().Concat(late.New), added);
        EventTable.Revise(transaction, stored, late.Revised);
        Stored = added + late.Revised.Count + late.StoreDeferred();
        Unmatched = lone.Count == 0 ? 0 : CountAmong(lone, AppendedEvents().Concat(late.AllNew));
        QueueChanges();

        // All writers of the fleet queue for its row, so that comes last.
        await AdvanceFleetAsync(
            arrivals.Sum(arrival => arrival.Gain) + late.Gain,
            added + late.Revised.Count > 0,
            late.Revised
        );
        await totals.StoreAsync(transaction);
        return true;
    }

    /// <summary>To be called once the transaction has committed.</summary>
    public void Remember(SystemCache cache) =>
        cache.Keep(stored.Id, version, arrivals.Select(arrival => arrival.System));

    private async Task ReadSystemsAsync(SystemCache? cache)
    {
        List<string> missing = [];
        StoredSystem?[]? cached = cache?.Find(stored.Id, [.. log.Systems.Keys]);
        foreach ((int i, (string name, List<Event> events)) in log.Systems.Index())
        {
            // Only new events trust the cache: a repeat writes nothing, so no version check would catch a wrong entry.
            if (
                cached?[i] is { } row
                && row.Unpack(log.Fleet.DesignsOf(name)) is var fold
                && !fold.HasPassed(events[0])
            )
            {
                arrivals.Add(new(new(name, row, fold), events, Late: 0));
            }
            else
            {
                missing.Add(name);
            }
        }

        if (missing.Count == 0)
        {
            return;
        }

        foreach (
            (string name, StoredSystem? row) in missing.Zip(
                await SystemTable.FindAsync(transaction, stored.Id, [.. missing])
            )
        )
        {
            SystemFold fold = row?.Unpack(log.Fleet.DesignsOf(name)) ?? SystemFold.Initial(log.Fleet, name);
            List<Event> events = log.Systems[name];
            arrivals.Add(new(new(name, row, fold), events, Late: events.FindLastIndex(fold.HasPassed) + 1));
        }
    }

    // In the order of the key, so that neighbours share a page of its index.
    private IEnumerable<SystemEvent> AppendedEvents()
    {
        long[] ids = [.. arrivals.Select(arrival => arrival.System.Id)];
        ids.AsSpan().Sort(CollectionsMarshal.AsSpan(arrivals));
        foreach ((SystemWrite system, List<Event> events, int late) in arrivals)
        {
            for (int i = late; i < events.Count; i++)
            {
                yield return new(system.Id, events[i]);
            }
        }
    }

    private int CountAmong(HashSet<(string, Event)> wanted, IEnumerable<SystemEvent> events)
    {
        Dictionary<long, string> names = arrivals.ToDictionary(
            arrival => arrival.System.Id,
            arrival => arrival.System.Name
        );
        return events.Count(e => wanted.Contains((names[e.SystemId], e.Event.Identity())));
    }

    private void QueueChanges()
    {
        ILookup<ChangeKind, Arrival> byKind = arrivals.ToLookup(arrival => KindOf(arrival.System.Fold));
        foreach (IGrouping<ChangeKind, Arrival> alike in byKind)
        {
            QueuedSystem[] systems = [.. alike.Select(arrival => ToQueued(arrival.System))];
            if (alike.Key == ChangeKind.Held)
            {
                HeldChanges.Add(transaction, stored.Id, systems, events: alike.Sum(arrival => arrival.Events.Count));
            }
            else
            {
                ChangeTable.Add(transaction, stored.Id, alike.Key, systems);
            }
        }

        bool queued = byKind.Contains(ChangeKind.Live) || byKind.Contains(ChangeKind.Down);
        Outcome = new(log.Fleet.Name, queued);
    }

    private ChangeKind KindOf(SystemFold fold)
    {
        if (log.Fleet.Alerts.Settle > TimeSpan.Zero && fold.LastTime < Holds.OldBefore(now))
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
}

/// <summary>A system, and its normalised events in a batch.</summary>
/// <param name="Late">How many of them its fold has passed. The others are certainly new.</param>
internal readonly record struct Arrival(SystemWrite System, List<Event> Events, int Late)
{
    public ReadOnlySpan<Event> New => CollectionsMarshal.AsSpan(Events)[Late..];

    /// <summary>How many of the new ones are not withdrawn.</summary>
    public int Gain
    {
        get
        {
            int gain = 0;
            foreach (Event e in New)
            {
                gain += e.IsWithdrawn ? 0 : 1;
            }

            return gain;
        }
    }
}
