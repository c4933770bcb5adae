using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Decisions;

/// <summary>
/// A system's risk from a past time on, by today's estimates of its fleet and its own record until then.
/// </summary>
/// <param name="Probability">Null while it was stopped, and when nothing is known.</param>
public sealed record PastRisk(DateTime Time, double? Probability, Condition State, IReadOnlyList<string> Out)
{
    private const int MostEvents = 200;

    /// <summary>After each of its latest instants, and now. Where parts age, also just before each.</summary>
    public static List<PastRisk> AllOf(Forecaster forecaster, Profiler profiler, SystemHistory system, Instant asOf)
    {
        ReadOnlySpan<Event> events = system.Until(asOf);
        int first = Math.Max(0, events.Length - MostEvents);
        while (first > 0 && events[first - 1].Time == events[first].Time)
        {
            first--;
        }

        Profile profile = profiler.Extend(profiler.Begin(system.Name), events[..first]);
        List<PastRisk> risks = [];
        void Add(Instant time)
        {
            Standing standing = profiler.StandingOf(system.Name, profile, [], time);
            if (standing.State is { Phase: not Phase.Unseen } state && state.At <= time)
            {
                risks.Add(
                    new(
                        time.ToUtc(),
                        forecaster.Probability(state, time, standing),
                        state.Condition,
                        state.OutNames(forecaster.Fleet)
                    )
                );
            }
        }

        Add(profile.State.At);
        for (events = events[first..]; !events.IsEmpty; events = events[Timeline.InstantLength(events)..])
        {
            if (forecaster.NeedsAges)
            {
                Add(events[0].Time);
            }

            profile = profiler.Extend(profile, events[..Timeline.InstantLength(events)]);
            Add(events[0].Time);
        }

        Add(asOf);
        return risks;
    }
}
