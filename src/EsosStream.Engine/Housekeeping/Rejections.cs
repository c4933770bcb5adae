using System.Runtime.CompilerServices;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Ingest;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Schemas;
using EsosStream.Messaging.Schemas;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Feeds;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Feeds;

namespace EsosStream.Engine.Housekeeping;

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
    public static async Task<RetryResult> RetryAsync(
        FleetStore store,
        RegistrySettings? schemas,
        CancellationToken cancellation
    )
    {
        await RequireInForceAsync(store, cancellation);
        return await ReadAgainAsync(store, new(store, TimeProvider.System), schemas, asked: true, cancellation);
    }

    /// <summary>
    /// Takes in those that a new fleet file lets it read. Nothing else changes: what lay in the future is still held
    /// against the time when it came.
    /// </summary>
    internal static Task TakeInAsync(
        FleetStore store,
        Ingestor ingestor,
        RegistrySettings? schemas,
        CancellationToken cancellation
    ) => ReadAgainAsync(store, ingestor, schemas, asked: false, cancellation);

    /// <summary>Stops them from marking their systems, and keeps who did it. Returns how many did mark one.</summary>
    /// <param name="ids">Null for all that mark the system that is named.</param>
    public static async Task<int> DismissAsync(
        Database database,
        long[]? ids,
        (string Fleet, string System)? marked,
        string by,
        string? note,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await database.WriteAsync(cancellation);
        List<(string Fleet, string System, long Id)> marks = await RejectedSubjectTable.DismissAsync(
            transaction,
            ids,
            marked?.Fleet,
            marked?.System
        );
        foreach (
            IGrouping<(string Fleet, string System), long> own in marks.GroupBy(
                mark => (mark.Fleet, mark.System),
                mark => mark.Id
            )
        )
        {
            string subject = own.Count() == 1 ? $"Rejection {own.First()}" : $"{own.Count():N0} rejections";
            ActionTable.Add(
                transaction,
                new(Id: 0, DateTime.UtcNow, by, ActionKind.Dismissed, own.Key.Fleet, own.Key.System, subject, note)
            );
        }

        await transaction.CommitAsync();
        return marks.DistinctBy(mark => mark.Id).Count();
    }

    private static async Task<RetryResult> ReadAgainAsync(
        FleetStore store,
        Ingestor ingestor,
        RegistrySettings? schemas,
        bool asked,
        CancellationToken cancellation
    )
    {
        using SchemaRegistry? registry = schemas is null ? null : new(schemas);
        var intake = new Intake(store.Catalog);
        RetryResult total = default;
        await foreach (List<RejectedEvent> page in PagesAsync(store.Database, cancellation))
        {
            var batch = new IngestBatch();
            List<RejectedEvent> taken = [];
            List<RejectedEvent> again = [];
            foreach (RejectedEvent e in page)
            {
                DecodedMessage decoded =
                    registry is not null && SchemaId.Of(e.Payload) is { } id
                        ? (await registry.FetchAsync(id, cancellation)).Decode(id, e.Payload)
                        : new(e.Payload);
                var context = new MessageContext(asked ? DateTimeOffset.UtcNow : e.Time)
                {
                    Topic = e.Topic,
                    DefaultFleet = e.Fleet,
                    DecodingFault = decoded.Fault,
                    HasTypes = decoded.HasTypes,
                    Arrival = e.Arrival,
                };
                if (intake.Read(decoded.Value, context, batch, e, source => source.Origin) is [var first, ..])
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
            HashSet<string> refused =
            [
                .. result.Refused.Select(sample => Convert.ToBase64String(sample.Rejection.Payload)),
            ];
            int refusedAgain = taken.RemoveAll(e => refused.Contains(Convert.ToBase64String(e.Payload)));
            await using Transaction transaction = await store.Database.WriteAsync(cancellation);
            RejectedTable.Remove(transaction, taken);
            RejectedTable.SetReasons(transaction, asked ? again : []);
            await transaction.CommitAsync();
            total = new(
                total.Taken + taken.Count,
                total.Stored + result.Stored,
                total.StillRejected + again.Count + refusedAgain
            );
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
                "The service has not been started with this fleet file. Give it to `esos serve`, and then retry.",
                mismatch
            );
        }
    }
}
