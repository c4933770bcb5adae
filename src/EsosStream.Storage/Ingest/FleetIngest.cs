using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Ingest;

/// <summary>One fleet's share of an ingest transaction: its events, its systems, and the difference that they make to its statistics.</summary>
internal sealed class FleetIngest(Transaction transaction, StoredFleet stored, FleetLog log)
{
    private readonly Totals totals = new(stored);
    private readonly long version = Random.Shared.NextInt64();

    // Each system with its events that are later than all it had, and so certainly new.
    private readonly List<(SystemWrite System, List<Event> Events, int FirstNew)> touched = new(log.Systems.Count);

    /// <summary>Events that were new, or newly retracted.</summary>
    public int Stored { get; private set; }

    public int Heartbeats => log.Heartbeats.Count;

    /// <summary>False if another writer changed one of the systems meanwhile. Until they are written, what is read of them is unchecked.</summary>
    public async Task<bool> TryStoreAsync(
        SystemCache? cache,
        Dictionary<(string Fleet, string System), string> traces,
        DateTimeOffset now
    )
    {
        log.Normalise();
        await ReadSystemsAsync(cache);
        var late = new LateEvents(transaction, stored, totals);
        await late.FoldAsync(touched.Where(t => t.FirstNew > 0).Select(t => (t.System, t.Events.Take(t.FirstNew))));
        touched.RemoveAll(t => t.FirstNew == t.Events.Count && !late.Changed(t.System));
        foreach ((SystemWrite system, List<Event> events, int firstNew) in touched)
        {
            totals.Leave(system.Fold.State);
            system.Fold = late.FoldOf(system)
                .Append(log.Fleet, CollectionsMarshal.AsSpan(events)[firstNew..], totals.Done);
            totals.Enter(system.Fold.State);
        }

        List<SystemWrite> systems = touched.ConvertAll(t => t.System);
        if (!await SystemTable.TryWriteAsync(transaction, stored.Id, version, systems))
        {
            return false;
        }

        int added = touched.Sum(t => t.Events.Count - t.FirstNew) + late.New.Count;
        Stored = added + late.Retracted.Count;
        if (added > 0)
        {
            await EventTable.InsertAsync(transaction, stored.Components, NewEvents().Concat(late.New));
        }

        if (late.Retracted.Count > 0)
        {
            await EventTable.RetractAsync(transaction, stored.Components, late.Retracted);
        }

        await ChangeQueue.AddAsync(transaction, stored, systems, traces, now);

        // All writers of the fleet queue for its row, so that comes last.
        await AdvanceFleetAsync(added, late.Retracted.Select(e => e.Event));
        await totals.StoreAsync(transaction);
        return true;
    }

    /// <summary>To be called once the transaction has committed.</summary>
    public void Remember(SystemCache cache) => cache.Keep(stored.Id, version, touched.Select(t => t.System));

    private async Task ReadSystemsAsync(SystemCache? cache)
    {
        Dictionary<string, StoredSystem?> missing = [];
        StoredSystem?[]? cached = cache?.Find(stored.Id, [.. log.Systems.Keys]);
        foreach ((int i, (string name, List<Event> events)) in log.Systems.Index())
        {
            // Only new events trust the cache: a repeat writes nothing, so no version check would catch a wrong entry.
            if (cached?[i] is { } row && FoldCodec.Unpack(row.Fold) is var fold && !(fold.LastTime >= events[0].Time))
            {
                touched.Add((new(name, row, fold), events, 0));
            }
            else
            {
                missing[name] = null;
            }
        }

        if (missing.Count > 0)
        {
            await SystemTable.ReadAsync(transaction, stored.Id, [.. missing.Keys], (name, row) => missing[name] = row);
        }

        foreach ((string name, StoredSystem? row) in missing)
        {
            SystemFold fold = row is { } known ? FoldCodec.Unpack(known.Fold) : SystemFold.Initial(log.Fleet, name);
            List<Event> events = log.Systems[name];
            touched.Add(
                (
                    new(name, row, fold),
                    events,
                    new SystemHistory(name, events).Until(fold.LastTime ?? new(double.NegativeInfinity)).Length
                )
            );
        }
    }

    // In the order of the key, so that neighbours share a page of its index.
    private IEnumerable<SystemEvent> NewEvents()
    {
        long[] ids = [.. touched.Select(t => t.System.Id)];
        ids.AsSpan().Sort(CollectionsMarshal.AsSpan(touched));
        foreach ((SystemWrite system, List<Event> events, int firstNew) in touched)
        {
            for (int i = firstNew; i < events.Count; i++)
            {
                yield return new(system.Id, events[i]);
            }
        }
    }

    private async Task AdvanceFleetAsync(int added, IEnumerable<Event> retracted)
    {
        DateTime? beat = await HeartbeatTable.AddAsync(transaction, stored.Id, log.Heartbeats);
        DateTime latest = await transaction.ScalarAsync<DateTime>(
            """
            UPDATE fleets SET events = events + $2, latest = greatest(latest, $3::timestamptz, $4::timestamptz), last_received = now(),
                revision = revision + ($5 OR coalesce($4::timestamptz > coalesce(latest, '-infinity'), false))::int
            WHERE id = $1 RETURNING coalesce(latest, now())
            """,
            stored.Id,
            (long)added,
            totals.Latest,
            beat,
            Stored > 0
        );
        if (retracted.Concat(log.Heartbeats).Any(e => e.Retracted && e.Time.ToUtc() >= latest))
        {
            await HeartbeatTable.RewindClockAsync(transaction, stored.Id);
        }
    }
}
