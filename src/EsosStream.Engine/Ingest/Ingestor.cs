using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Feeds;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Ingest;

/// <summary>
/// The one ingest transaction, for Kafka, HTTP and retries alike. Running a batch again changes nothing.
/// </summary>
public sealed class Ingestor(FleetStore store, TimeProvider clock)
{
    /// <summary>While PostgreSQL writes one slice, the next is folded.</summary>
    private static readonly int Writers = Math.Clamp(Environment.ProcessorCount, 2, 4);

    private static readonly TimeSpan RetryAfterConflict = TimeSpan.FromMilliseconds(50);

    private readonly SystemCache cache = new();

    /// <summary>Raised after each commit.</summary>
    public event Action<IngestResult>? Committed;

    /// <summary>
    /// Writers of a fleet run side by side. One that met another tries again with the fleet to itself.
    /// </summary>
    private enum Access
    {
        Shared,
        Exclusive,
    }

    /// <summary>Returns once the batch is durable.</summary>
    public async Task<IngestResult> StoreAsync(IngestBatch batch, CancellationToken cancellation)
    {
        if (batch.Slices == 1)
        {
            return await StoreAsync(() => batch.Slice(0), closes: true);
        }

        var slices = new IngestResult[batch.Slices];
        var options = new ParallelOptions { MaxDegreeOfParallelism = Writers, CancellationToken = cancellation };
        await Parallel.ForAsync(0, slices.Length, options, async (slice, _) =>
            slices[slice] = await StoreAsync(() => batch.Slice(slice), closes: false)
        );

        // The positions wait for every slice. After a crash, the slices' events are repeats.
        return slices.Aggregate(await StoreAsync(() => [], closes: true), (sum, slice) => sum.And(slice));

        // Storing uses the logs up, so each attempt makes them anew.
        Task<IngestResult> StoreAsync(Func<FleetLog[]> logs, bool closes) =>
            CommitAsync(
                (transaction, access) => TryStoreAsync(transaction, access, batch, logs(), closes),
                batch.SentAt,
                cancellation
            );
    }

    /// <summary>
    /// Stores a person's change that depends on what is stored. No other writer of the fleet runs between its reads and
    /// its commit, and all that went before is folded in, as its own events are.
    /// </summary>
    internal async Task AmendAsync(
        Fleet fleet,
        Func<Transaction, StoredFleet, Task<(IEnumerable<FleetEvent> Events, UserAction Action)>> decide,
        CancellationToken cancellation
    )
    {
        await FoldDeferredAsync(fleet, cancellation);
        await CommitAsync(TryAmendAsync, sentAt: null, cancellation);

        async Task<IngestResult?> TryAmendAsync(Transaction transaction, Access _)
        {
            StoredFleet stored = await LockAsync(transaction, Access.Exclusive, fleet);
            (IEnumerable<FleetEvent> events, UserAction action) = await decide(transaction, stored);
            var batch = new IngestBatch { Action = action, MayDefer = false };
            foreach (FleetEvent e in events)
            {
                batch.Add(e);
            }

            return await TryStoreAsync(transaction, Access.Exclusive, batch, batch.Slice(0), closes: true);
        }
    }

    /// <summary>Folds in all that is deferred of a fleet, a system at a time.</summary>
    internal async Task FoldDeferredAsync(Fleet fleet, CancellationToken cancellation)
    {
        List<long> systems = await store.Database.ReadAsync(
            snapshot => DeferredEventTable.SystemsAsync(snapshot, fleet.Name),
            cancellation
        );
        foreach (long system in systems)
        {
            await FoldKeptAsync(
                fleet,
                (transaction, stored) => TakeDeferredAsync(transaction, stored, system),
                cancellation
            );
        }
    }

    /// <summary>Folds in the planned events whose time has come.</summary>
    internal Task FoldDueAsync(Fleet fleet, CancellationToken cancellation) =>
        FoldKeptAsync(
            fleet,
            (transaction, stored) => PlanIngest.TakeDueAsync(transaction, stored, Instant.From(clock.GetUtcNow())),
            cancellation
        );

    /// <summary>The same, but it only reads if there are none. An event may have brought a stated end within reach.</summary>
    internal async Task FoldAnyDueAsync(Fleet fleet, CancellationToken cancellation)
    {
        List<string> due = await store.Database.ReadAsync(
            snapshot => PlannedEventTable.FleetsWithDueAsync(snapshot, [fleet], Instant.From(clock.GetUtcNow())),
            cancellation
        );
        if (due.Contains(fleet.Name))
        {
            await FoldDueAsync(fleet, cancellation);
        }
    }

    private static async Task<FleetLog> TakeDeferredAsync(Transaction transaction, StoredFleet stored, long systemId)
    {
        var log = new FleetLog(stored.Fleet);
        foreach ((string system, Event e) in await DeferredEventTable.TakeAsync(transaction, stored, systemId))
        {
            log.Add(system, e);
        }

        return log;
    }

    /// <param name="attempt">Commits, or returns null if another writer changed one of its systems meanwhile.</param>
    private async Task<IngestResult> CommitAsync(
        Func<Transaction, Access, Task<IngestResult?>> attempt,
        DateTime? sentAt,
        CancellationToken cancellation
    )
    {
        DateTime start = clock.GetUtcNow().UtcDateTime;
        IngestResult? result = await TryAsync(Access.Shared);
        while (result is null)
        {
            cache.Clear();
            result = await TryAsync(Access.Exclusive);
            if (result is null)
            {
                await Task.Delay(RetryAfterConflict, clock, cancellation);
            }
        }

        DateTime end = clock.GetUtcNow().UtcDateTime;
        result = result with { Duration = end - start, Latency = end - (sentAt < start ? sentAt.Value : start) };
        Committed?.Invoke(result);
        return result;

        async Task<IngestResult?> TryAsync(Access access)
        {
            try
            {
                await using Transaction transaction = await store.Database.WriteAsync(cancellation);
                transaction.PreferIndexes();
                return await attempt(transaction, access);
            }
            catch (Exception error) when (DatabaseError.IsDeadlock(error))
            {
                return null;
            }
        }
    }

    /// <param name="closes">Whether the batch's positions and rejections go with these events.</param>
    private async Task<IngestResult?> TryStoreAsync(
        Transaction transaction,
        Access access,
        IngestBatch batch,
        FleetLog[] logs,
        bool closes
    )
    {
        int heartbeats = logs.Sum(log => log.Heartbeats.Count);
        int received = logs.Sum(log =>
            log.Systems.Values.Sum(events => events.Count)
            + log.Sources.Records.Values.Sum(record => record.Parts.Count())
        );
        List<FleetIngest> parts = [];
        List<FleetOutcome> outcomes = [];
        List<RefusedSample> refused = [];
        int planned = 0;

        // Before any lock, since this takes time, and waits for any other writer of the same body.
        batch.Import?.Invoke(transaction);

        foreach (FleetLog log in logs)
        {
            StoredFleet stored = await LockAsync(transaction, access, log.Fleet);
            var sources = new SourceIngest(transaction, stored, log, store.Catalog.InputOf(log.Fleet).Lateness);
            await sources.RunAsync();
            refused.AddRange(sources.Refused.Select(sample => Intake.Refuse(sample, batch.OriginOf(sample))));
            if (await SignalIngest.TryStoreAsync(transaction, stored, log, clock.GetUtcNow()) is not { } signals)
            {
                return null;
            }

            List<(string, Event)> plans = await PlanIngest.KeepBackAsync(
                transaction,
                stored,
                log,
                Instant.From(clock.GetUtcNow())
            );

            var part = new FleetIngest(transaction, stored, log, clock.GetUtcNow())
            {
                Traces = batch.Traces,
                MayDefer = batch.MayDefer,
                SignalsChanged = signals.Changed,
            };
            if (!await part.TryStoreAsync(access == Access.Shared ? cache : null))
            {
                return null;
            }

            // After its events, which may have had a system held.
            bool queued = PlanIngest.QueueChanged(transaction, stored, plans);
            outcomes.Add(
                new(log.Fleet.Name, queued || part.Outcome.Queued) { Signalled = signals.Queue(transaction, stored) }
            );
            planned += plans.Count;
            parts.Add(part);
        }

        if (parts.Count == 0)
        {
            // A worker whose fleet file is out of date must not reject events either.
            await LockAsync(transaction, Access.Shared, store.Fleets[0]);
        }

        int storedEvents = planned + parts.Sum(part => part.Stored);
        var result = new IngestResult
        {
            Stored = storedEvents,
            Planned = planned,
            Unmatched = parts.Sum(part => part.Unmatched),
            Repeated = Math.Max(0, received - storedEvents),
            Refused = refused,
            Rejected = await RejectedTable.AddAsync(transaction, refused.ConvertAll(sample => sample.Rejection)),
            Heartbeats = heartbeats,
            Fleets = outcomes,
        };
        if (closes)
        {
            if (batch.Action is { } action)
            {
                ActionTable.Add(transaction, action);
            }

            Positions.AddMarks(transaction, batch.Marks.Values);
            result = result with
            {
                Ignored = batch.Ignored,
                Samples = batch.Samples,
                Signals = batch.Signals,
                Rejected = result.Rejected + await RejectedTable.AddAsync(transaction, batch.Rejected),
                Gaps = await Positions.AdvanceAsync(transaction, batch.Stretches),
            };
        }

        await transaction.CommitAsync();
        parts.ForEach(part => part.Remember(cache));
        return result;
    }

    private Task<IngestResult> FoldKeptAsync(
        Fleet fleet,
        Func<Transaction, StoredFleet, Task<FleetLog>> take,
        CancellationToken cancellation
    )
    {
        return CommitAsync(TryFoldAsync, sentAt: null, cancellation);

        async Task<IngestResult?> TryFoldAsync(Transaction transaction, Access access)
        {
            StoredFleet stored = await LockAsync(transaction, access, fleet);
            var part = new FleetIngest(transaction, stored, await take(transaction, stored), clock.GetUtcNow())
            {
                WereKept = true,
                MayDefer = false,
            };
            if (!await part.TryStoreAsync(cache: null))
            {
                return null;
            }

            await transaction.CommitAsync();
            part.Remember(cache);
            return new() { Fleets = [part.Outcome] };
        }
    }

    private Task<StoredFleet> LockAsync(Transaction transaction, Access access, Fleet fleet)
    {
        if (access == Access.Shared)
        {
            transaction.LockShared(LockKind.Events, fleet.Name);
        }
        else
        {
            transaction.Lock(LockKind.Events, fleet.Name);
        }

        return store.ReadAsync(transaction, fleet);
    }
}
