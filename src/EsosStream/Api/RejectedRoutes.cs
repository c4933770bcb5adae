using EsosStream.Engine;
using EsosStream.Engine.Housekeeping;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Feeds;
using EsosStream.Storage;
using EsosStream.Storage.Feeds;

namespace EsosStream.Api;

/// <summary>Which rejections to dismiss, and who does it.</summary>
/// <param name="Ids">Those of the rejections. Without them, all that mark the fleet's system are dismissed.</param>
internal sealed record DismissRequest(
    string? By,
    long[]? Ids = null,
    string? Fleet = null,
    string? System = null,
    string? Note = null
);

/// <summary>What came of dismissing rejections.</summary>
/// <param name="Dismissed">How many rejections have stopped marking their systems.</param>
internal sealed record DismissReceipt(int Dismissed);

/// <summary>The events that were rejected.</summary>
internal static class RejectedRoutes
{
    private const int PayloadBytes = 4096;

    public static void MapRejected(this IEndpointRouteBuilder api)
    {
        api.MapGet("/rejected", ListAsync)
            .WithName("listRejected")
            .WithTags("Events")
            .WithSummary("Rejected events, newest first; with fleet and system, those that mark that system");
        api.MapPost("/rejected/dismiss", DismissAsync)
            .WithName("dismissRejected")
            .WithTags("Events")
            .WithSummary("Stops rejected events from marking their systems; they stay on the list");
    }

    /// <summary>Null if neither is given.</summary>
    private static (string Fleet, string System)? SystemOf(string? fleet, string? system, Worker worker) =>
        (fleet, system) switch
        {
            (null or "", null or "") => null,
            ({ Length: > 0 }, { Length: > 0 }) when !system.Any(char.IsControl) => (
                FleetRoutes.Find(worker, fleet).Fleet.Name,
                system
            ),
            _ => throw new InputException("Name a system by both 'fleet' and 'system'."),
        };

    private static async Task<Page<RejectedReport>> ListAsync(
        string? fleet,
        string? system,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        long? before = page.Position();
        (string Fleet, string System)? marked = SystemOf(fleet, system, worker);
        List<(RejectedEvent Event, int Size)> rows = await worker.Database.ReadAsync(
            snapshot => RejectedTable.ListAsync(snapshot, before, page.Size() + 1, PayloadBytes, marked),
            cancellation
        );
        return Page.Of(
            rows,
            page.Size(),
            row => RejectedReport.Of(row.Event, row.Size, PayloadBytes),
            row => row.Event.Id
        );
    }

    private static async Task<DismissReceipt> DismissAsync(DismissRequest request, Worker worker, HttpContext context)
    {
        var signature = Signature.Of(context, request.By, request.Note);
        (string Fleet, string System)? marked = SystemOf(request.Fleet, request.System, worker);
        if ((request.Ids is null) == (marked is null))
        {
            throw new InputException("Give either 'ids', or 'fleet' and 'system'.");
        }

        int dismissed = await Rejections.DismissAsync(
            worker.Database,
            request.Ids,
            marked,
            signature.By,
            signature.Note,
            context.RequestAborted
        );
        return dismissed > 0 ? new(dismissed) : throw Problems.NotFound("No such rejection marks a system.");
    }
}
