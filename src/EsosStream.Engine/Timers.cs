using EsosStream.Engine.Fleets;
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
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    private readonly DueChanges[] designs = [.. store.Fleets.Select(fleet => new DueChanges(store, fleet, clock))];
    private bool hasBegun;

    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        if (!hasBegun)
        {
            await QueuePlannedAsync(stop);
            hasBegun = true;
        }

        foreach (DueChanges changes in designs)
        {
            await changes.StepAsync(stop);
        }

        Instant now = Instant.From(clock.GetUtcNow());
        List<string> withEvents;
        List<string> withAlerts;
        await using (Transaction snapshot = await store.Database.SnapshotAsync(stop))
        {
            withEvents = await PlannedEventTable.FleetsWithDueAsync(snapshot, store.Fleets, now);
            withAlerts = await AlertTable.FleetsWithDueAsync(snapshot, SystemAlerts.Timed, now);
        }

        foreach (Fleet fleet in store.Fleets)
        {
            // The events go first: one of them may be the end of that work.
            if (withEvents.Contains(fleet.Name))
            {
                await ingestor.FoldDueAsync(fleet, stop);
            }

            if (withAlerts.Contains(fleet.Name))
            {
                await QueueDueAsync(fleet, stop);
                await desk.ReopenDueAsync(fleet, stop);
            }
        }

        return Interval;
    }

    /// <summary>A release that had no alert for clashes may have stored jobs.</summary>
    private async Task QueuePlannedAsync(CancellationToken stop)
    {
        await using Transaction transaction = await store.Database.WriteAsync(stop);
        foreach (Fleet fleet in store.Fleets)
        {
            ChangeTable.AddPlanned(transaction, (await store.ReadAsync(transaction, fleet)).Id, systems: null);
        }

        await transaction.CommitAsync();
    }

    private async Task QueueDueAsync(Fleet fleet, CancellationToken stop)
    {
        await using Transaction transaction = await store.Database.WriteAsync(stop);
        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        DateTimeOffset now = clock.GetUtcNow();
        Instant due = new AlertTime(now.UtcDateTime, stored.AsOf(now)).ForWaits;
        ChangeTable.AddPending(transaction, stored.Id, ChangeKind.Live, SystemAlerts.Timed, due);
        ChangeTable.AddQuiet(transaction, stored.Id, now);
        await transaction.CommitAsync();
    }
}
