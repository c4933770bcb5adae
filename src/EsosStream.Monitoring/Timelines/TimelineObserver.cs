using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>Rule 7: what an event did.</summary>
public enum Outcome
{
    Applied,
    Counted,
    AlreadyOut,
    AlreadyIn,
    AlreadyStopped,
    AlreadyRunning,
    FailedWhileStopped,
    FailedWhileDown,
    FailedAtStart,
    Retracted,

    /// <summary>The system has no such component.</summary>
    NotFitted,

    /// <summary>An <c>idled</c> or <c>engaged</c> in a fleet that does not go by them.</summary>
    TurnsNotReported,
    AlreadyIdle,
    AlreadyEngaged,

    /// <summary>It is counted too. Only a <see cref="StartFilter"/> tells it apart.</summary>
    FailedToStart,

    /// <summary>It changed the state, before counting had begun.</summary>
    Early,

    /// <summary>A stop or a resumption before the system's assumed start.</summary>
    NotYetStarted,

    /// <summary>An outage that begins during another, or as that one ends.</summary>
    Overlaps,

    /// <summary>An outage without an end, during one of its type that has an end.</summary>
    Repeat,

    /// <summary>An outage has ended, and another is still open.</summary>
    StillOut,

    /// <summary>The stated end of a stop, while another is in force or that one has been given another end.</summary>
    StillStopped,

    /// <summary>The system had been retired.</summary>
    Retired,
}

/// <summary>Sees a fold as it happens. The state it is shown goes on changing: copy what must last.</summary>
public class TimelineObserver
{
    public static TimelineObserver None { get; } = new();

    /// <summary>Rule 6: the system counts as started, with new components, though no event says so.</summary>
    public virtual void AssumedStart(SystemState state) { }

    /// <summary>Every component that is in was exposed for this long, starting from this state.</summary>
    public virtual void Exposed(SystemState state, Duration length) { }

    /// <summary>A system that is up has reached an instant, of which nothing has been counted or applied.</summary>
    public virtual void Reached(SystemState state, ReadOnlySpan<Event> instant) { }

    /// <summary>
    /// A failure counts. The state has reached its instant, and none of that instant's events has applied.
    /// </summary>
    public virtual void Failed(SystemState state, int component) { }

    /// <summary>An event has been applied or passed over, leaving this state.</summary>
    public virtual void Applied(SystemState state, Event applied, Outcome outcome) { }

    /// <summary>The system has taken on another design, or has been retired, leaving this state.</summary>
    /// <param name="touched">The components that have gone or are new. None of them is out.</param>
    public virtual void Changed(SystemState state, ComponentSet touched) { }

    /// <summary>In a replay of a whole fleet, a system has reached the as-of time.</summary>
    public virtual void Finished(string system, SystemState state) { }
}
