using System.Collections.Concurrent;
using System.Text.Json.Serialization;
using System.Threading.RateLimiting;
using EsosStream.Engine;
using EsosStream.Engine.Ingest;
using EsosStream.Formats;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Storage;
using EsosStream.Storage.Sources;

namespace EsosStream.Api;

/// <param name="Index">The record's place in the request, from 0.</param>
internal sealed record RejectedRecord(int Index, string Reason);

/// <param name="Stored">Events that were new, or new versions of known ones.</param>
internal sealed record EventsReceipt(int Stored, int Repeated, int Heartbeats, IReadOnlyList<RejectedRecord> Rejected)
{
    /// <summary>Retractions of events that have not arrived. They are kept, in case those still do.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Unmatched { get; init; }

    /// <summary>Samples of good quality. The events that they change count in <see cref="Stored"/> too.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Samples { get; init; }

    /// <summary>Records that the fleet's mapping leaves out, and samples that it drops.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Ignored { get; init; }
}

/// <summary>POST /api/v1/events: the same reader and the same transaction as Kafka's events.</summary>
internal sealed class EventsRoute(FleetCatalog catalog, Worker worker, RequestLimits limits, TimeProvider clock)
{
    /// <summary>A body up to this size is read at once, so that slow uploads do not hold up a sensor's event.</summary>
    private const int SmallBody = 64 << 10;

    private readonly ConcurrentBag<Intake> intakes = [];

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost("/events", (EventsRoute route, HttpContext context, string? fleet, string? import) =>
                route.TakeAsync(context.Request, fleet, import, context.RequestAborted)
            )
            .WithName("sendEvents")
            .WithTags("Events")
            .WithSummary("Takes one event, an array or JSON Lines, and answers once they are durable");
        api.MapGet("/imports", ListImportedAsync)
            .WithName("listImported")
            .WithTags("Events")
            .WithSummary("The requests that were sent under an import's name, one a page, compressed with gzip")
            .WithMetadata(new AccessPolicy.OpenToWriters());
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

    private async Task<EventsReceipt> TakeAsync(
        HttpRequest request,
        string? fleet,
        string? import,
        CancellationToken cancellation
    )
    {
        CheckEncoding(request);
        using var body = new MemoryStream();
        bool whole = await ReadAsync(request, body, SmallBody, cancellation);
        using RateLimitLease? room = whole ? null : await limits.HoldingLargeBody.AcquireAsync(1, cancellation);
        if (!whole && !await ReadAsync(request, body, Limits.MessageBytes, cancellation))
        {
            throw Problems.TooLarge();
        }

        if (body.Length == 0)
        {
            throw new InputException("The request has no body. Send one event, an array or JSON Lines.");
        }

        var context = new MessageContext(clock.GetUtcNow())
        {
            DefaultFleet = string.IsNullOrEmpty(fleet) ? null : fleet,
            Headers = [.. request.Headers.Select(header => KeyValuePair.Create(header.Key, header.Value.ToString()))],
        };
        ReadOnlyMemory<byte> bytes = body.GetBuffer().AsMemory(0, (int)body.Length);
        if (import is not null)
        {
            await worker.Ingestor.RememberAsync(Checked(import), bytes, cancellation);
        }

        return await StoreAsync(bytes, context, cancellation);
    }

    private async Task<EventsReceipt> StoreAsync(
        ReadOnlyMemory<byte> body,
        MessageContext context,
        CancellationToken cancellation
    )
    {
        using RateLimitLease lease = await limits.Storing.AcquireAsync(1, cancellation);
        Intake intake = intakes.TryTake(out Intake? idle) ? idle : new(catalog);
        var batch = new IngestBatch();
        RejectedRecord[] rejected =
        [
            .. intake
                .Read(body.Span, context, batch, "POST /api/v1/events", origin => origin)
                .Select(rejection => new RejectedRecord(rejection.Index, rejection.Reason)),
        ];

        // One that read a large body would keep its large lists.
        if (body.Length <= SmallBody)
        {
            intakes.Add(intake);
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
            Unmatched = result.Unmatched,
            Ignored = result.Ignored,
        };
    }

    private static void CheckEncoding(HttpRequest request)
    {
        // Decompression removes the header of an encoding that it knows.
        if (request.Headers.ContentEncoding.ToString() is not ("" or "identity"))
        {
            throw new BadHttpRequestException(
                "Content-Encoding may be gzip, deflate or br.",
                StatusCodes.Status415UnsupportedMediaType
            );
        }
    }

    /// <summary>Reads on, and tells whether the body ended within this many bytes.</summary>
    private static async Task<bool> ReadAsync(
        HttpRequest request,
        MemoryStream body,
        int most,
        CancellationToken cancellation
    )
    {
        byte[] chunk = new byte[16 << 10];
        try
        {
            while (body.Length <= most)
            {
                int length = await request.Body.ReadAsync(chunk, cancellation);
                if (length == 0)
                {
                    return true;
                }

                body.Write(chunk, 0, length);
            }

            return false;
        }
        catch (InvalidOperationException) when (body.Length + chunk.Length > Limits.MessageBytes)
        {
            // How the limit shows when it is reached by decompressing.
            return false;
        }
        catch (Exception broken) when (broken is InvalidDataException or InvalidOperationException)
        {
            throw new InputException("The body is cut short, or is not compressed as its Content-Encoding says.");
        }
    }
}
