using EsosStream.Monitoring.Fleets;

namespace EsosStream.WebConsole;

/// <summary>Writes a command's result as one HTML file that can be mailed.</summary>
internal static class HtmlReport
{
    public static Task WriteFitAsync(FileInfo file, IEnumerable<(Fleet Fleet, object Report)> fits, CancellationToken cancellation) =>
        WriteAsync(file, "reports/fit.js", fits.Select(fit => new { fit.Fleet.Components, fit.Fleet.FailsAt, fit.Report }), cancellation);

    public static Task WriteStudyAsync(FileInfo file, string study, object result, CancellationToken cancellation) =>
        WriteAsync(file, "reports/study.js", new { study, result }, cancellation);

    public static Task WriteBacktestAsync(FileInfo file, object result, CancellationToken cancellation) =>
        WriteAsync(file, "reports/backtest.js", result, cancellation);

    private static async Task WriteAsync(FileInfo file, string module, object data, CancellationToken cancellation)
    {
        await File.WriteAllTextAsync(file.FullName, ReportPage.Of(module, data), cancellation);
        await Console.Error.WriteLineAsync($"Wrote the report to {file.FullName}");
    }
}
