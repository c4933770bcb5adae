using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>
/// Takes late events and retractions into a system's history. From a change on, it folds the old and the new history
/// side by side until they are in the same state again, since the rest would cancel out. Up to a change, it can skip.
/// </summary>
public sealed class Refold
{
    private readonly Fleet fleet;
    private readonly SystemFold stored;
    private readonly List<Event> merged = [];
    private ReadOnlyMemory<Event> changes;
    private SystemState oldState;

    // Null while the two histories agree.
    private SystemState? newState;

    /// <param name="changes">Normalised, not empty, and all passed by the stored fold.</param>
    public Refold(Fleet fleet, string system, SystemFold stored, ReadOnlyMemory<Event> changes)
    {
        this.fleet = fleet;
        this.stored = stored;
        this.changes = changes;
        oldState = SystemState.Initial(fleet, system);
        if (changes.Span[0].Time == stored.LastTime)
        {
            SkipTo(new(changes.Span[0].Time, stored.Anchor));
        }
    }

    /// <summary>From when stored events are wanted; null from the first.</summary>
    public Instant? Next { get; private set; }

    /// <summary>How far it could skip, given a checkpoint; null while the histories differ.</summary>
    public Instant? NextChange => newState is null && !changes.IsEmpty ? changes.Span[0].Time : null;

    /// <summary>How many stored events it has had to fold side by side.</summary>
    public int Refolded { get; private set; }

    /// <summary>Those of the new history that it has passed, whether they have changed or were missing.</summary>
    public List<Checkpoint> Checkpoints { get; } = [];

    /// <summary>Null while more stored events are wanted.</summary>
    public SystemFold? Result { get; private set; }

    /// <param name="checkpoint">No later than <see cref="NextChange"/>. One that it has passed is ignored.</param>
    public void SkipTo(Checkpoint checkpoint)
    {
        if (Next is null || checkpoint.Time > Next)
        {
            Next = checkpoint.Time;
            oldState = checkpoint.Before.Copy();
        }
    }

    /// <summary>Goes on with whole instants of the stored events, normalised, from <see cref="Next"/> on.</summary>
    /// <param name="undone">Is shown the part of the old fold that no longer holds.</param>
    /// <param name="done">Is shown what takes its place.</param>
    public void Feed(ReadOnlySpan<Event> events, TimelineObserver undone, TimelineObserver done)
    {
        while (!events.IsEmpty && Result is null)
        {
            int length = Timeline.InstantLength(events);
            FeedInstant(events[..length], undone, done);
            events = events[length..];
        }
    }

    private void FeedInstant(ReadOnlySpan<Event> instant, TimelineObserver undone, TimelineObserver done)
    {
        Instant time = instant[0].Time;
        Next = time + new Duration(1);
        ReadOnlySpan<Event> due = TakeChangesUpTo(time);
        if (newState is null && due.IsEmpty)
        {
            Checkpoint.FoldNoting(fleet, oldState, instant, TimelineObserver.None, Checkpoints);
            return;
        }

        newState ??= oldState.Copy();
        Refolded += instant.Length;
        Timeline.Fold(fleet, oldState, instant, undone);
        ReadOnlySpan<Event> events = Merge(due, instant);
        if (time >= stored.LastTime)
        {
            Result = new SystemFold(newState, null, newState).Append(fleet, events, done, Checkpoints);
            return;
        }

        Checkpoint.FoldNoting(fleet, newState, events, done, Checkpoints);
        if (newState.SameAs(oldState))
        {
            newState = null;
            Result = changes.IsEmpty ? stored : null;
        }
    }

    private ReadOnlySpan<Event> TakeChangesUpTo(Instant time)
    {
        ReadOnlySpan<Event> all = changes.Span;
        int count = 0;
        while (count < all.Length && all[count].Time <= time)
        {
            count++;
        }

        changes = changes[count..];
        return all[..count];
    }

    private ReadOnlySpan<Event> Merge(ReadOnlySpan<Event> due, ReadOnlySpan<Event> instant)
    {
        merged.Clear();
        int next = 0;
        foreach (Event known in instant)
        {
            for (; next < due.Length && Event.Compare(due[next], known) < 0; next++)
            {
                merged.Add(due[next]);
            }

            bool isRevised = next < due.Length && Event.Compare(due[next], known) == 0;
            merged.Add(isRevised ? known.MergedWith(due[next++]) : known);
        }

        merged.AddRange(due[next..]);
        return CollectionsMarshal.AsSpan(merged);
    }
}
