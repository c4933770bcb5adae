using System.CommandLine;
using System.Text;
using EsosStream.Commands.Import;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Periods;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Output;
using EsosStream.WebConsole;

namespace EsosStream.Commands.Report;

internal sealed class ReportCommand : Command
{
    private readonly Option<string> from = new("--from")
    {
        Description = "The start of the period, such as 2026-03-01.",
        HelpName = "TIME",
        Required = true,
    };
    private readonly Option<string> to = new("--to")
    {
        Description = "Its end, which is not part of it: 2026-04-01 for March.",
        HelpName = "TIME",
        Required = true,
    };
    private readonly Option<string> token = new("--token")
    {
        Description = "The service's read token, or ESOS_READ_TOKEN.",
        HelpName = "TOKEN",
    };
    private readonly ChoiceOption<Format> format = new(
        "--format",
        "Default: table. The table and the page show the worst systems, and json and csv all of them."
    );

    public ReportCommand()
        : base(
            "report",
            "Availability and downtime in a period, against the one before. Without files it asks the service."
        )
    {
        this.AddOptions(from, to, format, ServiceClient.UrlOption, token);
        InputOptions.AddTo(this, needsFiles: false);
        SetAction((parsed, cancellation) => Task.Run(() => RunAsync(parsed, cancellation), cancellation));
    }

    private enum Format
    {
        Table,
        Json,
        Csv,
        Html,
    }

    /// <summary>Asking for a period says that the fleet was watched to its end, as far as that has come.</summary>
    private static FleetHistory HistoryOf(FleetLog log, Instant end)
    {
        FleetHistory logged = log.ToHistory();
        Instant now = log.Fleet.Elapsed ? end : Instant.From(DateTimeOffset.UtcNow);
        if (logged.AsOf >= Instant.Min(end, now))
        {
            return logged;
        }

        Console.Error.WriteLine(
            $"note: {log.Fleet.Name}: the log ends at {new Moment(logged.AsOf, log.Fleet.Elapsed)}. "
                + "The report takes it that nothing happened after that."
        );
        return log.ToHistory(Instant.Min(end, now));
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        Format wanted = parsed.GetValue(format) ?? Format.Table;
        int most = wanted is Format.Table or Format.Html ? PeriodReport.MostShown : int.MaxValue;
        PeriodReport report =
            InputOptions.Paths(parsed).Length > 0
                ? FromFiles(parsed, cancellation).WithWorst(most)
                : await FromServiceAsync(parsed, most, cancellation);
        switch (wanted)
        {
            case Format.Json:
                JsonOutput.Print(report);
                break;
            case Format.Csv:
                ReportTables.PrintCsv(report);
                break;
            case Format.Html:
                await Console
                    .OpenStandardOutput()
                    .WriteAsync(Encoding.UTF8.GetBytes(HtmlReport.OfPeriod(report)), cancellation);
                break;
            default:
                ReportTables.Show(new(), report);
                break;
        }
    }

    private PeriodReport FromFiles(ParseResult parsed, CancellationToken cancellation)
    {
        FleetCatalog? catalog = InputOptions.Catalog(parsed);
        IReadOnlyList<Site> sites = catalog?.Sites ?? [];
        List<FleetLog> logs = [.. InputLogs.ReadAll(parsed, catalog, cancellation)];

        // In a good month a whole fleet may have nothing to log.
        bool wantsAll = InputOptions.Settings(parsed).Fleet is null && !logs.Exists(log => log.Fleet.Elapsed);
        logs.AddRange([
            .. (wantsAll ? catalog?.Fleets ?? [] : [])
                .Where(fleet => fleet.Systems.Count > 0 && !logs.Exists(log => log.Fleet.Name == fleet.Name))
                .Select(fleet => new FleetLog(fleet)),
        ]);
        ReportPeriod period = ReportPeriods.Read(
            [.. logs.Select(log => log.Fleet)],
            parsed.GetValue(from),
            parsed.GetValue(to),
            prefix: "--"
        );
        return PeriodReport.Of(
            period,
            [.. logs.Select(log => new FleetPeriod(HistoryOf(log, period.Present.To), period, sites))],
            sites
        );
    }

    private async Task<PeriodReport> FromServiceAsync(ParseResult parsed, int most, CancellationToken cancellation)
    {
        static string Escaped(string? text) => Uri.EscapeDataString(text ?? "");

        using var service = ServiceClient.Of(parsed, token, "ESOS_READ_TOKEN");
        return await service.GetAsync<PeriodReport>(
            $"api/v1/report?from={Escaped(parsed.GetValue(from))}&to={Escaped(parsed.GetValue(to))}"
                + $"&fleet={Escaped(InputOptions.Settings(parsed).Fleet)}&limit={most}",
            cancellation
        );
    }
}
