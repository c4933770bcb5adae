using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Fleets;

/// <summary>Brings a fleet's stored states to the changes of design that its clock passes, which no event marks.</summary>
internal sealed class DueChanges(FleetStore store, Fleet fleet, TimeProvider clock)
{
    private readonly (Instant From, string System)[] changes =
    [
        .. fleet.Specs.SelectMany(spec => spec.Value.Changes, (spec, change) => (change.From, spec.Key)),
    ];
    private Instant? lastAsOf;

    public bool AreDue(Instant asOf) => PassedBy(asOf).Any();

    public async Task StepAsync(CancellationToken stop)
    {
        Instant asOf = (await store.ReadAsync(fleet, stop)).AsOf(clock.GetUtcNow());
        foreach (string[] systems in PassedBy(asOf).Distinct().Chunk(ChangeTable.RowSize))
        {
            await ApplyAsync(systems, stop);
        }

        lastAsOf = asOf;
    }

    // An event clock can go back.
    private IEnumerable<string> PassedBy(Instant asOf) =>
        changes
            .Where(change => lastAsOf is not { } last || (change.From <= last) != (change.From <= asOf))
            .Select(change => change.System);

    private async Task ApplyAsync(string[] names, CancellationToken stop)
    {
        await using Transaction transaction = await store.Database.WriteAsync(stop);
        transaction.Lock(LockKind.Events, fleet.Name);
        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        Instant asOf = stored.AsOf(clock.GetUtcNow());
        var totals = new TotalsChange(stored);
        List<SystemWrite> moved = [];
        foreach (
            (string name, StoredSystem? row) in names.Zip(await SystemTable.FindAsync(transaction, stored.Id, names))
        )
        {
            if (
                row?.Unpack(fleet.DesignsOf(name)) is { } before
                && before.AsOf(fleet, asOf) is var now
                && now.State.At != before.State.At
            )
            {
                totals.Leave(fleet, before);
                totals.Enter(now);
                moved.Add(new(name, row, now, checkpoints: []));
            }
        }

        if (moved.Count == 0)
        {
            return;
        }

        await SystemTable.TryWriteAsync(transaction, stored.Id, Random.Shared.NextInt64(), moved);
        ChangeTable.AddPlanned(transaction, stored.Id, [.. moved.Select(system => system.Name)]);
        await FleetTable.AdvanceAsync(
            transaction,
            stored.Id,
            new(Added: default, LatestEvent: null, LatestHeartbeat: null, StatisticsChanged: true, Received: false)
        );
        await totals.StoreAsync(transaction);
        await transaction.CommitAsync();
    }
}
