using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Sources;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Ingest;

/// <summary>
/// A plan is not history: its events wait in a table of their own, and are folded when their time has come.
/// </summary>
internal static class PlanIngest
{
    /// <summary>Moves a log's plans to that table. Returns those that were new, or new versions.</summary>
    public static async Task<List<(string System, Event Event)>> KeepBackAsync(
        Transaction transaction,
        StoredFleet stored,
        FleetLog log,
        Instant now
    )
    {
        List<(string System, Event Event)> plans = log.RemovePlans(now);
        if (log.Fleet.Clock == FleetClock.Event)
        {
            plans.AddRange(log.RemoveFarEnds(stored.Row.Watched is { } watched ? Instant.From(watched) : null));
        }

        if (plans.Count == 0)
        {
            return plans;
        }

        transaction.Lock(LockKind.Derivation, log.Fleet.Name);
        Dictionary<(string, Event), Event> known = (
            await PlannedEventTable.ReadAsync(transaction, stored, [.. plans.Select(plan => plan.System).Distinct()])
        ).ToDictionary(plan => (plan.System, plan.Event.Identity()), plan => plan.Event);
        List<(string System, Event Event)> changed = [];
        foreach (
            IGrouping<(string System, Event), Event> versions in plans.GroupBy(
                plan => (plan.System, plan.Event.Identity()),
                plan => plan.Event
            )
        )
        {
            bool isKnown = known.TryGetValue(versions.Key, out Event before);
            Event merged = versions.Aggregate(isKnown ? before : versions.First(), (left, right) =>
                left.MergedWith(right)
            );
            if (!isKnown || merged != before)
            {
                changed.Add((versions.Key.System, merged));
            }
        }

        PlannedEventTable.Write(transaction, stored, changed);
        return changed;
    }

    /// <summary>Queues the systems whose jobs these change, since they may clash. False if there are none.</summary>
    public static bool QueueChanged(
        Transaction transaction,
        StoredFleet stored,
        List<(string System, Event Event)> plans
    )
    {
        string[] systems = [.. plans.Where(plan => !plan.Event.IsOwnEnd).Select(plan => plan.System).Distinct()];
        if (systems.Length > 0)
        {
            ChangeTable.AddPlanned(transaction, stored.Id, systems);
        }

        return systems.Length > 0;
    }

    /// <summary>Takes those that are due out of the table.</summary>
    public static async Task<FleetLog> TakeDueAsync(Transaction transaction, StoredFleet stored, Instant now)
    {
        transaction.Lock(LockKind.Derivation, stored.Fleet.Name);
        List<(string System, Event Event)> due = await PlannedEventTable.TakeDueAsync(transaction, stored, now);
        var log = new FleetLog(stored.Fleet);
        foreach ((string system, Event e) in due)
        {
            if (e.AsSent() is { } sent)
            {
                log.Add(system, sent);
            }
        }

        // Their records may have changed between their time and now.
        (string, Event)[] derived =
        [
            .. due.Where(plan => plan.Event.IsDerived).Select(plan => (plan.System, plan.Event.Identity())),
        ];
        foreach ((string system, Event e) in await DerivedEvents.ReadAsync(transaction, stored, derived))
        {
            log.Add(system, e);
        }

        return log;
    }
}
