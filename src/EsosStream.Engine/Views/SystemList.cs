using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Views;

/// <summary>A fleet's systems by falling risk; then those of unknown risk, then the stopped ones.</summary>
internal sealed class SystemList(Database database, FleetModel model)
{
    /// <param name="skip">
    /// The cursor is a position: risks drift, so one by value would skip or repeat whole states.
    /// </param>
    public async Task<Page<SystemReport>> ReadAsync(
        string search,
        Condition? condition,
        Lapses lapses,
        long skip,
        int limit,
        CancellationToken cancellation
    )
    {
        Condition[] conditions = condition is { } only ? [only] : Enum.GetValues<Condition>();
        List<(SystemNow System, Standing Standing)> rows = await RankAsync(
            new(search, conditions, skip, limit + 1) { InDoubt = lapses.Systems },
            cancellation
        );
        Page<SystemReport> page = Page.Of(rows, limit, Report, _ => skip + limit);
        return page with
        {
            Items =
            [
                .. page
                    .Items.OrderBy(system => system.Risk is null)
                    .ThenByDescending(system => system.Risk?.Probability),
            ],
        };

        SystemReport Report((SystemNow System, Standing Standing) row)
        {
            cancellation.ThrowIfCancellationRequested();
            return lapses.Apply(model.ReportOn(row.System.State, row.Standing));
        }
    }

    /// <summary>Of the systems that run and are not down.</summary>
    public async Task<IEnumerable<(string Name, double Risk)>> RiskiestUpAsync(
        int count,
        CancellationToken cancellation
    ) =>
        from row in await RankAsync(new("", [Condition.Healthy, Condition.Degraded], Skip: 0, count), cancellation)
        let risk = ProbabilityOf(row.System.State, row.Standing)
        where risk is not null
        select (row.System.Name, risk.Value);

    private async Task<List<(SystemNow System, Standing Standing)>> RankAsync(
        SystemFilter filter,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        List<SystemNow> systems = await SystemRanking.ReadAsync(
            snapshot,
            model.Stored,
            await RisksInAsync(snapshot),
            filter
        );
        return [.. systems.Zip(await StandingsOfAsync(snapshot, systems))];
    }

    private async Task<RankingRisks> RisksInAsync(Transaction snapshot)
    {
        if (model.GoesByState)
        {
            return new(
                RiskSource.ByState,
                [
                    .. model.RunningStates.Select(state =>
                        ((long)state.OutSet.Mask, ProbabilityOf(state, standing: null))
                    ),
                ]
            );
        }

        if (!model.IsSmall)
        {
            return new(RiskSource.LastJudged, []);
        }

        List<SystemNow> systems = [.. SystemScan.States(snapshot, model.Stored)];
        IEnumerable<Standing> standings = await StandingsOfAsync(snapshot, systems);
        return new(
            RiskSource.BySystem,
            [.. systems.Zip(standings, (system, standing) => (system.Id, ProbabilityOf(system.State, standing)))]
        );
    }

    private Task<IEnumerable<Standing>> StandingsOfAsync(Transaction snapshot, List<SystemNow> systems) =>
        Standings.ReadAsync(snapshot, model, [.. systems.Select(system => (system.Id, system.Name))], model.AsOf);

    private double? ProbabilityOf(SystemState state, Standing? standing) =>
        model.Forecaster.Probability(state, model.AsOf, standing);
}
