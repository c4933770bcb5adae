using System.Runtime.InteropServices;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Engine.Ingest;

/// <param name="IsNew">False if it is a new version of a stored event.</param>
/// <param name="Gain">What it adds to the number of events, which leaves out those that are withdrawn.</param>
internal readonly record struct LateChange(Event Event, bool IsNew, int Gain);

/// <summary>
/// One system's refold, which is given up if it is long and its changes are old. A history that arrives backwards would
/// otherwise be refolded whole for each batch.
/// </summary>
internal sealed class SystemRefold
{
    private const int AlwaysAffordable = 1024;
    private const int AffordablePerChange = 4;

    private readonly Func<Refold> begin;
    private readonly Refold refold;
    private readonly TotalsChange totals;

    /// <summary>What it has been fed, so that this can be taken back. Null if it must run to its end.</summary>
    private readonly List<Action<Refold>>? undo;
    private bool givenUp;

    public SystemRefold(
        Fleet fleet,
        SystemBatch system,
        LateChange[] changes,
        TotalsChange totals,
        Instant? deferBefore
    )
    {
        System = system;
        Changes = changes;
        this.totals = totals;
        Event[] events = Array.ConvertAll(changes, change => change.Event);
        begin = () => new(fleet, system.Name, system.Fold, events);
        refold = begin();
        undo = events[^1].Time < deferBefore ? [] : null;
    }

    public SystemBatch System { get; }

    public LateChange[] Changes { get; }

    /// <inheritdoc cref="Refold.Next"/>
    public Instant? Next => refold.Next;

    /// <summary>How far a checkpoint could take it; null if none would help.</summary>
    public Instant? CouldSkipTo => refold.NextChange == refold.Next ? null : refold.NextChange;

    public bool IsOver => givenUp || refold.Result is not null;

    /// <summary>Whether its changes are old, and it is in the midst of folding them in.</summary>
    public bool MayGiveUp => undo is not null && !IsOver && refold.NextChange is null;

    /// <summary>Once it is over, null if it was given up. The totals then hold nothing of it.</summary>
    public SystemFold? Result => refold.Result;

    public IReadOnlyList<Checkpoint> Checkpoints => refold.Checkpoints;

    public void SkipTo(Checkpoint checkpoint)
    {
        refold.SkipTo(checkpoint);
        undo?.Add(again => again.SkipTo(checkpoint));
    }

    public void Feed(List<Event> page)
    {
        refold.Feed(CollectionsMarshal.AsSpan(page), undone: totals.Undone, done: totals.Done);
        if (undo is null || refold.Result is not null)
        {
            return;
        }

        // The sums are exact, so the same steps with the signs swapped leave no trace.
        undo.Add(again => again.Feed(CollectionsMarshal.AsSpan(page), undone: totals.Done, done: totals.Undone));
        if (refold.Refolded > AlwaysAffordable + (AffordablePerChange * Changes.Length))
        {
            GiveUp();
        }
    }

    public void GiveUp()
    {
        Refold again = begin();
        undo!.ForEach(step => step(again));
        givenUp = true;
    }
}
