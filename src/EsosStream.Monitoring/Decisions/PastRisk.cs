using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Decisions;

/// <summary>
/// A system's risk from a past time on, by today's estimates of its fleet and its own record until then.
/// </summary>
/// <param name="Time">When the risk began to hold.</param>
/// <param name="Probability">The risk. Null while the system was stopped, and when nothing is known.</param>
public sealed record PastRisk(DateTime Time, double? Probability, Condition State, IReadOnlyList<string> Out)
{
    public const int MostEvents = 200;

    /// <summary>The risk is worked out at least this often, where time alone changes it.</summary>
    private const int Steps = 50;

    /// <summary>
    /// After each of its latest instants, and now. Ages and a quiet record change it as time passes, so where they count
    /// it is also given just before each instant, and at even steps between.
    /// </summary>
    public static List<PastRisk> AllOf(Forecaster forecaster, Profiler profiler, SystemHistory system, Instant asOf)
    {
        ReadOnlySpan<Event> events = system.Until(asOf);
        int first = Math.Max(0, events.Length - MostEvents);
        while (first > 0 && events[first - 1].Time == events[first].Time)
        {
            first--;
        }

        Profile profile = profiler.Extend(profiler.Begin(system.Name).With(system.Signals), events[..first]);
        List<PastRisk> risks = [];
        void Add(Instant time)
        {
            SystemHealth health = profiler.HealthOf(system.Name, profile, [], time);
            if (health.State is { Phase: not Phase.Unseen } state && state.At <= time)
            {
                risks.Add(
                    new(
                        time.ToUtc(),
                        forecaster.Probability(state, time, health),
                        state.Condition,
                        state.OutNames(forecaster.Fleet)
                    )
                );
            }
        }

        bool drifts = forecaster.DependsOn != RiskInputs.None;
        Instant from = profile.State.Phase == Phase.Unseen && !events.IsEmpty ? events[0].Time : profile.State.At;
        Duration step = (asOf - from) / Steps;
        void AddStepsUntil(Instant end)
        {
            int steps =
                drifts && profile.State.IsExposed && step > Duration.Zero ? (int)((end - profile.State.At) / step) : 0;
            for (int passed = 1; passed < steps; passed++)
            {
                Add(profile.State.At + ((end - profile.State.At) * passed / steps));
            }
        }

        Add(profile.State.At);
        for (events = events[first..]; !events.IsEmpty; events = events[Timeline.InstantLength(events)..])
        {
            AddStepsUntil(events[0].Time);
            if (drifts)
            {
                Add(events[0].Time);
            }

            profile = profiler.Extend(profile, events[..Timeline.InstantLength(events)]);
            Add(events[0].Time);
        }

        AddStepsUntil(asOf);
        Add(asOf);
        return risks;
    }
}
