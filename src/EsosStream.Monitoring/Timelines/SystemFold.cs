using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>Where the fold of a system's events has got to.</summary>
/// <param name="LastTime">Its last instant, retracted events included; null before the first.</param>
/// <param name="Anchor">
/// The state before that instant, from which one more event of the same instant is folded in.
/// </param>
public sealed record SystemFold(SystemState State, Instant? LastTime, SystemState Anchor)
{
    public static SystemFold Initial(Fleet fleet, string system)
    {
        var state = SystemState.Initial(fleet, system);
        return new(state, null, state);
    }

    /// <summary>As its events left it, if changes of design have moved <see cref="State"/> on since; else null.</summary>
    public SystemState? BeforeChanges { get; init; }

    /// <summary>The time of its latest event that stands, or of a later one while all lie before its start.</summary>
    public Instant? Latest =>
        AfterEvents.Phase is Phase.Running or Phase.Stopped && LastTime is { } last
            ? Instant.Min(AfterEvents.At, last)
            : null;

    private SystemState AfterEvents => BeforeChanges ?? State;

    /// <summary>With the changes of design that lie after its events and up to this time, and no others.</summary>
    public SystemFold AsOf(Fleet fleet, Instant time)
    {
        if (!(AfterEvents.NextChange?.From <= time))
        {
            return BeforeChanges is null ? this : new(BeforeChanges, LastTime, Anchor);
        }

        SystemState now = AfterEvents.Copy();
        Timeline.Advance(
            fleet,
            now,
            now.Designs.Changes.Last(change => change.From <= time).From,
            TimelineObserver.None
        );
        return new(now, LastTime, Anchor) { BeforeChanges = AfterEvents };
    }

    /// <summary>Shows the way from <see cref="BeforeChanges"/> to its state, which a later event may yet cut into.</summary>
    public void ShowChanges(Fleet fleet, TimelineObserver observer)
    {
        if (BeforeChanges is not null)
        {
            Timeline.Advance(fleet, BeforeChanges.Copy(), State.At, observer);
        }
    }

    /// <summary>Whether the fold has passed this event's time, so that it cannot simply be appended.</summary>
    public bool HasPassed(Event e) => e.Time <= LastTime;

    /// <summary>Goes on with normalised events, none of which it has passed.</summary>
    public SystemFold Append(
        Fleet fleet,
        ReadOnlySpan<Event> events,
        TimelineObserver observer,
        List<Checkpoint> checkpoints
    )
    {
        if (events.IsEmpty)
        {
            return this;
        }

        int lastInstant = events.Length - 1;
        while (lastInstant > 0 && events[lastInstant - 1].Time == events[lastInstant].Time)
        {
            lastInstant--;
        }

        SystemState anchor = AfterEvents;
        if (lastInstant > 0)
        {
            anchor = AfterEvents.Copy();
            Checkpoint.FoldNoting(fleet, anchor, events[..lastInstant], observer, checkpoints);
        }

        SystemState state = anchor.Copy();
        Checkpoint.FoldNoting(fleet, state, events[lastInstant..], observer, checkpoints);
        return new(state, events[lastInstant].Time, anchor);
    }
}
