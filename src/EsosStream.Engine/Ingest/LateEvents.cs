using EsosStream.Engine.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Ingest;

/// <summary>
/// Sorts the events that their system's fold has passed into repeats, new versions and new events, and refolds what
/// they change.
/// </summary>
/// <param name="deferBefore">
/// Changes older than this may be deferred if refolding them is long. Null defers none.
/// </param>
internal sealed class LateEvents(Transaction transaction, StoredFleet stored, Totals totals, Instant? deferBefore)
{
    private const int FirstPage = 64;
    private const int EventsPerRead = 100_000;

    /// <summary>Bounds the pages that are kept in case their refolds are given up.</summary>
    private const int SystemsAtOnce = 200;

    private readonly Dictionary<SystemWrite, SystemFold> folds = [];
    private readonly List<SystemEvent> deferredNew = [];
    private readonly List<SystemEvent> deferredVersions = [];

    /// <summary>Those that have been folded in, and are to be inserted.</summary>
    public List<SystemEvent> New { get; } = [];

    /// <summary>New versions of stored events, which have been folded in.</summary>
    public List<SystemEvent> Revised { get; } = [];

    /// <summary>The sum of <see cref="LateChange.Gain"/> over those that have been folded in.</summary>
    public int Gain { get; private set; }

    /// <summary>Those that are new, folded in or not.</summary>
    public IEnumerable<SystemEvent> AllNew => New.Concat(deferredNew);

    /// <summary>
    /// Also if its changes are deferred: writing its row keeps other writers from deferring them again.
    /// </summary>
    public bool Changed(SystemWrite system) => folds.ContainsKey(system);

    public SystemFold FoldOf(SystemWrite system) => folds.GetValueOrDefault(system, system.Fold);

    public async Task FoldAsync(IEnumerable<Arrival> arrivals)
    {
        foreach (SystemRefold[] chunk in (await FindChangesAsync(arrivals)).Chunk(SystemsAtOnce))
        {
            await RefoldAsync([.. chunk]);
            Array.ForEach(chunk, Conclude);
        }
    }

    /// <summary>Returns how many events and versions were deferred. Their systems' rows must be locked.</summary>
    public int StoreDeferred()
    {
        DeferredEventTable.Add(transaction, stored, deferredNew, isNew: true);
        DeferredEventTable.Add(transaction, stored, deferredVersions, isNew: false);
        return deferredNew.Count + deferredVersions.Count;
    }

    private async Task<IEnumerable<SystemRefold>> FindChangesAsync(IEnumerable<Arrival> arrivals)
    {
        List<(SystemWrite System, Event Event)> all =
        [
            .. arrivals
                .OrderBy(arrival => arrival.System.Id)
                .SelectMany(arrival => arrival.Events.Take(arrival.Late), (arrival, e) => (arrival.System, e)),
        ];
        if (all.Count == 0)
        {
            return [];
        }

        EventRecord[] records = await EventTable.FindAsync(
            transaction,
            stored,
            all.ConvertAll(late => new SystemEvent(late.System.Id, late.Event))
        );
        List<(SystemWrite System, LateChange Change)> changes = [];
        foreach (((SystemWrite system, Event e), EventRecord record) in all.Zip(records))
        {
            Event merged = record.Known?.MergedWith(e) ?? e;
            if (merged == record.Known)
            {
                continue;
            }

            if (record.Deferred)
            {
                deferredVersions.Add(new(system.Id, merged));
                folds[system] = system.Fold;
            }
            else
            {
                int gain = (merged.IsWithdrawn ? 0 : 1) - (record.Known is { IsWithdrawn: false } ? 1 : 0);
                changes.Add((system, new(merged, IsNew: record.Known is null, gain)));
            }
        }

        return changes
            .GroupBy(late => late.System, late => late.Change)
            .Select(system => new SystemRefold(stored.Fleet, system.Key, [.. system], totals, deferBefore));
    }

    // Pages start small, since most refolds end early, and grow, so that a long one takes few reads.
    private async Task RefoldAsync(List<SystemRefold> open)
    {
        for (int size = FirstPage; open.Count > 0; size = Math.Min(size * 4, EventsPerRead))
        {
            await SkipToCheckpointsAsync(open.FindAll(refold => refold.CouldSkipTo is not null));
            foreach (SystemRefold[] chunk in open.Chunk(EventsPerRead / size))
            {
                (long, Instant?)[] starts = Array.ConvertAll(chunk, refold => (refold.System.Id, refold.Next));
                foreach (
                    (SystemRefold refold, List<Event> page) in chunk.Zip(
                        await EventTable.ReadFromAsync(transaction, stored, starts, size)
                    )
                )
                {
                    refold.Feed(page.Count > 0 ? page : throw EventsGone(refold.System));
                }
            }

            open.RemoveAll(refold => refold.IsOver);
        }
    }

    private async Task SkipToCheckpointsAsync(List<SystemRefold> refolds)
    {
        if (refolds.Count == 0)
        {
            return;
        }

        (long, DesignHistory, Instant)[] wanted =
        [
            .. refolds.Select(refold =>
                (refold.System.Id, refold.System.Fold.State.Designs, refold.CouldSkipTo!.Value)
            ),
        ];
        foreach (
            (SystemRefold refold, Checkpoint? found) in refolds.Zip(
                await CheckpointTable.FindAsync(transaction, wanted)
            )
        )
        {
            if (found is { } checkpoint)
            {
                refold.SkipTo(checkpoint);
            }
        }
    }

    private void Conclude(SystemRefold refold)
    {
        SystemWrite system = refold.System;
        if (refold.Result is { } result)
        {
            folds[system] = result;
            system.Checkpoints.AddRange(refold.Checkpoints);
            Sort(refold, New, Revised);
            Gain += refold.Changes.Sum(change => change.Gain);
        }
        else
        {
            folds[system] = system.Fold;
            Sort(refold, deferredNew, deferredVersions);
        }

        static void Sort(SystemRefold refold, List<SystemEvent> added, List<SystemEvent> revised)
        {
            foreach (LateChange change in refold.Changes)
            {
                (change.IsNew ? added : revised).Add(new(refold.System.Id, change.Event));
            }
        }
    }

    private FailureException EventsGone(SystemWrite system) =>
        new($"Events of {stored.Fleet.Name}/{system.Name} have gone from the database. Run `esos verify --repair`.");
}
