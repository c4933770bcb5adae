using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Output;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Fit;

/// <summary>The running systems of all the fleets that matter most.</summary>
internal sealed class RankingTable(Sheet sheet, IReadOnlyList<FleetReport> reports)
{
    public void Show()
    {
        (FleetReport Report, SystemReport System)[] ranked = [.. Ranking.InOrder(reports)];
        (FleetReport Report, SystemReport System)[] shown =
        [
            .. ranked.Where(one => one.System.State != Condition.Down).Take(RiskTable.MostSystems),
        ];
        string[] down =
        [
            .. ranked
                .Where(one => one.System.State == Condition.Down)
                .Select(one => $"{one.Report.Fleet}/{one.System.System}"),
        ];
        sheet.Heading($"{(reports.Count > 1 ? "Across all fleets" : "What matters most")}, by risk times consequence");
        if (shown.Length > 0)
        {
            sheet.Table(
                ["<Fleet", "<System", "<Out", "Risk", "95% bounds", "Within", "Consequence"],
                shown.Select(one => Cells(one.Report, one.System))
            );
            RiskTable.ExplainOrder(sheet, shown.Select(one => one.System));
        }

        if (down.Length > 0)
        {
            sheet.Say($"Already down: {Listed(down, 5)}.");
        }

        sheet.Say("--format csv --rows ranking gives them all.");
        if (reports.DistinctBy(report => report.AsOf).Count() > 1)
        {
            sheet.Say("Each fleet is as of its own latest event; --as-of puts them all at one time.");
        }
    }

    private static string[] Cells(FleetReport report, SystemReport system) =>
        [
            report.Fleet,
            .. RiskTable.Cells(system).SkipLast(1),
            RiskSentence.Duration(system.Risk!.Horizon, report.TimeUnit),
            $"{system.Consequence ?? 1:G4}",
        ];
}
