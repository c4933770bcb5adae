using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Simulation;

/// <summary>Common causes that strike one system, and take several of its components within a short time.</summary>
internal sealed class CommonCauseSimulator(Fleet fleet, double meanTime, double chance, double? length, Instant end)
{
    private readonly double longestDelay = length ?? (double)TimeUnit.Minute / (int)fleet.TimeUnit;

    // The failures that the last shock has yet to cause, soonest first.
    private readonly List<Event> pending = [];

    /// <summary>The next failure by a shock, if it comes before the system's own next event.</summary>
    public Event? Before(Event? own, SystemState state, ref SplitMix random)
    {
        Instant until = Instant.Min(own?.Time ?? end, end);
        pending.RemoveAll(failure => state.IsOut(failure.Component));
        for (Instant time = state.At; pending.Count == 0 && state.IsExposed;)
        {
            time = SystemSimulator.After(fleet, time, random.NextExponential() * meanTime);
            if (time >= until)
            {
                return null;
            }

            Strike(state, time, ref random);
        }

        if (pending is not [var next, ..] || next.Time > until)
        {
            return null;
        }

        pending.RemoveAt(0);
        return next with { Time = Instant.Max(next.Time, SystemSimulator.After(fleet, state.At, 0)) };
    }

    private void Strike(SystemState state, Instant time, ref SplitMix random)
    {
        foreach (int component in state.InSet)
        {
            if (random.NextUniform() < chance)
            {
                Instant failure = SystemSimulator.After(fleet, time, random.NextUniform() * longestDelay);
                pending.Add(new(failure, EventType.Failed, component));
            }
        }

        pending.Sort(Event.Compare);
    }
}
