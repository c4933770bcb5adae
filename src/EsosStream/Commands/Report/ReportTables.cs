using EsosStream.Formats.Times;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Periods;
using EsosStream.Monitoring.Reports;
using EsosStream.Output;

namespace EsosStream.Commands.Report;

/// <summary>A period's report for a terminal, and for a spreadsheet.</summary>
internal static class ReportTables
{
    private static readonly (string Name, Func<PeriodFigures, object?> Value)[] Figures =
    [
        ("availability", figures => figures.Availability),
        ("timeOn", figures => figures.TimeOn),
        ("timeDown", figures => figures.TimeDown),
        ("timeDegraded", figures => figures.TimeDegraded),
        ("failures", figures => figures.Failures),
        ("outages", figures => figures.Outages),
        ("meanTimeBetweenFailures", figures => figures.MeanTimeBetweenFailures),
        ("meanTimeToRepair", figures => figures.MeanTimeToRepair),
    ];

    public static void Show(Sheet sheet, PeriodReport report)
    {
        string Shown(Moment time) => time.Elapsed ? $"{time}" : ReportPeriods.Local(time.Time, report.TimeZone);

        sheet.Heading(
            $"From {Shown(report.From)} to {Shown(report.To)}{(report.To.Elapsed ? "" : $" ({report.TimeZone})")}"
        );
        sheet.Say(
            "Availability is the share of the time switched on in which a system was not down. "
                + $"In brackets is the period before, from {Shown(report.PreviousFrom)}."
        );
        foreach (PeriodRow fleet in report.Fleets.Where(fleet => fleet.KnownUntil is not null))
        {
            sheet.Point($"{fleet.Fleet} is known only until {Shown(fleet.KnownUntil!.Value)}.", warning: true);
        }

        Table(sheet, "fleet", report.Fleets, row => row.Fleet!);
        if (report.Sites.Count > 0)
        {
            Table(sheet, "site", report.Sites, row => row.Site!);
        }

        sheet.Heading("The worst systems");
        PeriodRow[] worst = [.. report.Systems.Where(row => row.TimeDown + row.TimeDegraded + row.Failures > 0)];
        if (worst.Length > 0)
        {
            Table(sheet, "system", worst, row => report.Fleets.Count > 1 ? $"{row.Fleet}/{row.System}" : row.System!);
        }
        else
        {
            sheet.Say("No system had anything out.");
        }

        sheet.Heading($"What needs attention next, as of {Shown(report.AsOf)}");
        foreach (AttentionItem item in report.Attention)
        {
            sheet.Point($"{item.Fleet}/{item.System}. {item.Summary}");
        }

        if (report.NeedAttention == 0)
        {
            sheet.Say("Nothing is out, and no component failed repeatedly.");
        }
        else if (report.NeedAttention > report.Attention.Count)
        {
            sheet.Say($"These are the most pressing of {report.NeedAttention:N0} systems.");
        }
    }

    public static void PrintCsv(PeriodReport report) =>
        Csv.Print(
            [
                "kind",
                "site",
                "fleet",
                "system",
                "timeUnit",
                .. Figures.Select(figure => figure.Name),
                .. Figures.Select(figure => $"previous.{figure.Name}"),
            ],
            from table in new (string Kind, IReadOnlyList<PeriodRow> Rows)[]
            {
                ("fleet", report.Fleets),
                ("site", report.Sites),
                ("system", report.Systems),
            }
            from row in table.Rows
            select (object?[])
                [
                    table.Kind,
                    row.Site,
                    row.Fleet,
                    row.System,
                    row.TimeUnit.ToString().ToLowerInvariant(),
                    .. Figures.Select(figure => figure.Value(row)),
                    .. Figures.Select(figure => figure.Value(row.Previous)),
                ]
        );

    /// <summary>Rounded down, so that no downtime reads as none.</summary>
    private static string Availability(double? share) =>
        share switch
        {
            null => Figure.Unknown,
            1 => "100%",
            _ => $"{Math.Min(99.999, Math.Floor((share.Value * 1e5) + 1e-6) / 1e3):F3}%",
        };

    private static void Table(Sheet sheet, string of, IEnumerable<PeriodRow> rows, Func<PeriodRow, string> name) =>
        sheet.Table(
            [$"<{of}", "availability", "down", "degraded", "failures", "outages", "MTBF", "MTTR"],
            rows.Select(row =>
            {
                string Time(double? units) =>
                    units is { } span
                        ? span == 0
                            ? "0"
                            : RiskSentence.Duration(span, row.TimeUnit)
                        : Figure.Unknown;
                string Both(Func<PeriodFigures, string> figure) =>
                    $"{figure(row)} ({(row.Previous.TimeOn > 0 ? figure(row.Previous) : Figure.Unknown)})";

                return new[]
                {
                    name(row),
                    Both(figures => Availability(figures.Availability)),
                    Both(figures => Time(figures.TimeDown)),
                    Time(row.TimeDegraded),
                    Both(figures => $"{figures.Failures:N0}"),
                    Both(figures => $"{figures.Outages:N0}"),
                    Time(row.MeanTimeBetweenFailures),
                    Time(row.MeanTimeToRepair),
                };
            })
        );
}
