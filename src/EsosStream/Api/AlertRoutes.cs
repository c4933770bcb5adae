using EsosStream.Messaging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Service;
using EsosStream.Storage;
using EsosStream.Storage.Queries;
using EsosStream.Storage.Rejections;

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

    private static Task<Page<Alert>> AlertsAsync(
        string? fleet,
        string? system,
        bool? history,
        [AsParameters] Paging page,
        LiveModels models,
        Database database,
        CancellationToken cancellation
    )
    {
        var alerts = new AlertList(
            string.IsNullOrEmpty(fleet) ? null : FleetRoutes.Find(models, fleet).Fleet.Name,
            string.IsNullOrEmpty(system) ? null : system
        );
        return history is true
            ? alerts.HistoryAsync(database, page.Position(), page.Size(), cancellation)
            : alerts.FiringAsync(database, page.Position(), page.Size(), cancellation);
    }

    private static async Task<Page<RejectedReport>> RejectedAsync(
        [AsParameters] Paging page,
        Database database,
        CancellationToken cancellation
    ) =>
        Page.Of(
            await RejectedStore.ListAsync(database, page.Position(), page.Size() + 1, PayloadBytes, cancellation),
            page.Size(),
            row => RejectedReport.Of(row.Event, row.Size, PayloadBytes),
            row => row.Event.Id
        );
}
