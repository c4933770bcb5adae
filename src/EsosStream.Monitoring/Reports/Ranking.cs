namespace EsosStream.Monitoring.Reports;

/// <summary>Ranks the systems of several fleets by their risks, each times its consequence.</summary>
public static class Ranking
{
    /// <summary>Whether it would say more than each fleet's own list does.</summary>
    public static bool IsOfUse(IReadOnlyList<FleetReport> reports) =>
        reports.Count > 1
        || reports.Any(report => report.Systems?.DistinctBy(system => system.Consequence).Count() > 1);

    /// <summary>The same reports, with a <see cref="SystemReport.Rank"/> for each system whose risk is known.</summary>
    public static FleetReport[] Apply(IReadOnlyList<FleetReport> reports)
    {
        Dictionary<(string Fleet, string System), int> ranks = All(reports)
            .Where(one => Weight(one.System) is not null)
            .OrderByDescending(one => Weight(one.System))
            .Index()
            .ToDictionary(one => (one.Item.Report.Fleet, one.Item.System.System), one => one.Index + 1);
        SystemReport Ranked(string fleet, SystemReport system) =>
            ranks.TryGetValue((fleet, system.System), out int rank) ? system with { Rank = rank } : system;

        return
        [
            .. reports.Select(report =>
                report with
                {
                    Systems = [.. (report.Systems ?? []).Select(system => Ranked(report.Fleet, system))],
                }
            ),
        ];
    }

    /// <summary>The systems that have a rank, in its order.</summary>
    public static IEnumerable<(FleetReport Report, SystemReport System)> InOrder(IReadOnlyList<FleetReport> reports) =>
        All(reports).Where(one => one.System.Rank is not null).OrderBy(one => one.System.Rank);

    private static IEnumerable<(FleetReport Report, SystemReport System)> All(IReadOnlyList<FleetReport> reports) =>
        reports.SelectMany(report => report.Systems ?? [], (report, system) => (report, system));

    private static double? Weight(SystemReport system) => system.RankedRisk * (system.Consequence ?? 1);
}
