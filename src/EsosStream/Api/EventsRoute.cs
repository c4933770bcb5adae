using System.Collections.Concurrent;
using System.Text.Json.Serialization;
using System.Threading.RateLimiting;
using EsosStream.Engine;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Ingest;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Service;
using EsosStream.Storage;
using EsosStream.Storage.Sources;

namespace EsosStream.Api;

/// <summary>A record of a request that could not be read.</summary>
/// <param name="Index">The record's place in the request, from 0.</param>
/// <param name="Reason">Why it could not be read.</param>
internal sealed record RejectedRecord(int Index, string Reason);

/// <summary>What came of the records in a request.</summary>
/// <param name="Stored">Events that were new, or new versions of known ones.</param>
/// <param name="Repeated">Events that were stored already.</param>
/// <param name="Heartbeats">How many heartbeats there were.</param>
/// <param name="Rejected">The records that could not be read.</param>
internal sealed record EventsReceipt(int Stored, int Repeated, int Heartbeats, IReadOnlyList<RejectedRecord> Rejected)
{
    /// <summary>Retractions of events that have not arrived. They are kept, in case those still do.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Unmatched { get; init; }

    /// <summary>Those of the stored events whose time has not come.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Planned { get; init; }

    /// <summary>Samples of good quality. The events that they change count as stored too.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Samples { get; init; }

    /// <summary>Values of readings, and warnings, repeats included. They do not count as stored.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Signals { get; init; }

    /// <summary>Records that the fleet's mapping leaves out, and samples that it drops.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Ignored { get; init; }
}

/// <summary>POST /api/v1/events: the same reader and the same transaction as Kafka's events.</summary>
internal sealed class EventsRoute(Worker worker, RequestLimits limits, TimeProvider clock)
{
    private readonly ConcurrentBag<Intake> intakes = [];

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost(
                "/events",
                (EventsRoute route, HttpContext context, string? fleet, string? import, string? by, string? note) =>
                    route.TakeAsync(
                        context.Request,
                        fleet,
                        import,
                        by is null && Caller.Of(context).Rights.HasFlag(Rights.Send)
                            ? null
                            : Signature.Of(context, by, note),
                        context.RequestAborted
                    )
            )
            .WithName("sendEvents")
            .WithTags("Events")
            .WithSummary("Takes one event, an array or JSON Lines, and answers once they are durable")
            .WithMetadata(new AccessPolicy.OpenToSenders());
        api.MapGet("/imports", ListImportedAsync)
            .WithName("listImported")
            .WithTags("Events")
            .WithSummary("The requests that were sent under an import's name, one a page, compressed with gzip")
            .WithMetadata(new AccessPolicy.OpenToSenders());
    }

    private static Task<Page<byte[]>> ListImportedAsync(
        string import,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    ) =>
        worker.Database.ReadAsync(
            snapshot => ImportTable.NextAsync(snapshot, Checked(import), page.Position() ?? 0),
            cancellation
        );

    private static string Checked(string import) =>
        Names.Fault(import) is { } fault ? throw new InputException($"The name of the import {fault}.") : import;

    /// <param name="signature">Given if a person sends them, and that is to be kept.</param>
    private async Task<EventsReceipt> TakeAsync(
        HttpRequest request,
        string? fleet,
        string? import,
        Signature? signature,
        CancellationToken cancellation
    )
    {
        using var body = new RequestBody();
        await body.ReadAsync(request, limits, cancellation);
        if (body.Bytes.IsEmpty)
        {
            throw new InputException("The request has no body. Send one event, an array or JSON Lines.");
        }

        var context = new MessageContext(clock.GetUtcNow())
        {
            DefaultFleet = string.IsNullOrEmpty(fleet) ? null : fleet,
            Headers = [.. request.Headers.Select(header => KeyValuePair.Create(header.Key, header.Value.ToString()))],
        };

        string? name = import is null ? null : Checked(import);
        var batch = new IngestBatch
        {
            Import = name is null ? null : transaction => ImportTable.Add(transaction, name, body.Bytes.Span),
        };
        return await StoreAsync(body.Bytes, context, batch, signature, cancellation);
    }

    /// <param name="kept">Empty, but for what is to be kept with the events.</param>
    public Task<EventsReceipt> StoreAsync(
        ReadOnlyMemory<byte> body,
        MessageContext context,
        IngestBatch kept,
        Signature? signature,
        CancellationToken cancellation
    ) =>
        worker.AcrossReloadsAsync(
            () =>
                TryStoreAsync(
                    body,
                    context,
                    new() { Import = kept.Import, Action = kept.Action },
                    signature,
                    cancellation
                ),
            cancellation
        );

    private async Task<EventsReceipt> TryStoreAsync(
        ReadOnlyMemory<byte> body,
        MessageContext context,
        IngestBatch batch,
        Signature? signature,
        CancellationToken cancellation
    )
    {
        using RateLimitLease lease = await limits.Storing.AcquireAsync(1, cancellation);
        FleetCatalog catalog = worker.Catalog;
        Intake intake = intakes.TryTake(out Intake? idle) && idle.Catalog == catalog ? idle : new(catalog);
        RejectedRecord[] rejected =
        [
            .. intake
                .Read(body.Span, context, batch, "POST /api/v1/events", origin => origin)
                .Select(rejection => new RejectedRecord(rejection.Index, rejection.Reason)),
        ];

        // One that read a large body would keep its large lists.
        if (body.Length <= RequestBody.Small)
        {
            intakes.Add(intake);
        }

        // A name that was unknown may be in a file that has just been saved.
        if (rejected.Length > 0 && await worker.ReplacesAsync(catalog, cancellation))
        {
            throw new FleetFileMismatchException("The fleet file has changed.");
        }

        if (signature is not null)
        {
            // Half of a correction would be a retraction.
            batch.Action = rejected is [var first, ..]
                ? throw new InputException($"Nothing was stored. {first.Reason}.")
                : EventActions.Of([.. batch.Events], signature, context.Now.UtcDateTime);
        }

        IngestResult result = await worker.Ingestor.StoreAsync(batch, cancellation);
        rejected =
        [
            .. rejected,
            .. result.Refused.Select(sample => new RejectedRecord(sample.Index, sample.Rejection.Reason)),
        ];
        return new(result.Stored - result.Unmatched, result.Repeated, result.Heartbeats, rejected)
        {
            Samples = result.Samples - result.Refused.Count,
            Signals = result.Signals,
            Unmatched = result.Unmatched,
            Planned = result.Planned,
            Ignored = result.Ignored,
        };
    }
}
