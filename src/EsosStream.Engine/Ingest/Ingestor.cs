using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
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
                attempt => new BatchIngest(attempt, batch, clock).TryStoreAsync(logs(), closes),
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

        async Task<IngestResult?> TryAmendAsync(IngestAttempt attempt)
        {
            attempt = attempt with { IsExclusive = true };
            StoredFleet stored = await attempt.LockAsync(fleet);
            (IEnumerable<FleetEvent> events, UserAction action) = await decide(attempt.Transaction, stored);
            var batch = new IngestBatch { Action = action, MayDefer = false };
            foreach (FleetEvent e in events)
            {
                batch.Add(e);
            }

            return await new BatchIngest(attempt, batch, clock).TryStoreAsync(batch.Slice(0), closes: true);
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
        Func<IngestAttempt, Task<IngestResult?>> attempt,
        DateTime? sentAt,
        CancellationToken cancellation
    )
    {
        DateTime start = clock.GetUtcNow().UtcDateTime;
        IngestResult? result = await TryAsync(exclusive: false);
        while (result is null)
        {
            cache.Clear();
            result = await TryAsync(exclusive: true);
            if (result is null)
            {
                await Task.Delay(RetryAfterConflict, clock, cancellation);
            }
        }

        DateTime end = clock.GetUtcNow().UtcDateTime;
        result = result with { Duration = end - start, Latency = end - (sentAt < start ? sentAt.Value : start) };
        Committed?.Invoke(result);
        return result;

        async Task<IngestResult?> TryAsync(bool exclusive)
        {
            try
            {
                await using Transaction transaction = await store.Database.WriteAsync(cancellation);
                transaction.PreferIndexes();
                return await attempt(new(transaction, store, cache, exclusive));
            }
            catch (Exception error) when (DatabaseError.IsDeadlock(error))
            {
                return null;
            }
        }
    }

    private Task<IngestResult> FoldKeptAsync(
        Fleet fleet,
        Func<Transaction, StoredFleet, Task<FleetLog>> take,
        CancellationToken cancellation
    )
    {
        return CommitAsync(TryFoldAsync, sentAt: null, cancellation);

        async Task<IngestResult?> TryFoldAsync(IngestAttempt attempt)
        {
            StoredFleet stored = await attempt.LockAsync(fleet);
            FleetLog log = await take(attempt.Transaction, stored);
            var part = new FleetIngest(attempt.Transaction, stored, log, clock.GetUtcNow())
            {
                WereKept = true,
                MayDefer = false,
            };
            if (!await part.TryStoreAsync(cache: null))
            {
                return null;
            }

            await attempt.CommitAsync([part]);
            return new() { Fleets = [part.Outcome] };
        }
    }
}
