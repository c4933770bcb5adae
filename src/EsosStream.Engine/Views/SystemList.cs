using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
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
    ) =>
        from row in await RankAsync(new("", [Condition.Healthy, Condition.Degraded], Skip: 0, count), cancellation)
        let risk = ProbabilityOf(row.System.State, row.Health)
        where risk is not null
        select (row.System.Name, risk.Value);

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
        Fleet fleet = model.Fleet;
        bool forecastsAll =
            !model.Sharing.IsOn && model.SystemCount * fleet.Components.Count * fleet.Design.Levels <= SmallFleet;
        List<SystemNow> systems = forecastsAll
            ? [.. SystemScan.States(snapshot, model.Stored).Where(system => system.State.IsExposed)]
            : [];
        IEnumerable<SystemHealth> healths = forecastsAll ? await HealthOfAllAsync(snapshot, systems) : [];
        return new(
            systems.Zip(healths, (system, health) => (system.Id, ProbabilityOf(system.State, health))).ToDictionary(),
            model.Sharing.Risks.ToDictionary(state => state.Key, state => state.Value.Probability)
        );
    }

    private Task<IEnumerable<SystemHealth>> HealthOfAllAsync(Transaction snapshot, List<SystemNow> systems) =>
        HealthReader.ReadAsync(snapshot, model, [.. systems.Select(system => (system.Id, system.Name))], model.AsOf);

    private double? ProbabilityOf(SystemState state, SystemHealth health) =>
        model.Advisor.ForAlerts(state, model.AsOf, health);
}
