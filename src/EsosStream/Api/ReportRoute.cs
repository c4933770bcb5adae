using EsosStream.Engine;
using EsosStream.Engine.Views;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Periods;
using EsosStream.Monitoring.Sites;

namespace EsosStream.Api;

internal static class ReportRoute
{
    public static void MapReport(this IEndpointRouteBuilder api) =>
        api.MapGet("/report", ReadAsync)
            .WithName("getReport")
            .WithTags("Fleets")
            .WithMetadata(new RequestLimits.Scan())
            .WithSummary(
                "Availability and downtime in a period against the one before; limit keeps only the worst systems"
            );

    private static async Task<PeriodReport> ReadAsync(
        string? from,
        string? to,
        string? fleet,
        int? limit,
        Worker worker,
        CancellationToken cancellation
    )
    {
        IReadOnlyList<Site> sites = worker.Catalog.Sites;
        FleetView[] views = string.IsNullOrEmpty(fleet) ? [.. worker.Fleets.Values] : [FleetRoutes.Find(worker, fleet)];
        ReportPeriod period = ReportPeriods.Read([.. views.Select(view => view.Fleet)], from, to, prefix: "");
        List<FleetPeriod> fleets = [];
        foreach (FleetView view in views)
        {
            fleets.Add(await view.PeriodAsync(period, sites, cancellation));
        }

        return PeriodReport.Of(period, fleets, sites).WithWorst(limit ?? int.MaxValue);
    }
}
