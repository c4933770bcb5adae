using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Simulation;

/// <summary>Draws the events of single systems, as a <see cref="FleetSimulator"/> asks for them.</summary>
internal sealed class SystemSimulator(FleetSimulator settings)
{
    private readonly Fleet fleet = settings.Fleet;
    private readonly Instant? end = settings.End;
    private readonly double[][] multipliers = FleetSimulator.MultipliersOf(settings.Fleet);
    private readonly IReadOnlyList<Baseline> baselines = settings.Fleet.BaselinesAt(BaselineFit.None);

    /// <summary>So many time units later, and never the same instant: its events would count at one level.</summary>
    public static Instant After(Fleet fleet, Instant time, double units)
    {
        Duration exact = fleet.DurationOf(units);
        Duration wait = fleet.Elapsed ? exact : new(Math.Max(1, Math.Round(exact.Ticks)));
        return Instant.Max(new(Math.BitIncrement(time.Ticks)), time + wait);
    }

    /// <summary>From the system's start until observation ends, or nothing more can happen.</summary>
    public IEnumerable<Event> Events(string system, SplitMix random)
    {
        var state = SystemState.Initial(fleet, system);
        Event? next = new(settings.Start, EventType.Started);
        while (next is { } current && IsObserved(current.Time))
        {
            yield return current;
            Timeline.Fold(fleet, state, [current], TimelineObserver.None);
            next = DrawNext(state, ref random);
        }
    }

    // A wait under a heavy tail can overflow.
    private bool IsObserved(Instant time) => double.IsFinite(time.Ticks) && (end is null || time <= end);

    // Hazards have no memory beyond age and level, so after each event every component draws afresh.
    private Event? DrawNext(SystemState state, ref SplitMix random)
    {
        (int Component, double Wait)? soonest = null;
        for (int component = 0; component < multipliers.Length; component++)
        {
            if (DrawWait(state, component, ref random) is not { } wait || !double.IsFinite(wait))
            {
                continue;
            }

            if (soonest is null || wait < soonest.Value.Wait)
            {
                soonest = (component, wait);
            }
        }

        if (soonest is not { } first)
        {
            return null;
        }

        return new(After(fleet, state.At, first.Wait), TypeOfNext(state, first.Component), first.Component);
    }

    /// <summary>The time units until a component fails or comes back; null if it cannot.</summary>
    private double? DrawWait(SystemState state, int component, ref SplitMix random)
    {
        if (state.IsOut(component))
        {
            // This draws even without repairs: leaving it out would change the events of every seed.
            return random.NextExponential() * settings.RepairTime;
        }

        if (!state.IsExposed(fleet))
        {
            return null;
        }

        double exposure = random.NextExponential() / multipliers[component][state.OutCount];
        return baselines[component].TimeToGather(state.Age(fleet, component), exposure);
    }

    private EventType TypeOfNext(SystemState state, int component)
    {
        if (!state.IsOut(component))
        {
            return EventType.Failed;
        }

        return settings.Replace ? EventType.Replaced : EventType.Repaired;
    }
}
