using System.CommandLine;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Timelines;
using EsosStream.Output;
using EsosStream.WebConsole;

namespace EsosStream.Commands.Fit;

internal sealed class FitCommand : Command
{
    private readonly Option<string> asOf = new("--as-of")
    {
        Description = "When observation ends. Default: the latest event.",
        HelpName = "TIME",
    };
    private readonly Option<Length?> horizon = Length.Option(
        "--horizon",
        "How far risk looks ahead. Default: the fleet's alerts.horizon."
    );
    private readonly Option<string> period = new("--period")
    {
        Description = "How far the outlook reaches, such as 1y. Default: 90d.",
        HelpName = "T",
    };

    private readonly Option<bool> history = new("--history")
    {
        Description = "Add an estimate for each order in which components went out.",
    };
    private readonly Option<int?> replicates = NumberOptions.Count(
        "--replicates",
        100_000_000,
        "How many samples to simulate for each p-value. Default: 100,000."
    );
    private readonly Option<long?> seed = NumberOptions.Seed();
    private readonly ChoiceOption<Format> format = new("--format", "Default: table.");
    private readonly ChoiceOption<CsvRows> rows = new(
        "--rows",
        "Which table the CSV holds. Default: estimates, or with --history, histories."
    );
    private readonly ReportOption report = new();

    public FitCommand()
        : base("fit", "Estimate hazards and risks from files of events, with no servers.")
    {
        this.AddOptions(asOf, horizon, period, history, replicates, seed, format, rows, report);
        InputOptions.AddTo(this);
        SetAction((parsed, cancellation) => Task.Run(() => RunAsync(parsed, cancellation), cancellation));
    }

    private enum Format
    {
        Table,
        Json,
        Csv,
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        Format chosen = parsed.GetValue(format) ?? Format.Table;
        CsvRows csv = parsed.GetValue(rows) ?? (parsed.GetValue(history) ? CsvRows.Histories : CsvRows.Estimates);
        if (chosen != Format.Csv && parsed.GetValue(rows) is not null)
        {
            throw new InputException("--rows needs --format csv.");
        }

        FileInfo? page = parsed.GetValue(report);
        var options = new AnalysisOptions(parsed.GetValue(replicates), parsed.GetValue(seed) ?? 1);
        int forecasts = SystemsToForecast(chosen, csv, writesPage: page is not null);
        bool withHistories = parsed.GetValue(history) || csv == CsvRows.Histories;
        List<(FleetHistory History, FleetReport Report)> fits = [];
        FleetCatalog? catalog = InputOptions.Catalog(parsed);
        foreach (FleetLog log in InputLogs.ReadAll(parsed, catalog, cancellation))
        {
            FleetHistory events = HistoryOf(parsed, log);
            double? length = Questions.Length(events.Fleet.TimeUnit, parsed.GetValue(period), period.Name);
            FleetReport fit = await HistoryReport.OfAsync(
                events,
                options,
                withHistories,
                forecasts,
                length,
                cancellation
            );
            fits.Add((events, log.LapsesAt(events.AsOf).Apply(fit, fit.Systems?.Count ?? 0)));
        }

        if (fits.TrueForAll(fit => fit.Report.Systems is []))
        {
            throw new InputException(
                parsed.GetValue(asOf) is null
                    ? "The events name no system, or all of them are retracted."
                    : "--as-of lies before every system's first event."
            );
        }

        FleetReport[] reports = WithSites(parsed, catalog, fits, cancellation);
        bool ranks = csv == CsvRows.Ranking || Ranking.IsOfUse(reports);
        reports = ranks ? Ranking.Apply(reports) : reports;
        List<(Fleet Fleet, FleetReport Report)> shown = [.. fits.Select(fit => fit.History.Fleet).Zip(reports)];
        if (chosen == Format.Table)
        {
            var sheet = new Sheet();
            shown.ForEach(fit => new FitTables(sheet, fit.Fleet, fit.Report).Show());
            if (
                SiteReport
                    .RiskiestFirst(reports.SelectMany(one => one.Sites ?? []).DistinctBy(site => site.Site))
                    .ToArray()
                is [_, ..] sites
            )
            {
                new SiteTables(sheet).Show(sites);
            }

            if (ranks)
            {
                new RankingTable(sheet, reports).Show();
            }

            if (RepairPlan.BestFirst(reports.SelectMany(one => one.Plan ?? [])).ToArray() is [_, ..] plan)
            {
                new DecisionTables(sheet).Show(plan, namesFleets: reports.Length > 1);
            }
        }
        else
        {
            PrintForPrograms(reports, chosen == Format.Csv ? csv : null);
        }

        if (page is not null)
        {
            await HtmlReport.WriteFitAsync(page, shown, cancellation);
        }
    }

    /// <summary>Forecasts are costly, so only as many are made as some output shows.</summary>
    private static int SystemsToForecast(Format format, CsvRows csv, bool writesPage)
    {
        if (format == Format.Json || csv is CsvRows.Systems or CsvRows.Ranking)
        {
            return int.MaxValue;
        }

        if (writesPage)
        {
            return HtmlReport.MostSystems;
        }

        return format == Format.Table ? RiskTable.MostSystems : 0;
    }

    private static void PrintForPrograms(FleetReport[] reports, CsvRows? csv)
    {
        foreach (FleetReport report in reports)
        {
            IEnumerable<string?> warnings =
            [
                report.Fitted.Problem,
                .. report.DataQuality?.Select(finding => finding.Summary) ?? [],
                .. report
                    .Verdicts.Where(verdict => verdict.Warning)
                    .Select(verdict => $"{verdict.Question} {verdict.Answer}"),
            ];
            DataWarnings.PrintAside(report.Fleet, warnings.OfType<string>());
        }

        if (csv is { } table)
        {
            FitCsv.Print(reports, table);
        }
        else
        {
            JsonOutput.Print(reports is [var only] ? only : reports);
        }
    }

    private FleetReport[] WithSites(
        ParseResult parsed,
        FleetCatalog? catalog,
        List<(FleetHistory History, FleetReport Report)> fits,
        CancellationToken cancellation
    )
    {
        if (catalog is not { Sites.Count: > 0 })
        {
            return [.. fits.Select(fit => fit.Report)];
        }

        IEnumerable<Site> sites = catalog.Sites.Select(site =>
            site with
            {
                Alerts = site.Alerts with
                {
                    Horizon = parsed.GetValue(horizon)?.In(site.TimeUnit) ?? site.Alerts.Horizon,
                },
            }
        );
        IEnumerable<Fleet> read = InputOptions.Settings(parsed).Fleet is null
            ? catalog.Fleets
            : fits.Select(fit => fit.History.Fleet);
        return HistorySites.AddTo(fits, read, sites, cancellation);
    }

    private FleetHistory HistoryOf(ParseResult parsed, FleetLog log)
    {
        Fleet fleet = log.Fleet;
        FleetHistory events = InputLogs.HistoryOf(log, parsed, asOf);
        if (parsed.GetValue(horizon)?.In(fleet.TimeUnit) is { } ahead)
        {
            fleet = fleet with { Alerts = fleet.Alerts with { Horizon = ahead } };
        }

        return events with
        {
            Fleet = fleet,
        };
    }
}
