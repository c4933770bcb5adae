using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Timelines;

/// <summary>
/// Gives a component to events that name none. Where all are alike, only how many are out matters; the choice is by a
/// hash of the time, so that none of them takes all the blame.
/// </summary>
internal static class Unnamed
{
    /// <param name="state">Just before the instant.</param>
    public static ReadOnlySpan<Event> Assign(SystemState state, ReadOnlySpan<Event> instant)
    {
        foreach (Event e in instant)
        {
            if (IsOpen(e))
            {
                return AssignAll(state, instant.ToArray());
            }
        }

        return instant;
    }

    private static bool IsOpen(Event e) => e.Subject == Subject.AnyComponent && !e.Retracted;

    private static Event[] AssignAll(SystemState state, Event[] instant)
    {
        // Those with a name go first, since they have no choice.
        SystemState trial = state.Copy();
        foreach (int i in Enumerable.Range(0, instant.Length).OrderBy(i => (instant[i].Type, IsOpen(instant[i]))))
        {
            Event e = instant[i];
            instant[i] = e = IsOpen(e) ? e with { Subject = Choose(trial, e), IsAssigned = true } : e;
            if (e.Retracted || e.Type > EventType.Replaced || !state.Design.Fitted.Contains(e.Component))
            {
                continue;
            }

            if (e.Type is EventType.Failed or EventType.Removed)
            {
                Outages.Begin(trial, e);
            }
            else if (e.IsOwnEnd)
            {
                Outages.End(trial, e, instant);
            }
            else
            {
                trial.PutIn(e.Component);
            }
        }

        return instant;
    }

    private static int Choose(SystemState state, Event e)
    {
        if (e.Type is EventType.Failed or EventType.Removed)
        {
            ComponentSet running = ComponentSet.Of(state.InSet.Where(one => state.PaceOf(one) > 0));
            return Array.Find([running, state.InSet, state.OutSet], set => !set.IsEmpty).AnyAt(e.Time);
        }

        IEnumerable<byte> ending = state.Bounded.Where(open => open.Until == e.Time).Select(open => open.Component);
        IEnumerable<byte> endless = state.Out.ToArray().Except(state.Bounded.Select(open => open.Component));

        // An own end whose outage is over must not end another.
        IEnumerable<byte> fitting = e.IsOwnEnd ? ending : [.. endless, .. state.Out];
        return fitting.Select(one => (int)one).DefaultIfEmpty(state.Design.Fitted.AnyAt(e.Time)).First();
    }
}
