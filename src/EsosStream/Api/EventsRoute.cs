using System.Collections.Concurrent;
using System.Text.Json;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Messaging;
using EsosStream.Monitoring;
using EsosStream.Storage.Ingest;
using Microsoft.AspNetCore.Http.Metadata;

namespace EsosStream.Api;

/// <param name="Index">The record's place in the request, from 0.</param>
internal sealed record RejectedRecord(int Index, string Reason);

/// <param name="Stored">Events that were new, or newly retracted.</param>
internal sealed record EventsReceipt(int Stored, int Repeated, int Heartbeats, IReadOnlyList<RejectedRecord> Rejected);

/// <summary>POST /api/v1/events: the same reader and the same transaction as Kafka's events.</summary>
internal sealed class EventsRoute(FleetCatalog catalog, Ingestor ingestor, TimeProvider clock) : IDisposable
{
    // Bounds the bodies in memory, and the connections that senders can take from Kafka's ingest.
    private readonly SemaphoreSlim turns = new(6);
    private readonly ConcurrentBag<Intake> intakes = [];

    public static void Map(IEndpointRouteBuilder api) =>
        api.MapPost("/events", (EventsRoute route, HttpContext context, string? fleet) => route.TakeAsync(context.Request, fleet, context.RequestAborted))
            .WithTags("Events").WithSummary("Takes one event, an array or JSON Lines, and answers once they are durable")
            .WithMetadata(new AcceptsMetadata(["*/*"], typeof(JsonElement)));

    public void Dispose() => turns.Dispose();

    private async Task<EventsReceipt> TakeAsync(HttpRequest request, string? fleet, CancellationToken cancellation)
    {
        var context = new MessageContext(clock.GetUtcNow())
        {
            DefaultFleet = fleet,
            Headers = [.. request.Headers.Select(header => KeyValuePair.Create(header.Key, header.Value.ToString()))],
        };
        await turns.WaitAsync(cancellation);
        Intake intake = intakes.TryTake(out Intake? idle) ? idle : new(catalog);
        try
        {
            var batch = new IngestBatch();
            ArraySegment<byte> body = await ReadBodyAsync(request, cancellation);
            RejectedRecord[] rejected =
                [.. intake.Read(body, context, batch, "POST /api/v1/events", origin => origin).Select(rejection => new RejectedRecord(rejection.Index, rejection.Reason))];
            IngestResult result = await ingestor.StoreAsync(batch, cancellation);
            return new(result.Stored, result.Repeated, result.Heartbeats, rejected);
        }
        finally
        {
            intakes.Add(intake);
            turns.Release();
        }
    }

    private static async Task<ArraySegment<byte>> ReadBodyAsync(HttpRequest request, CancellationToken cancellation)
    {
        using var body = new MemoryStream();
        try
        {
            await request.Body.CopyToAsync(body, cancellation);
        }
        catch (InvalidDataException)
        {
            throw new InputException("The body is not compressed as its Content-Encoding says.");
        }
        catch (InvalidOperationException tooLong)
        {
            // How the limit shows when it is reached by decompressing.
            throw new BadHttpRequestException(tooLong.Message, StatusCodes.Status413PayloadTooLarge);
        }

        return body.Length > 0 ? new(body.GetBuffer(), 0, (int)body.Length) : throw new InputException("The request has no body. Send one event, an array or JSON Lines.");
    }
}
