using EsosStream.Engine;
using EsosStream.Engine.Judging;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Api;

/// <summary>An alert by the members of its message, and who is acting on it.</summary>
/// <param name="Alert">Which alert is meant.</param>
/// <param name="For">For how long to shelve it, such as <c>4h</c>.</param>
/// <param name="Id">That of the message which was seen. If more than its words and figures has changed since, the answer is 412.</param>
internal sealed record AlertRequest(
    string? Fleet,
    AlertName? Alert,
    string? By,
    string? System = null,
    string? Component = null,
    string? Note = null,
    string? For = null,
    string? Id = null,
    string? Site = null
);

/// <summary>Who did something, and why.</summary>
internal sealed record Signature(string By, string? Note)
{
    private const int LongestNote = 1000;

    /// <summary>For a route that does not insist on a name.</summary>
    public static Signature IfAny(HttpContext context, string? by, string? note) =>
        Of(context, by ?? "(no name)", note);

    /// <param name="by">It counts only where the caller has not signed in.</param>
    public static Signature Of(HttpContext context, string? by, string? note) =>
        Of(Caller.Of(context).NameFor(by), note);

    public static Signature Of(string? by, string? note)
    {
        if (Names.Fault(by?.Trim()) is { } fault)
        {
            throw new InputException($"'by' must name who is acting, and it {fault}.");
        }

        string line = note?.ReplaceLineEndings(" ").Replace('\t', ' ').Trim() ?? "";
        return line.Length > LongestNote || Names.Printable(line, LongestNote + 1) != line
            ? throw new InputException($"'note' must be text of at most {LongestNote} characters.")
            : new(by!.Trim(), line.Length > 0 ? line : null);
    }
}

/// <summary>What people do with alerts, and the record of all that they do.</summary>
internal static class ActionRoutes
{
    private const int LongestShelvingDays = 30;

    public static void MapActions(this IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Alerts");
        (string Verb, HandlingKind? Kind, string Summary)[] acts =
        [
            ("acknowledge", HandlingKind.Acknowledged, "Says that someone has an alert in hand"),
            ("shelve", HandlingKind.Shelved, "Keeps an alert from paging for a time"),
            ("reopen", null, "Ends an acknowledgement or a shelving"),
        ];
        foreach ((string verb, HandlingKind? kind, string summary) in acts)
        {
            routes
                .MapPost($"/alerts/{verb}", (AlertRequest request, Worker worker, HttpContext context) =>
                    HandleAsync(request, kind, worker, context)
                )
                .WithName($"{verb}Alert")
                .WithSummary(summary);
        }

        routes
            .MapGet("/actions", ListAsync)
            .WithName("listActions")
            .WithSummary("Who did what, and when; newest first");
    }

    private static async Task<Alert> HandleAsync(
        AlertRequest request,
        HandlingKind? kind,
        Worker worker,
        HttpContext context
    )
    {
        var signature = Signature.Of(context, request.By, request.Note);
        if (
            request.Alert is not { } name
            || (request.Fleet ?? request.Site) is null
            || request.System?.Any(char.IsControl) == true
        )
        {
            throw new InputException(
                "Name the alert as its message does: by 'fleet' or 'site', 'alert', and 'system' or 'component' if it has one."
            );
        }

        AlertAddress address = request.Fleet is { } fleet
            ? new(FleetRoutes.Find(worker, fleet).Fleet, request.System, name, request.Component)
            : new(Fleet: null, System: null, name, SiteRoutes.Find(worker, request.Site!).Name);
        TimeSpan? length = kind == HandlingKind.Shelved ? ShelvingOf(request.For) : null;
        return await worker.Desk.HandleAsync(
            address with
            {
                Seen = request.Id,
            },
            kind,
            length,
            signature.By,
            signature.Note,
            context.RequestAborted
        ) ?? throw Problems.NotFound("That alert is not firing.");
    }

    private static TimeSpan ShelvingOf(string? text) =>
        text?.Any(char.IsLetter) == true
        && Questions.Length(TimeUnit.Second, text, "'for'")
            is <= LongestShelvingDays * TimeSpan.SecondsPerDay
                and var seconds
            ? TimeSpan.FromMilliseconds(Math.Round(1000 * seconds))
            : throw new InputException(
                $"'for' must say for how long, such as 4h, and be at most {LongestShelvingDays}d."
            );

    private static Task<Page<UserAction>> ListAsync(
        string? fleet,
        string? system,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        string? known = string.IsNullOrEmpty(fleet) ? null : FleetRoutes.Find(worker, fleet).Fleet.Name;
        long? before = page.Position();
        return worker.Database.ReadAsync(
            snapshot =>
                ActionTable.ListAsync(
                    snapshot,
                    known,
                    string.IsNullOrEmpty(system) ? null : system,
                    before,
                    page.Size()
                ),
            cancellation
        );
    }
}
