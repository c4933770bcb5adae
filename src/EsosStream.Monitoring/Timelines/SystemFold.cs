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

    /// <summary>The time of its latest event that stands, or of a later one while all lie before its start.</summary>
    public Instant? Latest =>
        State.Phase is Phase.Running or Phase.Stopped ? Instant.Min(State.At, LastTime ?? State.At) : null;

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

        SystemState anchor = State;
        if (lastInstant > 0)
        {
            anchor = State.Copy();
            Checkpoint.FoldNoting(fleet, anchor, events[..lastInstant], observer, checkpoints);
        }

        SystemState state = anchor.Copy();
        Checkpoint.FoldNoting(fleet, state, events[lastInstant..], observer, checkpoints);
        return new(state, events[lastInstant].Time, anchor);
    }
}
