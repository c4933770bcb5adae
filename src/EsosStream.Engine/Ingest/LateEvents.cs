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

/// <summary>A system's fold with its late events, and the checkpoints on the way there.</summary>
internal sealed record Refolded(SystemFold Fold, IReadOnlyList<Checkpoint> Checkpoints);

/// <summary>
/// Sorts the events that their system's fold has passed into repeats, new versions and new events, and refolds what
/// they change.
/// </summary>
/// <param name="deferBefore">
/// Changes older than this may be deferred if refolding them is long. Null defers none.
/// </param>
internal sealed class LateEvents(Transaction transaction, StoredFleet stored, TotalsChange totals, Instant? deferBefore)
{
    private const int FirstPage = 64;
    private const int EventsPerRead = 100_000;

    /// <summary>Bounds the pages that are kept in case their refolds are given up.</summary>
    private const int SystemsAtOnce = 200;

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
    /// By id. Also those whose changes are deferred: writing their rows keeps other writers from deferring them again.
    /// </summary>
    public Dictionary<long, Refolded> Changed { get; } = [];

    public async Task FoldAsync(List<SystemBatch> batches)
    {
        if (batches.Count == 0)
        {
            return;
        }

        foreach (SystemRefold[] chunk in (await FindChangesAsync(batches)).Chunk(SystemsAtOnce))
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

    private async Task<List<SystemRefold>> FindChangesAsync(List<SystemBatch> batches)
    {
        batches.Sort((left, right) => left.Id.CompareTo(right.Id));
        EventRecord[] records = await EventTable.FindAsync(
            transaction,
            stored,
            [.. batches.SelectMany(one => one.Events.Take(one.Late), (one, e) => new SystemEvent(one.Id, e))]
        );
        List<SystemRefold> refolds = [];
        int first = 0;
        foreach (SystemBatch batch in batches)
        {
            if (ChangesOf(batch, records.AsSpan(first, batch.Late)) is [_, ..] changes)
            {
                refolds.Add(new(stored.Fleet, batch, changes, totals, deferBefore));
            }

            first += batch.Late;
        }

        return refolds;
    }

    /// <summary>Those that are to be folded in. A new version of a deferred event is deferred with it.</summary>
    private LateChange[] ChangesOf(SystemBatch batch, ReadOnlySpan<EventRecord> records)
    {
        List<LateChange> changes = [];
        for (int i = 0; i < records.Length; i++)
        {
            (Event? known, bool deferred) = records[i];
            Event merged = known?.MergedWith(batch.Events[i]) ?? batch.Events[i];
            if (merged == known)
            {
                continue;
            }

            if (deferred)
            {
                deferredVersions.Add(new(batch.Id, merged));
                Changed[batch.Id] = new(batch.Fold, []);
            }
            else
            {
                int gain = (merged.IsWithdrawn ? 0 : 1) - (known is { IsWithdrawn: false } ? 1 : 0);
                changes.Add(new(merged, IsNew: known is null, gain));
            }
        }

        return [.. changes];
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

            if (size == FirstPage)
            {
                await JoinDeferredAsync(open.FindAll(refold => refold.MayGiveUp));
            }

            open.RemoveAll(refold => refold.IsOver);
        }
    }

    // A system with deferred events is to be refolded anyway, and a further try would most likely be given up too.
    private async Task JoinDeferredAsync(List<SystemRefold> refolds)
    {
        if (refolds.Count > 0)
        {
            List<long> waiting = await DeferredEventTable.AmongAsync(
                transaction,
                [.. refolds.Select(one => one.System.Id)]
            );
            refolds.FindAll(refold => waiting.Contains(refold.System.Id)).ForEach(refold => refold.GiveUp());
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
        SystemBatch system = refold.System;
        if (refold.Result is { } result)
        {
            Changed[system.Id] = new(result, refold.Checkpoints);
            Sort(refold, New, Revised);
            Gain += refold.Changes.Sum(change => change.Gain);
        }
        else
        {
            Changed[system.Id] = new(system.Fold, []);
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

    private FailureException EventsGone(SystemBatch system) =>
        new($"Events of {stored.Fleet.Name}/{system.Name} have gone from the database. Run `esos verify --repair`.");
}
