using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>Where the fold of a system's events has got to.</summary>
/// <param name="LastTime">Its last instant, retracted events included; null before the first.</param>
/// <param name="Anchor">The state before that instant, from which one more event of the same instant is folded in.</param>
public sealed record SystemFold(SystemState State, Instant? LastTime, SystemState Anchor)
{
    public static SystemFold Initial(Fleet fleet, string system)
    {
        var state = SystemState.Initial(fleet, system);
        return new(state, null, state);
    }

    /// <summary>Goes on with normalised events that are all later than <see cref="LastTime"/>.</summary>
    public SystemFold Append(Fleet fleet, ReadOnlySpan<Event> events, TimelineObserver observer)
    {
        if (events.IsEmpty)
        {
            return this;
        }

        int last = events.Length - 1;
        while (last > 0 && events[last - 1].Time == events[last].Time)
        {
            last--;
        }

        SystemState anchor = State;
        if (last > 0)
        {
            anchor = State.Copy();
            Timeline.Fold(fleet, anchor, events[..last], observer);
        }

        SystemState state = anchor.Copy();
        Timeline.Fold(fleet, state, events[last..], observer);
        return new(state, events[last].Time, anchor);
    }
}
