using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Simulation;

/// <summary>
/// What one simulated system's standbys do: they take turns, and fail to start within a minute of a call.
/// </summary>
internal sealed class Changeovers(Fleet fleet, double failsToStart)
{
    private readonly double longestDelay = (double)TimeUnit.Minute / (int)fleet.TimeUnit;
    private Event? failedStart;

    /// <summary>Takes an event that is about to be applied.</summary>
    public void Before(Event next, SystemState state, ref SplitMix random)
    {
        if (next.Type != EventType.Failed || failsToStart == 0)
        {
            return;
        }

        ComponentSet called = state.Design.CalledBy(next.Component, state.OutSet, state.Idle);
        if (!called.IsEmpty && random.NextUniform() < failsToStart)
        {
            // Under reported turns it is the one that is engaged next.
            int chosen =
                state.Design.Turns == Turns.Reported
                    ? called.First()
                    : called.ElementAt((int)(random.NextUniform() * called.Count) % called.Count);
            failedStart = new(
                SystemSimulator.After(fleet, next.Time, random.NextUniform() * longestDelay),
                EventType.Failed,
                chosen
            );
        }
    }

    /// <summary>The system's next event: its own, unless a changeover comes first.</summary>
    public Event? Sooner(Event? own, Event last, SystemState state)
    {
        Instant soonest = SystemSimulator.After(fleet, state.At, 0);
        if (Report(last, state, soonest) is { } report)
        {
            return report;
        }

        if (failedStart is not { } failure || own?.Time < failure.Time)
        {
            return own;
        }

        failedStart = null;
        return state.IsOut(failure.Component) ? own : failure with { Time = Instant.Max(failure.Time, soonest) };
    }

    /// <summary>Keeps as many running as the duty needs. One that comes back waits for its turn.</summary>
    private static Event? Report(Event last, SystemState state, Instant time)
    {
        if (state.Design is not { Turns: Turns.Reported, Duty: { } duty })
        {
            return null;
        }

        ComponentSet running = state.InSet.Without(state.Idle);
        if (running.Count > duty)
        {
            bool cameBack = last.Type is EventType.Repaired or EventType.Replaced && running.Contains(last.Component);
            return new(time, EventType.Idled, cameBack ? last.Component : running.Last());
        }

        ComponentSet waiting = state.InSet.Among(state.Idle);
        return running.Count < duty && !waiting.IsEmpty ? new(time, EventType.Engaged, waiting.First()) : null;
    }
}
