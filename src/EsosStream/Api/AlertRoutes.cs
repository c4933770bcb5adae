using EsosStream.Engine;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Feeds;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Feeds;

namespace EsosStream.Api;

/// <summary>What the service has published: alerts, and rejected events.</summary>
internal static class AlertRoutes
{
    private const int PayloadBytes = 4096;

    public static void MapAlerts(this IEndpointRouteBuilder api)
    {
        api.MapGet("/alerts", AlertsAsync)
            .WithName("listAlerts")
            .WithTags("Alerts")
            .WithSummary("Firing alerts, critical first; with history=true every change, newest first");
        api.MapGet("/rejected", RejectedAsync)
            .WithName("listRejected")
            .WithTags("Events")
            .WithSummary("Rejected events, newest first");
    }

    private static async Task<Page<Alert>> AlertsAsync(
        string? fleet,
        string? system,
        bool? history,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        var alerts = new AlertList(
            string.IsNullOrEmpty(fleet) ? null : FleetRoutes.Find(worker, fleet).Fleet.Name,
            string.IsNullOrEmpty(system) ? null : system
        );
        long? position = page.Position();
        await using Transaction snapshot = await worker.Database.SnapshotAsync(cancellation);
        return history is true
            ? await alerts.HistoryAsync(snapshot, position, page.Size())
            : await alerts.FiringAsync(snapshot, position, page.Size());
    }

    private static async Task<Page<RejectedReport>> RejectedAsync(
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        long? before = page.Position();
        List<(RejectedEvent Event, int Size)> rows = await worker.Database.ReadAsync(
            snapshot => RejectedTable.ListAsync(snapshot, before, page.Size() + 1, PayloadBytes),
            cancellation
        );
        return Page.Of(
            rows,
            page.Size(),
            row => RejectedReport.Of(row.Event, row.Size, PayloadBytes),
            row => row.Event.Id
        );
    }
}
