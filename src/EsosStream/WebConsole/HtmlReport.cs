using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Periods;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.WebConsole;

/// <summary>Writes a command's result as one HTML file that can be mailed.</summary>
internal static class HtmlReport
{
    public const int MostSystems = 1000;

    public static Task WriteFitAsync(
        FileInfo file,
        IEnumerable<(Fleet Fleet, FleetReport Report)> fits,
        CancellationToken cancellation
    ) => WriteAsync(file, "reports/fit.js", fits.Select(fit => Shorten(fit.Fleet, fit.Report)), cancellation);

    public static Task WriteStudyAsync(FileInfo file, string study, object result, CancellationToken cancellation) =>
        WriteAsync(file, "reports/study.js", new { study, result }, cancellation);

    public static Task WriteBacktestAsync(FileInfo file, BacktestResult result, CancellationToken cancellation) =>
        WriteAsync(file, "reports/backtest.js", result, cancellation);

    public static string OfPeriod(PeriodReport report) => PageOf("reports/period.js", report);

    private static string PageOf(string module, object result) =>
        ReportPage.Of(module, new { version = typeof(HtmlReport).Assembly.GetName().Version?.ToString(3), result });

    // The fleet takes the shape of an item of /api/v1/fleets, since the console's views draw it.
    private static object Shorten(Fleet fleet, FleetReport report)
    {
        IReadOnlyList<SystemReport> systems = report.Systems ?? [];
        int In(Condition state) => systems.Count(system => system.State == state);

        // In a log that runs to failure most systems are down, and they would crowd out the ones still at risk.
        IEnumerable<SystemReport> riskiest = SystemReport
            .RiskiestFirst(systems)
            .OrderBy(system => system.State is Condition.Down or Condition.Stopped)
            .Take(MostSystems);
        return new
        {
            Fleet = new
            {
                Fleet = fleet.Name,
                fleet.Components,
                fleet.Design.FailsAt,
                fleet.Design.Duty,
                Load = LoadReport.Of(fleet.Design),
                MixedSizes = fleet.OwnDesigns.Count > 0,
                fleet.TimeUnit,
                fleet.OrderRestricted,
                Alerts = new { fleet.Alerts.Warning, fleet.Alerts.Critical },
                Systems = new
                {
                    Healthy = In(Condition.Healthy),
                    Degraded = In(Condition.Degraded),
                    Down = In(Condition.Down),
                    Stopped = In(Condition.Stopped),
                    Unknown = In(Condition.Unknown),
                },
            },
            Report = report with
            {
                Systems = [.. riskiest],
            },
        };
    }

    private static async Task WriteAsync(FileInfo file, string module, object result, CancellationToken cancellation)
    {
        await File.WriteAllTextAsync(file.FullName, PageOf(module, result), cancellation);
        await Console.Error.WriteLineAsync($"Wrote the report to {file.FullName}");
    }
}
