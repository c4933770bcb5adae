using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Timelines;

/// <summary>What a system was doing just before an instant.</summary>
internal enum Before
{
    Up,
    Down,

    /// <summary>Stopped, or not yet begun.</summary>
    NotRunning,
}

/// <summary>What each event does to a system's state, once <see cref="Timeline"/> has brought that to its time.</summary>
internal static class Transitions
{
    /// <summary>Applies some of an instant's events in order.</summary>
    public static void ApplyEach(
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
}
