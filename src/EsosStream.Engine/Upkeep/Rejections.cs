using System.Runtime.CompilerServices;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Ingest;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Feeds;
using EsosStream.Storage;
using EsosStream.Storage.Feeds;

namespace EsosStream.Engine.Upkeep;

/// <param name="Taken">Rejected events that could be read this time.</param>
/// <param name="Stored">How many new events they held.</param>
public readonly record struct RetryResult(long Taken, long Stored, long StillRejected);

/// <summary>Work on the events that were rejected.</summary>
public static class Rejections
{
    /// <summary>All of them with their whole payloads, newest first, in pages of a bounded size.</summary>
    public static async IAsyncEnumerable<List<RejectedEvent>> PagesAsync(
        Database database,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        long? before = null;
        while (
            await database.ReadAsync(snapshot => RejectedTable.PageAsync(snapshot, before), cancellation)
                is [.., var last] page
        )
        {
            yield return page;
            before = last.Id;
        }
    }

    /// <summary>Reads them all again under the fleet file in force.</summary>
    public static async Task<RetryResult> RetryAsync(FleetStore store, CancellationToken cancellation)
    {
        await RequireInForceAsync(store, cancellation);
        var ingestor = new Ingestor(store, TimeProvider.System);
        var intake = new Intake(store.Catalog);
        RetryResult total = default;
        await foreach (List<RejectedEvent> page in PagesAsync(store.Database, cancellation))
        {
            var batch = new IngestBatch();
            List<RejectedEvent> taken = [];
            List<RejectedEvent> again = [];
            foreach (RejectedEvent e in page)
            {
                var context = new MessageContext(DateTimeOffset.UtcNow) { Topic = e.Topic, DefaultFleet = e.Fleet };
                if (intake.Read(e.Payload, context, batch, e, source => source.Origin) is [var first, ..])
                {
                    again.Add(e with { Reason = first.Reason });
                }
                else
                {
                    taken.Add(e);
                }
            }

            // They are on record already. One leaves the record only after its events are durable.
            batch.ForgetRejected();
            IngestResult result = await ingestor.StoreAsync(batch, cancellation);
            await using Transaction transaction = await store.Database.WriteAsync(cancellation);
            RejectedTable.Remove(transaction, taken);
            RejectedTable.SetReasons(transaction, again);
            await transaction.CommitAsync();
            total = new(total.Taken + taken.Count, total.Stored + result.Stored, total.StillRejected + again.Count);
        }

        return total;
    }

    private static async Task RequireInForceAsync(FleetStore store, CancellationToken cancellation)
    {
        try
        {
            await store.CheckAsync(cancellation);
        }
        catch (FleetFileMismatchException mismatch)
        {
            throw new InputException(
                "The service has not been started with this fleet file. Restart `esos serve` with it, and then retry.",
                mismatch
            );
        }
    }
}
