using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Reports;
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
        long skip,
        int limit,
        CancellationToken cancellation
    )
    {
        Condition[] conditions = condition is { } only ? [only] : Enum.GetValues<Condition>();
        List<(string Name, SystemState State)> rows = await RankAsync(
            new(search, conditions, skip, limit + 1),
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

        SystemReport Report((string Name, SystemState State) row)
        {
            cancellation.ThrowIfCancellationRequested();
            return SystemReport.Of(model.Fleet, row.Name, row.State, model.Forecaster.Forecast(row.State, model.AsOf));
        }
    }

    /// <summary>Of the systems that run and are not down.</summary>
    public async Task<IEnumerable<(string Name, double Risk)>> RiskiestUpAsync(
        int count,
        CancellationToken cancellation
    ) =>
        from row in await RankAsync(new("", [Condition.Healthy, Condition.Degraded], Skip: 0, count), cancellation)
        let risk = ProbabilityOf(row.State)
        where risk is not null
        select (row.Name, risk.Value);

    private Task<List<(string Name, SystemState State)>> RankAsync(
        SystemFilter filter,
        CancellationToken cancellation
    ) =>
        database.ReadAsync(
            snapshot => SystemRanking.ReadAsync(snapshot, model.Stored, RisksIn(snapshot), filter),
            cancellation
        );

    private RankingRisks RisksIn(Transaction snapshot)
    {
        if (model.GoesByState)
        {
            return new(
                RiskSource.ByState,
                [.. model.RunningStates.Select(state => ((long)state.OutSet.Mask, ProbabilityOf(state)))]
            );
        }

        if (model.IsSmall)
        {
            return new(
                RiskSource.BySystem,
                [
                    .. SystemScan
                        .States(snapshot, model.Stored.Id)
                        .Select(system => (system.Id, ProbabilityOf(system.State))),
                ]
            );
        }

        return new(RiskSource.LastJudged, []);
    }

    private double? ProbabilityOf(SystemState state) => model.Forecaster.Probability(state, model.AsOf);
}
