using System.Collections.Concurrent;
using System.Text.Json.Serialization;
using System.Threading.RateLimiting;
using EsosStream.Engine;
using EsosStream.Engine.Ingest;
using EsosStream.Formats;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring;

namespace EsosStream.Api;

/// <param name="Index">The record's place in the request, from 0.</param>
internal sealed record RejectedRecord(int Index, string Reason);

/// <param name="Stored">Events that were new, or new versions of known ones.</param>
internal sealed record EventsReceipt(int Stored, int Repeated, int Heartbeats, IReadOnlyList<RejectedRecord> Rejected)
{
    /// <summary>Retractions of events that have not arrived. They are kept, in case those still do.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Unmatched { get; init; }

    /// <summary>Records that the fleet's mapping leaves out.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Ignored { get; init; }
}

/// <summary>POST /api/v1/events: the same reader and the same transaction as Kafka's events.</summary>
internal sealed class EventsRoute(FleetCatalog catalog, Worker worker, RequestLimits limits, TimeProvider clock)
{
    /// <summary>A body up to this size is read at once, so that slow uploads do not hold up a sensor's event.</summary>
    private const int SmallBody = 64 << 10;

    private readonly ConcurrentBag<Intake> intakes = [];

    public static void Map(IEndpointRouteBuilder api) =>
        api.MapPost("/events", (EventsRoute route, HttpContext context, string? fleet) =>
                route.TakeAsync(context.Request, fleet, context.RequestAborted)
            )
            .WithName("sendEvents")
            .WithTags("Events")
            .WithSummary("Takes one event, an array or JSON Lines, and answers once they are durable");

    private async Task<EventsReceipt> TakeAsync(HttpRequest request, string? fleet, CancellationToken cancellation)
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
        return await StoreAsync(body.GetBuffer().AsMemory(0, (int)body.Length), context, cancellation);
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
        return new(result.Stored - result.Unmatched, result.Repeated, result.Heartbeats, rejected)
        {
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
