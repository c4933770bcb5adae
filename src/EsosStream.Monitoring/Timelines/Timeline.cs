using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>The one fold from a system's events to its state: rules 3 to 7 of docs/events.md.</summary>
public static class Timeline
{
    /// <summary>What a system was doing just before an instant.</summary>
    private enum Before
    {
        Up,
        Down,

        /// <summary>Stopped, or not yet begun.</summary>
        NotRunning,
    }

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
        ApplyEach(fleet, state, events, first..turns, before, observer);
        ApplyEach(fleet, state, events, ..first, before, observer);
        ApplyEach(fleet, state, events, turns.., before, observer);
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
        ApplyEach(fleet, state, [.. goesFirst[true]], .., before, observer);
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

    private static void ApplyEach(
        Fleet fleet,
        SystemState state,
        ReadOnlySpan<Event> instant,
        Range part,
        Before before,
        TimelineObserver observer
    )
    {
        foreach (Event e in instant[part])
        {
            Outcome outcome = e switch
            {
                { Retracted: true } => Outcome.Retracted,
                _ when state.IsRetired => Outcome.Retired,
                _ when e.Time < state.At => ApplyBeforeSince(fleet, state, e, instant),
                _ when e.Time <= fleet.CountFrom => AsEarly(Apply(fleet, state, e, instant, before)),
                _ => Apply(fleet, state, e, instant, before),
            };
            observer.Applied(state, e, outcome);
        }
    }

    // Rule 6. The state is already that of the assumed start, so a new part gets the age that it will have by then.
    private static Outcome ApplyBeforeSince(Fleet fleet, SystemState state, Event e, ReadOnlySpan<Event> instant)
    {
        if (e.Type is EventType.Stopped or EventType.Resumed)
        {
            return Outcome.NotYetStarted;
        }

        Outcome outcome = Apply(fleet, state, e, instant, Before.NotRunning);
        if (outcome == Outcome.Applied && e.Type is EventType.Replaced or EventType.Started)
        {
            state.Backdate(e.Type == EventType.Started ? state.InSet : ComponentSet.Empty.With(e.Component), e.Time);
        }

        return AsEarly(outcome);
    }

    private static Outcome AsEarly(Outcome outcome) =>
        outcome
            is Outcome.Applied
                or Outcome.Counted
                or Outcome.FailedAtStart
                or Outcome.FailedWhileDown
                or Outcome.FailedWhileStopped
            ? Outcome.Early
            : outcome;

    private static Outcome Apply(Fleet fleet, SystemState state, Event e, ReadOnlySpan<Event> instant, Before before)
    {
        switch (e.Type)
        {
            case var _ when e.Subject.Component is { } component && !state.Design.Fitted.Contains(component):
                return Outcome.NotFitted;
            case EventType.Idled or EventType.Engaged:
                return ApplyTurn(state, e);

            case EventType.Repaired when !state.IsOut(e.Component):
                return Outcome.AlreadyIn;
            case EventType.Resumed when state.Phase == Phase.Running:
                return Outcome.AlreadyRunning;
            case EventType.Resumed when e.IsStatedEnd && (state.StoppedUntil ?? e.Time) != e.Time:
                return Outcome.StillStopped;

            case EventType.Failed:
                return Outages.Begin(state, e) ?? OutcomeOfFailure(before, state.Phase);
            case EventType.Removed:
                return Outages.Begin(state, e) ?? Outcome.Applied;
            case EventType.Repaired when e.IsOwnEnd:
                return Outages.End(state, e, instant);
            case EventType.Repaired:
                state.PutIn(e.Component);
                return Outcome.Applied;
            case EventType.Replaced:
                state.Replace(e.Component);
                return Outcome.Applied;
            case EventType.Stopped:
                Outcome outcome = state.Phase == Phase.Stopped ? Outcome.AlreadyStopped : Outcome.Applied;
                state.Stop(e.Until);
                return outcome;
            case EventType.Resumed:
                state.Resume();
                return Outcome.Applied;
            case EventType.Started:
                state.Start(fleet.DurationOf(e.Age));
                return Outcome.Applied;
            default:
                throw new ArgumentException($"A {e.Type} event belongs to no system.", nameof(e));
        }
    }

    private static Outcome ApplyTurn(SystemState state, Event e)
    {
        bool idles = e.Type == EventType.Idled;
        if (state.Design.Turns != Turns.Reported)
        {
            return Outcome.TurnsNotReported;
        }

        if (idles == state.Idle.Contains(e.Component))
        {
            return idles ? Outcome.AlreadyIdle : Outcome.AlreadyEngaged;
        }

        state.Idle = idles ? state.Idle.With(e.Component) : state.Idle.Without(e.Component);
        return Outcome.Applied;
    }

    private static Outcome OutcomeOfFailure(Before before, Phase phase) =>
        before switch
        {
            Before.Up => Outcome.Counted,
            Before.Down => Outcome.FailedWhileDown,
            _ when phase == Phase.Stopped => Outcome.FailedWhileStopped,
            _ => Outcome.FailedAtStart,
        };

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
