using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>
/// Takes late events and retractions into a system's history. It folds the old and the new history side by side, and
/// stops as soon as they are in the same state again, since the rest would cancel out.
/// </summary>
public sealed class Refold
{
    private readonly Fleet fleet;
    private readonly SystemFold stored;
    private readonly ReadOnlyMemory<Event> changes;
    private readonly SystemState before;
    private readonly List<Event> merged = [];
    private SystemState? after;
    private int taken;

    /// <param name="changes">Normalised, not empty, and none later than the fold's last instant.</param>
    public Refold(Fleet fleet, string system, SystemFold stored, ReadOnlyMemory<Event> changes)
    {
        (this.fleet, this.stored, this.changes) = (fleet, stored, changes);
        bool lastInstantOnly = changes.Span[0].Time == stored.LastTime;
        before = lastInstantOnly ? stored.Anchor.Copy() : SystemState.Initial(fleet, system);
        Next = lastInstantOnly ? changes.Span[0].Time : new(double.NegativeInfinity);
    }

    /// <summary>The tick from which stored events are wanted.</summary>
    public Instant Next { get; private set; }

    /// <summary>Null while more stored events are wanted.</summary>
    public SystemFold? Result { get; private set; }

    /// <summary>Goes on with whole instants of the stored events, normalised, from <see cref="Next"/> on.</summary>
    /// <param name="undone">Is shown the part of the old fold that no longer holds.</param>
    /// <param name="done">Is shown what takes its place.</param>
    public void Feed(ReadOnlySpan<Event> events, TimelineObserver undone, TimelineObserver done)
    {
        while (!events.IsEmpty && Result is null)
        {
            ReadOnlySpan<Event> instant = events[..Timeline.InstantLength(events)];
            events = events[instant.Length..];
            Instant time = instant[0].Time;
            Next = time + new Duration(1);

            int first = taken;
            while (taken < changes.Length && changes.Span[taken].Time <= time)
            {
                taken++;
            }

            if (after is null && taken == first)
            {
                Timeline.Fold(fleet, before, instant, TimelineObserver.None);
                continue;
            }

            after ??= before.Copy();
            Timeline.Fold(fleet, before, instant, undone);
            merged.Clear();
            merged.AddRange(changes.Span[first..taken]);
            merged.AddRange(instant);
            EventSet.Normalise(merged);
            if (stored.LastTime is null || time >= stored.LastTime)
            {
                Result = new SystemFold(after, time, after).Append(fleet, CollectionsMarshal.AsSpan(merged), done);
                return;
            }

            Timeline.Fold(fleet, after, CollectionsMarshal.AsSpan(merged), done);
            if (after.SameAs(before))
            {
                (after, Result) = (null, taken == changes.Length ? stored : null);
            }
        }
    }
}
