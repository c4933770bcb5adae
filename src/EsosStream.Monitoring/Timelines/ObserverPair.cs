using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Timelines;

/// <summary>Shows one pass over a history to two observers.</summary>
internal sealed class ObserverPair(TimelineObserver first, TimelineObserver second) : TimelineObserver
{
    public override void AssumedStart(SystemState state)
    {
        first.AssumedStart(state);
        second.AssumedStart(state);
    }

    public override void Exposed(SystemState state, Duration length)
    {
        first.Exposed(state, length);
        second.Exposed(state, length);
    }

    public override void Reached(SystemState state, ReadOnlySpan<Event> instant)
    {
        first.Reached(state, instant);
        second.Reached(state, instant);
    }

    public override void Failed(SystemState state, int component)
    {
        first.Failed(state, component);
        second.Failed(state, component);
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        first.Applied(state, applied, outcome);
        second.Applied(state, applied, outcome);
    }

    public override void Changed(SystemState state, ComponentSet touched)
    {
        first.Changed(state, touched);
        second.Changed(state, touched);
    }

    public override void Finished(string system, SystemState state)
    {
        first.Finished(system, state);
        second.Finished(system, state);
    }
}
