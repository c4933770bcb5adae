using EsosStream.Engine;
using EsosStream.Monitoring.Alerts;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Api;

/// <summary>The alerts that the service has published.</summary>
internal static class AlertRoutes
{
    public static void MapAlerts(this IEndpointRouteBuilder api)
    {
        api.MapGet("/alerts", AlertsAsync)
            .WithName("listAlerts")
            .WithTags("Alerts")
            .WithSummary("Firing alerts, critical first; with history=true every change, newest first");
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
}
