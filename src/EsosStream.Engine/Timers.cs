using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine;

/// <summary>
/// What happens because a time has come: planned events count, designs change, work falls overdue or draws near,
/// and shelvings run out.
/// </summary>
internal sealed class Timers(FleetStore store, Ingestor ingestor, AlertDesk desk, TimeProvider clock)
{
    private readonly DueChanges[] designs = [.. store.Fleets.Select(fleet => new DueChanges(store, fleet, clock))];
    private bool hasBegun;

    /// <param name="fleets">All of them, in their order.</param>
    public async Task<bool> IsDueAsync(Transaction snapshot, IReadOnlyList<StoredFleet> fleets) =>
        await FindAsync(snapshot, fleets) is not ([], [], []);

    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        if (!hasBegun)
        {
            await QueuePlannedAsync(stop);
            hasBegun = true;
        }

        Due due = await store.Database.ReadAsync(
            async snapshot => await FindAsync(snapshot, await store.ReadAllAsync(snapshot)),
            stop
        );
        foreach (DueChanges changes in due.Designs)
        {
            await changes.StepAsync(stop);
        }

        foreach (Fleet fleet in store.Fleets)
        {
            // The events go first: one of them may be the end of that work.
            if (due.WithEvents.Contains(fleet.Name))
            {
                await ingestor.FoldDueAsync(fleet, stop);
            }

            if (due.WithAlerts.Contains(fleet.Name))
            {
                await QueueDueAsync(fleet, stop);
                await desk.ReopenDueAsync(fleet, stop);
            }
        }

        return Routine.UntilWoken;
    }

    private async Task<Due> FindAsync(Transaction snapshot, IReadOnlyList<StoredFleet> fleets)
    {
        DateTimeOffset now = clock.GetUtcNow();
        return new(
            [.. designs.Where((changes, i) => changes.AreDue(fleets[i].AsOf(now)))],
            await PlannedEventTable.FleetsWithDueAsync(snapshot, store.Fleets, Instant.From(now)),
            [
                .. await AlertTable.FleetsWithExpiredAsync(snapshot, now),
                .. await AlertTable.FleetsWithPendingAsync(snapshot, fleets, SystemAlerts.Timed, one =>
                    one.ForWaits(now)
                ),
            ]
        );
    }

    /// <summary>A release that had no alert for clashes may have stored jobs.</summary>
    private async Task QueuePlannedAsync(CancellationToken stop)
    {
        await using Transaction transaction = await store.Database.WriteAsync(stop);
        foreach (StoredFleet stored in await store.ReadAllAsync(transaction))
        {
            ChangeTable.AddPlanned(transaction, stored.Id, systems: null);
        }

        await transaction.CommitAsync();
    }

    private async Task QueueDueAsync(Fleet fleet, CancellationToken stop)
    {
        await using Transaction transaction = await store.Database.WriteAsync(stop);
        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        DateTimeOffset now = clock.GetUtcNow();
        ChangeTable.AddPending(transaction, stored.Id, ChangeKind.Live, SystemAlerts.Timed, stored.ForWaits(now));
        ChangeTable.AddQuiet(transaction, stored.Id, now);
        await transaction.CommitAsync();
    }

    private sealed record Due(DueChanges[] Designs, List<string> WithEvents, List<string> WithAlerts);
}
