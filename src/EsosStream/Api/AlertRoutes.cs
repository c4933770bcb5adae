using EsosStream.Engine;
using EsosStream.Monitoring;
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
            .WithSummary(
                "Firing alerts, critical first, or with order=attention the unhandled first; "
                    + "with history=true every change, newest first"
            );
    }

    private static async Task<AlertPage> AlertsAsync(
        string? fleet,
        string? system,
        string? site,
        bool? history,
        string? order,
        string? severity,
        bool? handled,
        string? search,
        [AsParameters] Paging page,
        Worker worker,
        CancellationToken cancellation
    )
    {
        var alerts = new AlertList(
            string.IsNullOrEmpty(fleet) ? null : FleetRoutes.Find(worker, fleet).Fleet.Name,
            string.IsNullOrEmpty(system) ? null : system
        )
        {
            OfSeverity = severity is null ? null : Enum.Parse<Severity>(severity, ignoreCase: true),
            Site = SiteRoutes.Narrowing(worker, site),
            Handled = handled,
            Search = search?.Trim() ?? "",
        };
        if (history is true && (order ?? severity ?? search ?? (object?)handled) is not null)
        {
            throw new InputException("order, severity, handled and search are for firing alerts, not for the history.");
        }

        long? position = page.Position();
        await using Transaction snapshot = await worker.Database.SnapshotAsync(cancellation);
        return await (
            history is true ? alerts.HistoryAsync(snapshot, position, page.Size())
            : order is null ? alerts.FiringAsync(snapshot, position, page.Size())
            : alerts.ByAttentionAsync(snapshot, position ?? 0, page.Size())
        );
    }
}
