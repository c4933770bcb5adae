using EsosStream.Engine.Fleets;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Feeds;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Views;

public sealed record FleetOverview(
    Fleet Fleet,
    DateTime AsOf,
    long Events,
    DateTime? LastReceived,
    IReadOnlyDictionary<Condition, long> Systems
);

/// <summary>What the database holds. The counts are null while it is away.</summary>
/// <param name="Stored">How many distinct events there are, not counting heartbeats.</param>
/// <param name="Rejected">How many records were rejected.</param>
public sealed record EventCounts(long? Stored, long? Rejected);

/// <summary>Counts over the whole database. They are the same whichever worker asks.</summary>
public sealed class Overview(FleetStore store, TimeProvider clock)
{
    public async Task<IReadOnlyList<FleetOverview>> FleetsAsync(CancellationToken cancellation)
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        Dictionary<int, long> deferred = await DeferredEventTable.CountNewAsync(snapshot);
        List<FleetOverview> fleets = [];
        foreach (StoredFleet stored in await store.ReadAllAsync(snapshot))
        {
            Lapses lapses = await store.LapsesAsync(snapshot, stored, stored.AsOf(clock.GetUtcNow()));
            ILookup<Condition, long> systems = (await CountAsync(snapshot, stored, lapses.Systems)).ToLookup(
                count => count.Condition,
                count => count.Systems
            );
            fleets.Add(
                new(
                    stored.Fleet,
                    stored.AsOf(clock.GetUtcNow()).ToUtc(),
                    stored.Row.Events + deferred.GetValueOrDefault(stored.Id),
                    stored.Row.LastReceived,
                    Enum.GetValues<Condition>()
                        .ToDictionary(condition => condition, condition => systems[condition].Sum())
                )
            );
        }

        return fleets;
    }

    public Task<List<Backlog>> BacklogsAsync(CancellationToken cancellation) =>
        store.Database.ReadAsync(DestinationTable.BacklogsAsync, cancellation);

    public Task<IReadOnlyList<FiringCount>> FiringAsync(CancellationToken cancellation) =>
        store.Database.ReadAsync(AlertList.CountFiringAsync, cancellation);

    public async Task<Unjudged[]> UnjudgedAsync(CancellationToken cancellation)
    {
        List<QueueLength> lengths = await store.Database.ReadAsync(
            snapshot => ChangeTable.LengthsAsync(snapshot, fleetId: null),
            cancellation
        );
        return Unjudged.Of(store.Fleets.Select(fleet => fleet.Name), lengths);
    }

    internal async Task<EventCounts> EventsAsync(CancellationToken cancellation)
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        List<FleetRow> fleets = await FleetTable.AllAsync(snapshot);
        Dictionary<int, long> deferred = await DeferredEventTable.CountNewAsync(snapshot);
        long planned = await PlannedEventTable.CountAsync(snapshot);
        return new(
            fleets.Sum(fleet => fleet.Events) + deferred.Values.Sum() + planned,
            await RejectedTable.CountAsync(snapshot)
        );
    }

    // What is out says whether a system is down only if all have one design.
    private static async Task<List<(Condition Condition, long Systems)>> CountAsync(
        Transaction snapshot,
        StoredFleet stored,
        string[] lapsed
    ) =>
        stored.Fleet.OwnDesigns.Count > 0 || lapsed.Length > 0
            ? await SystemRanking.CountAsync(snapshot, stored, lapsed)
            : (await TotalsTables.ReadStatesAsync(snapshot, stored.Id)).ConvertAll(group =>
                (group.ToState(stored.Fleet.Design).Condition, group.Systems)
            );
}
