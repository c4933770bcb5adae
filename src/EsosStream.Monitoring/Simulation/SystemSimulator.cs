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
    private readonly TrueEffects effects = settings.Effects;
    private readonly double year = 365.25 * (int)TimeUnit.Day / (int)settings.Fleet.TimeUnit;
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
    public IEnumerable<FleetEvent> Events(string system, SplitMix random)
    {
        var state = SystemState.Initial(fleet, system);
        double factor = effects.DrawFactor(ref random);
        CommonCauseSimulator? commonCauses = effects.ShockTime is { } mean
            ? new(fleet, mean, effects.ShockChance, effects.ShockLength, RequiredEnd())
            : null;
        var changeovers = new Changeovers(fleet, effects.FailsToStart);
        Defects? defects = effects.Defects is { } truth
            ? new(fleet, system, truth, multipliers, settings.Start, new((long)random.NextBits(), 0))
            : null;
        var troubles = new Troubles(effects, multipliers.Length, settings.ObservationTime, ref random);
        Event? next = new(settings.Start, EventType.Started);
        while (next is { } current && IsObserved(current.Time))
        {
            yield return new(fleet, system, current);
            changeovers.Before(current, state, ref random);
            Timeline.Fold(fleet, state, [current], TimelineObserver.None);
            troubles.Apply(current, fleet.InUnits(current.Time - settings.Start));
            next = DrawNext(state, factor, troubles, ref random);
            while (state.NextChange is { } change && !(next?.Time < change.From))
            {
                Timeline.Advance(fleet, state, change.From, TimelineObserver.None);
                next = DrawNext(state, factor, troubles, ref random);
            }

            defects?.Apply(current, state);
            next = defects?.Sooner(next, state) ?? next;
            next = commonCauses?.Before(next, state, ref random) ?? next;
            next = changeovers.Sooner(next, current, state);
            foreach (FleetEvent signal in defects?.Pass(state, next, RequiredEnd()) ?? [])
            {
                yield return signal;
            }
        }
    }

    private Instant RequiredEnd() => end ?? throw new InvalidOperationException("These effects need a duration.");

    // A wait under a heavy tail can overflow.
    private bool IsObserved(Instant time) => double.IsFinite(time.Ticks) && (end is null || time <= end);

    // Hazards have no memory beyond age and level, so after each event every component draws afresh.
    private Event? DrawNext(SystemState state, double factor, Troubles troubles, ref SplitMix random)
    {
        (int Component, double Wait)? soonest = null;
        for (int component = 0; component < multipliers.Length; component++)
        {
            if (DrawWait(state, component, factor, troubles, ref random) is not { } wait || !double.IsFinite(wait))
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
    private double? DrawWait(SystemState state, int component, double factor, Troubles troubles, ref SplitMix random)
    {
        if (state.IsOut(component))
        {
            // This draws even without repairs: leaving it out would change the events of every seed.
            return random.NextExponential() * settings.RepairTime;
        }

        if (!state.IsExposed || !state.InSet.Contains(component) || state.PaceOf(component) == 0)
        {
            return null;
        }

        double multiplier = factor * multipliers[component][state.OutCount];
        return effects.FollowsDate
            ? DrawByThinning(state, component, multiplier, troubles, ref random)
            : baselines[component].TimeToGather(state.Age(fleet, component), random.NextExponential() / multiplier)
                / state.PaceOf(component);
    }

    // Failures are drawn at the peak hazard, and each is kept by the share of the peak that holds at its date.
    private double? DrawByThinning(
        SystemState state,
        int component,
        double multiplier,
        Troubles troubles,
        ref SplitMix random
    )
    {
        double age = state.Age(fleet, component);
        double now = fleet.InUnits(state.At - settings.Start);
        double left = fleet.InUnits(RequiredEnd() - state.At);
        (double exposure, double wait) = (0, 0);
        while (true)
        {
            double peak = effects.Peak * troubles.PeakFrom(component, now + wait);
            exposure += random.NextExponential() / (multiplier * peak);
            wait = baselines[component].TimeToGather(age, exposure) / state.PaceOf(component);
            if (!(wait <= left))
            {
                return null;
            }

            if (random.NextUniform() * peak < effects.AtDate(now + wait, year) * troubles.At(component, now + wait))
            {
                return wait;
            }
        }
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
