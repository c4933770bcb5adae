using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>An open outage whose end is known.</summary>
public readonly record struct BoundedOutage(byte Component, EventType Type, Instant Until);

/// <summary>
/// A component is out while any of its outages is open. One that is out and has no <see cref="BoundedOutage"/> stays so
/// until it is repaired or replaced, whatever other outages begin and end meanwhile.
/// </summary>
internal static class Outages
{
    /// <summary>Takes a failure or a removal. Null if it has put the component out.</summary>
    public static Outcome? Begin(SystemState state, Event e)
    {
        bool wasOut = state.IsOut(e.Component);
        if (wasOut && !HasBounded(state, e.Component))
        {
            return Outcome.AlreadyOut;
        }

        if (e.Until is { } until)
        {
            state.Bounded = [.. state.Bounded, new((byte)e.Component, e.Type, until)];
        }
        else if (wasOut)
        {
            return BeginWithoutEnd(state, e);
        }

        if (wasOut)
        {
            return Outcome.Overlaps;
        }

        state.TakeOut(e.Component);
        return null;
    }

    /// <summary>Takes the own end of an outage, in a component that is out.</summary>
    /// <param name="instant">All the events of its time.</param>
    public static Outcome End(SystemState state, Event e, ReadOnlySpan<Event> instant)
    {
        if (!HasBounded(state, e.Component) || IsRepairRetracted(e, instant))
        {
            return Outcome.StillOut;
        }

        state.Bounded = Array.FindAll(state.Bounded, open => open.Component != e.Component || open.Until != e.Time);
        if (HasBounded(state, e.Component))
        {
            return Outcome.StillOut;
        }

        state.PutIn(e.Component);
        return Outcome.Applied;
    }

    private static Outcome BeginWithoutEnd(SystemState state, Event e)
    {
        if (
            Array.Exists(state.Bounded, open =>
                open.Component == e.Component && open.Type == e.Type && open.Until > e.Time
            )
        )
        {
            return Outcome.Repeat;
        }

        state.ForgetEnds(e.Component);
        return Outcome.Overlaps;
    }

    private static bool HasBounded(SystemState state, int component)
    {
        foreach (BoundedOutage open in state.Bounded)
        {
            if (open.Component == component)
            {
                return true;
            }
        }

        return false;
    }

    // An end shows as a repair, so retracting that repair must take it back.
    private static bool IsRepairRetracted(Event end, ReadOnlySpan<Event> instant)
    {
        foreach (Event e in instant)
        {
            if (
                e is { Type: EventType.Repaired, Retracted: true, Age: 0, IsOwnEnd: false, IsDerived: false }
                && e.Subject == (end.IsAssigned ? Subject.AnyComponent : end.Subject)
            )
            {
                return e.Revision >= end.Revision;
            }
        }

        return false;
    }
}
