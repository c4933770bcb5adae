using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Views;

/// <summary>A fleet's systems by the risk that alerts go by, falling; then those of unknown risk, then the stopped ones.</summary>
internal sealed class SystemList(Database database, FleetModel model)
{
    /// <summary>Up to so many systems, times components and levels, a request can afford to forecast them all.</summary>
    private const int SmallFleet = 8192;

    private bool ForecastsAll =>
        !model.Sharing.IsOn
        && model.SystemCount * model.Fleet.Components.Count * model.Fleet.Design.Levels <= SmallFleet;

    /// <param name="skip">
    /// The cursor is a position: risks drift, so one by value would skip or repeat whole states.
    /// </param>
    public async Task<Page<SystemReport>> ReadAsync(
        string search,
        Condition? condition,
        Lapses lapses,
        long skip,
        int limit,
        string[]? among,
        CancellationToken cancellation
    )
    {
        Condition[] conditions = condition is { } only ? [only] : Enum.GetValues<Condition>();
        List<(SystemNow System, SystemHealth Health)> rows = await RankAsync(
            new(search, conditions, skip, limit + 1) { Lapsed = lapses.Systems, Among = among },
            cancellation
        );
        Page<SystemReport> page = Page.Of(rows, limit, Report, _ => skip + limit);
        return page with { Items = [.. SystemReport.RiskiestFirst(page.Items)] };

        SystemReport Report((SystemNow System, SystemHealth Health) row)
        {
            cancellation.ThrowIfCancellationRequested();
            return lapses.Apply(model.ReportOn(row.System.State, row.Health));
        }
    }

    /// <summary>Of the systems that run and are not down.</summary>
    public async Task<IEnumerable<(string Name, double Risk)>> RiskiestUpAsync(
        int count,
        CancellationToken cancellation
    )
    {
        IEnumerable<(SystemNow System, SystemHealth Health)> rows = ForecastsAll
            ? await database.ReadAsync(ReadExposedAsync, cancellation)
            : await RankAsync(new("", [Condition.Healthy, Condition.Degraded], Skip: 0, count), cancellation);
        return (
            from row in rows
            let risk = ProbabilityOf(row.System.State, row.Health)
            where risk is not null
            orderby risk descending, row.System.State.OutSet.Count descending, row.System.Id
            select (row.System.Name, risk.Value)
        ).Take(count);
    }

    private async Task<List<(SystemNow System, SystemHealth Health)>> RankAsync(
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
        return [.. systems.Zip(await HealthOfAllAsync(snapshot, systems))];
    }

    private async Task<RankingRisks> RisksInAsync(Transaction snapshot)
    {
        IEnumerable<(SystemNow System, SystemHealth Health)> rows = ForecastsAll
            ? await ReadExposedAsync(snapshot)
            : [];
        return new(
            rows.ToDictionary(row => row.System.Id, row => ProbabilityOf(row.System.State, row.Health)),
            model.Sharing.Risks.ToDictionary(state => state.Key, state => state.Value.Probability)
        );
    }

    private async Task<IEnumerable<(SystemNow System, SystemHealth Health)>> ReadExposedAsync(Transaction snapshot)
    {
        List<SystemNow> systems =
        [
            .. SystemScan.States(snapshot, model.Stored).Where(system => system.State.IsExposed),
        ];
        return systems.Zip(await HealthOfAllAsync(snapshot, systems));
    }

    private Task<IEnumerable<SystemHealth>> HealthOfAllAsync(Transaction snapshot, List<SystemNow> systems) =>
        HealthReader.ReadAsync(snapshot, model, [.. systems.Select(system => (system.Id, system.Name))], model.AsOf);

    private double? ProbabilityOf(SystemState state, SystemHealth health) =>
        model.Advisor.ForAlerts(state, model.AsOf, health);
}
