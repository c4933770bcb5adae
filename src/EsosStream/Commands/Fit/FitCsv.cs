using EsosStream.Monitoring.Reports;
using EsosStream.Output;

namespace EsosStream.Commands.Fit;

internal enum CsvRows
{
    Estimates,
    Pooled,
    Histories,
    Systems,
    Ranking,
}

/// <summary>One of a report's lists as a table. The columns have the names of the JSON.</summary>
internal static class FitCsv
{
    public static void Print(IReadOnlyList<FleetReport> reports, CsvRows rows)
    {
        void Table<T>(string headers, Func<FleetReport, IEnumerable<T>?> list, Func<T, object?[]> cells) =>
            Csv.Print(
                ["fleet", .. headers.Split(',')],
                reports.SelectMany(
                    report => list(report) ?? [],
                    (report, row) => (object?[])[report.Fleet, .. cells(row)]
                )
            );

        switch (rows)
        {
            case CsvRows.Estimates:
                Table(
                    "component,level,failures,exposure,unrestricted,restricted,lower,upper",
                    report => report.Estimates,
                    row =>
                        [
                            row.Component,
                            row.Level,
                            row.Failures,
                            row.Exposure,
                            row.Unrestricted,
                            row.Restricted,
                            row.Lower,
                            row.Upper,
                        ]
                );
                break;
            case CsvRows.Pooled:
                Table(
                    "level,failures,exposure,unrestricted,restricted,lower,upper",
                    report => report.Pooled,
                    row =>
                        [row.Level, row.Failures, row.Exposure, row.Unrestricted, row.Restricted, row.Lower, row.Upper]
                );
                break;
            case CsvRows.Histories:
                Table(
                    "component,after,failures,exposure,unrestricted",
                    report => report.Histories,
                    row => [row.Component, string.Join(" | ", row.After), row.Failures, row.Exposure, row.Unrestricted]
                );
                break;
            case CsvRows.Ranking:
                Csv.Print(
                    "rank,fleet,system,state,horizon,timeUnit,probability,lower,upper,consequence".Split(','),
                    Ranking.InOrder(reports).Select(one => RankingRow(one.Report, one.System))
                );
                break;
            default:
                Table(
                    "system,state,level,out,horizon,atEstimates,probability,lower,upper",
                    report => report.Systems,
                    row =>
                        [
                            row.System,
                            row.State.ToString().ToLowerInvariant(),
                            row.Level,
                            string.Join(" | ", row.Out),
                            row.Risk?.Horizon,
                            row.Risk?.AtEstimates,
                            row.Risk?.Probability,
                            row.Risk?.Lower,
                            row.Risk?.Upper,
                        ]
                );
                break;
        }
    }

    private static object?[] RankingRow(FleetReport report, SystemReport row) =>
        [
            row.Rank,
            report.Fleet,
            row.System,
            row.State.ToString().ToLowerInvariant(),
            row.Risk?.Horizon,
            report.TimeUnit.ToString().ToLowerInvariant(),
            row.Risk?.Probability,
            row.Risk?.Lower,
            row.Risk?.Upper,
            row.Consequence ?? 1,
        ];
}
