using EsosStream.Monitoring.Reports;
using EsosStream.Output;

namespace EsosStream.Commands.Fit;

internal enum CsvRows
{
    Estimates,
    Pooled,
    Histories,
    Systems,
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
}
