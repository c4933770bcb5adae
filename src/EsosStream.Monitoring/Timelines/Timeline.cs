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

    /// <summary>Lets time pass with no event, through any changes of design. An earlier time changes nothing.</summary>
    public static void Advance(Fleet fleet, SystemState state, Instant to, TimelineObserver observer)
    {
        ChangeBefore(fleet, state, to, observer);
        Reach(fleet, state, to, observer);
        if (state.NextChange?.From == to)
        {
            observer.Changed(state, state.Change());
        }
    }

    private static void ChangeBefore(Fleet fleet, SystemState state, Instant time, TimelineObserver observer)
    {
        while (state.NextChange is { } change && change.From < time)
        {
            Reach(fleet, state, change.From, observer);
            observer.Changed(state, state.Change());
        }
    }

    private static void Reach(Fleet fleet, SystemState state, Instant to, TimelineObserver observer)
    {
        if (fleet.CountFrom is { } from && state.At < from)
        {
            Pass(state, Instant.Min(to, from), TimelineObserver.None);
        }

        Pass(state, to, observer);
    }

    private static void Pass(SystemState state, Instant to, TimelineObserver observer)
    {
        if (to <= state.At)
        {
            return;
        }

        if (state.IsExposed)
        {
            Duration length = to - state.At;
            observer.Exposed(state, length);
            state.GrowOlder(length);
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
        ReadOnlySpan<Event> events,
        TimelineObserver observer
    )
    {
        Instant time = events[0].Time;
        bool anyStands = AnyStands(events);
        if (anyStands && state.Phase is Phase.Unseen or Phase.Listed)
        {
            Begin(fleet, state, events, observer);
        }

        if (anyStands)
        {
            ChangeBefore(fleet, state, time, observer);
        }

        events = Unnamed.Assign(state, events);
        Before before = JustBefore(state, time);
        if (anyStands)
        {
            Reach(fleet, state, time, observer);
        }

        if (before == Before.Up && !(time <= fleet.CountFrom))
        {
            observer.Reached(state, events);
            CountFailures(state, events, observer);
        }

        // Rule 5: a system that was not running comes on before anything else happens to it.
        bool comesOnFirst = before == Before.NotRunning;
        if (anyStands && state.NextChange?.From == time)
        {
            events = ChangeAmid(fleet, state, events, before, observer);
            before = Before.NotRunning;
        }

        int turns = IndexOfLast(events, EventType.Idled);
        int first = comesOnFirst ? IndexOfLast(events[..turns], EventType.Resumed) : 0;
        Transitions.ApplyEach(fleet, state, events, first..turns, before, observer);
        Transitions.ApplyEach(fleet, state, events, ..first, before, observer);
        Transitions.ApplyEach(fleet, state, events, turns.., before, observer);
    }

    /// <summary>
    /// The failures of the parts that it had go before a change of design, since they end the time before it.
    /// Returns the other events of the instant.
    /// </summary>
    private static Event[] ChangeAmid(
        Fleet fleet,
        SystemState state,
        ReadOnlySpan<Event> instant,
        Before before,
        TimelineObserver observer
    )
    {
        ILookup<bool, Event> goesFirst = instant
            .ToArray()
            .ToLookup(e =>
                e is { Type: EventType.Failed, Retracted: false } && state.Design.Fitted.Contains(e.Component)
            );
        Transitions.ApplyEach(fleet, state, [.. goesFirst[true]], .., before, observer);
        observer.Changed(state, state.Change());
        return [.. goesFirst[false]];
    }

    // Rule 6.
    private static void Begin(Fleet fleet, SystemState state, ReadOnlySpan<Event> events, TimelineObserver observer)
    {
        Instant time = events[0].Time;
        if (AnyStarts(events))
        {
            state.Phase = Phase.Stopped;
            state.SkipTo(time);
            return;
        }

        state.At = state.Phase == Phase.Listed ? state.At : fleet.Since ?? time;
        state.Phase = Phase.Running;
        observer.AssumedStart(state);
    }

    private static Before JustBefore(SystemState state, Instant time)
    {
        if (state.Phase != Phase.Running || state.At >= time)
        {
            return Before.NotRunning;
        }

        return state.IsDown ? Before.Down : Before.Up;
    }

    // Rule 4: the failures of one instant all count at the level that held until then.
    private static void CountFailures(SystemState state, ReadOnlySpan<Event> events, TimelineObserver observer)
    {
        ComponentSet atRisk = state.InSet;
        foreach (Event e in events)
        {
            if (e is { Type: EventType.Failed, Retracted: false } && atRisk.Contains(e.Component))
            {
                atRisk = atRisk.Without(e.Component);
                observer.Failed(state, e.Component);
            }
        }
    }

    private static bool AnyStands(ReadOnlySpan<Event> events)
    {
        foreach (Event e in events)
        {
            if (!e.Retracted)
            {
                return true;
            }
        }

        return false;
    }

    private static bool AnyStarts(ReadOnlySpan<Event> events)
    {
        foreach (Event e in events)
        {
            if (e is { Type: EventType.Started, Retracted: false })
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Where the events of this type and of all that sort after it begin; else the length.</summary>
    private static int IndexOfLast(ReadOnlySpan<Event> events, EventType first)
    {
        int index = events.Length;
        while (index > 0 && events[index - 1].Type >= first)
        {
            index--;
        }

        return index;
    }
}
