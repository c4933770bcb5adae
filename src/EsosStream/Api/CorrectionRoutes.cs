using System.Text;
using System.Text.Json;
using EsosStream.Engine;
using EsosStream.Formats.Messages;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;

namespace EsosStream.Api;

/// <summary>Correcting or retracting an event as it was seen in a timeline.</summary>
internal static class CorrectionRoutes
{
    public static void MapCorrections(this IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Events");
        routes
            .MapPut("/events/{version}", CorrectAsync)
            .WithName("correctEvent")
            .WithSummary(
                "Replaces the event that has this version in a timeline, or answers 412 if it has been changed"
            );
        routes
            .MapDelete("/events/{version}", ([AsParameters] Correction correction) => correction.MakeAsync([]))
            .WithName("retractEvent")
            .WithSummary(
                "Retracts the event that has this version in a timeline, or answers 412 if it has been changed"
            );
    }

    private static Task<NoContent> CorrectAsync([AsParameters] Correction correction, JsonElement body)
    {
        List<FleetEvent> events = [];
        List<Rejection> rejections = [];
        var context = new MessageContext(correction.Clock.GetUtcNow()) { DefaultFleet = correction.Fleet };
        new MessageReader(correction.Worker.Catalog).Read(
            Encoding.UTF8.GetBytes(body.GetRawText()),
            context,
            events,
            rejections
        );
        if (rejections is [var first, ..])
        {
            throw new InputException($"Nothing was changed. {first.Reason}.");
        }

        bool isOne = body.ValueKind == JsonValueKind.Object && events is [_] or [_, { Event.IsStatedEnd: true }];
        return
            isOne
            && events.TrueForAll(e =>
                (e.Fleet.Name, e.System, e.Source, e.Event.Retracted)
                == (correction.Fleet, correction.System, null, false)
            )
            ? correction.MakeAsync([.. events.Select(e => e.Event)])
            : throw new InputException("The body must be one plain event, of the same fleet and system.");
    }

    internal sealed record Correction(
        [FromRoute(Name = "version")] string Version,
        [FromQuery(Name = "fleet")] string Fleet,
        [FromQuery(Name = "system")] string System,
        [FromQuery(Name = "by")] string? By,
        [FromQuery(Name = "note")] string? Note,
        Worker Worker,
        TimeProvider Clock,
        HttpContext Context
    )
    {
        public async Task<NoContent> MakeAsync(Event[] wanted)
        {
            Fleet fleet = FleetRoutes.Find(Worker, Fleet).Fleet;
            var signature = Signature.IfAny(Context, By, Note);
            await Worker.Corrections.ReplaceAsync(
                fleet,
                System,
                Version,
                wanted,
                events => EventActions.Of(events, signature, Clock.GetUtcNow().UtcDateTime),
                Context.RequestAborted
            );
            return TypedResults.NoContent();
        }
    }
}
