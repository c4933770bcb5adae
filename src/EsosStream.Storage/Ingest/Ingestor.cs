using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Rejections;
using Npgsql;

namespace EsosStream.Storage.Ingest;

/// <summary>The one ingest transaction, for Kafka, HTTP and retries alike. Running a batch again changes nothing.</summary>
public sealed class Ingestor(FleetStore store, TimeProvider clock)
{
    /// <summary>While PostgreSQL writes one slice, the next is folded.</summary>
    private static readonly int Writers = Math.Clamp(Environment.ProcessorCount, 2, 4);

    private readonly SystemCache cache = new();

    /// <summary>Raised after each commit.</summary>
    public event Action<IngestResult>? Committed;

    /// <summary>Returns once the batch is durable.</summary>
    public async Task<IngestResult> StoreAsync(IngestBatch batch, CancellationToken cancellation)
    {
        // The last slice carries the positions, so it waits for all the others. After a crash, those are simply repeats.
        var leading = new IngestResult[batch.Slices - 1];
        await Parallel.ForAsync(
            0,
            leading.Length,
            new ParallelOptions { MaxDegreeOfParallelism = Writers, CancellationToken = cancellation },
            async (slice, token) => leading[slice] = await StoreSliceAsync(batch, slice, token)
        );
        return leading.Aggregate(await StoreSliceAsync(batch, leading.Length, cancellation), (sum, slice) =>
            sum.And(slice)
        );
    }

    private async Task<IngestResult> StoreSliceAsync(IngestBatch batch, int slice, CancellationToken cancellation)
    {
        DateTime start = clock.GetUtcNow().UtcDateTime;

        // Writers of a fleet run side by side. One that met another on a system tries again with the fleet to itself.
        for (bool alone = false; ; alone = true)
        {
            try
            {
                if (await TryStoreAsync(batch, slice, alone, cancellation) is { } result)
                {
                    DateTime end = clock.GetUtcNow().UtcDateTime;
                    result = result with
                    {
                        Duration = end - start,
                        Latency = end - (batch.SentAt < start ? batch.SentAt.Value : start),
                    };
                    Committed?.Invoke(result);
                    return result;
                }
            }
            catch (PostgresException clash) when (clash.SqlState == PostgresErrorCodes.DeadlockDetected)
            {
                // PostgreSQL has rolled this side back, and the other goes on.
            }

            if (alone)
            {
                await Task.Delay(TimeSpan.FromMilliseconds(50), clock, cancellation);
            }

            cache.Clear();
        }
    }

    private async Task<IngestResult?> TryStoreAsync(
        IngestBatch batch,
        int slice,
        bool alone,
        CancellationToken cancellation
    )
    {
        FleetLog[] logs = batch.Slice(slice);
        int count = logs.Sum(log => log.Heartbeats.Count + log.Systems.Values.Sum(events => events.Count));
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        await transaction.PreferIndexesAsync();
        List<FleetIngest> parts = [];
        foreach (FleetLog log in logs)
        {
            await transaction.LockAsync(Guard.Fleet, log.Fleet.Name, shared: !alone);
            var part = new FleetIngest(transaction, await store.ReadAsync(transaction, log.Fleet), log);
            if (!await part.TryStoreAsync(alone ? null : cache, batch.Traces, clock.GetUtcNow()))
            {
                return null;
            }

            parts.Add(part);
        }

        if (parts.Count == 0)
        {
            // A worker whose fleet file is out of date must not reject events either.
            await store.ReadAsync(transaction, store.Fleets[0]);
        }

        (int rejected, List<PartitionGap> gaps) = (0, []);
        if (slice == batch.Slices - 1)
        {
            rejected = await RejectedStore.AddAsync(transaction, batch.Rejected);
            gaps = await Positions.AdvanceAsync(transaction, batch.Stretches);
            await Positions.MarkAsync(transaction, batch.Marks.Values);
        }

        await transaction.CommitAsync();

        parts.ForEach(part => part.Remember(cache));
        (int stored, int heartbeats) = (parts.Sum(part => part.Stored), parts.Sum(part => part.Heartbeats));
        return new(
            stored,
            count - stored - heartbeats,
            heartbeats,
            rejected,
            [.. logs.Select(log => log.Fleet.Name)],
            gaps
        );
    }
}
