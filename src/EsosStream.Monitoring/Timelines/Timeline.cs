using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>The one fold from a system's events to its state: rules 3 to 7 of docs/events.md.</summary>
public static class Timeline
{
    /// <summary>Applies whole instants of normalised events, all later than those that the state has seen.</summary>
    public static void Fold(Fleet fleet, SystemState state, ReadOnlySpan<Event> events, TimelineObserver observer)
    {
        while (!events.IsEmpty)
        {
            int length = InstantLength(events);
            ApplyInstant(fleet, state, events[..length], observer);
            events = events[length..];
        }
    }

    /// <summary>Lets time pass with no event. An earlier time changes nothing.</summary>
    public static void Advance(Fleet fleet, SystemState state, Instant to, TimelineObserver observer)
    {
        if (to <= state.At)
        {
            return;
        }

        if (state.IsExposed(fleet))
        {
            Duration length = to - state.At;
            observer.Exposed(state, length);
            for (int component = 0; component < state.AgeTicks.Length; component++)
            {
                state.AgeTicks[component] += state.IsOut(component) ? 0 : length.Ticks;
            }
        }

        state.At = to;
    }

    /// <summary>How many of the leading events share the first one's time.</summary>
    public static int InstantLength(ReadOnlySpan<Event> events)
    {
        int length = 1;
        while (length < events.Length && events[length].Time == events[0].Time)
        {
            length++;
        }

        return length;
    }

    private static void ApplyInstant(
        Fleet fleet,
        SystemState state,
        ReadOnlySpan<Event> instant,
        TimelineObserver observer
    )
    {
        bool stands = false,
            starts = false;
        foreach (Event e in instant)
        {
            stands |= !e.Retracted;
            starts |= !e.Retracted && e.Type == EventType.Started;
        }

        Instant time = instant[0].Time;
        if (stands && state.Phase is Phase.Unseen or Phase.Listed)
        {
            Begin(fleet, state, time, starts, observer);
        }

        bool wasRunning = state.Phase == Phase.Running && state.At < time;
        bool wasExposed = wasRunning && state.IsExposed(fleet);
        if (stands)
        {
            Advance(fleet, state, time, observer);
        }

        ulong counted = 0;
        foreach (Event e in instant)
        {
            if (
                wasExposed
                && e is { Type: EventType.Failed, Retracted: false }
                && ((state.OutSet.Mask | counted) >> e.Component & 1) == 0
            )
            {
                counted |= 1UL << e.Component;
                observer.Failed(state, e.Component);
            }
        }

        // Rule 5: a system that was not running comes on before anything else happens to it.
        int first = instant.Length;
        while (!wasRunning && first > 0 && instant[first - 1].Type >= EventType.Resumed)
        {
            first--;
        }

        for (int i = 0; i < instant.Length; i++)
        {
            Event e = instant[(first + i) % instant.Length];
            Outcome failure =
                wasExposed ? Outcome.Counted
                : wasRunning ? Outcome.FailedWhileDown
                : state.Phase == Phase.Stopped ? Outcome.FailedWhileStopped
                : Outcome.FailedAtStart;
            observer.Applied(state, e, e.Retracted ? Outcome.Retracted : Apply(fleet, state, e, failure));
        }
    }

    private static void Begin(Fleet fleet, SystemState state, Instant time, bool starts, TimelineObserver observer)
    {
        state.Phase = starts ? Phase.Stopped : Phase.Running;
        state.At = !starts && fleet.Since is { } since && since <= time ? since : time;
        if (!starts)
        {
            observer.AssumedStart(state);
        }
    }

    private static Outcome Apply(Fleet fleet, SystemState state, Event e, Outcome failure)
    {
        switch (e.Type)
        {
            case EventType.Failed or EventType.Removed when state.IsOut(e.Component):
                return Outcome.AlreadyOut;
            case EventType.Failed or EventType.Removed:
                state.TakeOut(e.Component);
                return e.Type == EventType.Failed ? failure : Outcome.Applied;
            case EventType.Repaired when !state.IsOut(e.Component):
                return Outcome.AlreadyIn;
            case EventType.Repaired or EventType.Replaced:
                state.PutIn(e.Component);
                if (e.Type == EventType.Replaced && fleet.Ageing)
                {
                    state.AgeTicks[e.Component] = 0;
                }

                return Outcome.Applied;
            case EventType.Stopped when state.Phase == Phase.Stopped:
                return Outcome.AlreadyStopped;
            case EventType.Resumed when state.Phase == Phase.Running:
                return Outcome.AlreadyRunning;
            case EventType.Stopped or EventType.Resumed:
                state.Phase = e.Type == EventType.Stopped ? Phase.Stopped : Phase.Running;
                return Outcome.Applied;
            case EventType.Started:
                state.Start(fleet.DurationOf(e.Age));
                return Outcome.Applied;
            default:
                throw new ArgumentException($"A {e.Type} event belongs to no system.", nameof(e));
        }
    }
}
