using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Decisions;

/// <summary>Planned work: a removal whose end is stated.</summary>
/// <param name="Subject">The whole system for a stop.</param>
/// <param name="From">For one that is under way, any time since it began.</param>
public readonly record struct Job(Subject Subject, Instant From, Instant Until)
{
    /// <summary>A sender's clock may run this far ahead. Nothing but a plan lies further in the future.</summary>
    public static TimeSpan Skew { get; } = TimeSpan.FromMinutes(5);

    /// <summary>Whether an event may lie in the future: the start of a job, or the end of an outage.</summary>
    public static bool CanBePlanned(Event e) =>
        e.IsOwnEnd
        || e is { Type: EventType.Removed, Until: not null } or { Type: EventType.Stopped or EventType.Resumed };

    /// <summary>Whether the service keeps an event back until its time has come.</summary>
    public static bool IsPlan(Event e, Instant now) =>
        e.Time > now
        && (
            e.IsOwnEnd
            || e
                is { Type: EventType.Removed or EventType.Stopped or EventType.Resumed }
                    and ({ Until: not null } or { Retracted: true })
            || e.Time > now + Duration.From(Skew)
        );

    /// <summary>One for each component that nothing but planned work keeps out, overdue or not.</summary>
    public static Job[] Underway(SystemState state) =>
        state.Bounded.Length == 0
            ? []
            :
            [
                .. from open in state.Bounded
                group open by open.Component into outages
                where outages.All(open => open.Type == EventType.Removed)
                select new Job(outages.Key, state.At, outages.Max(open => open.Until)),
            ];

    /// <summary>Those that begin among some normalised events.</summary>
    public static Job[] Among(IEnumerable<Event> events)
    {
        Event[] standing = [.. events.Where(e => !e.Retracted)];
        Instant? EndOf(Event e) =>
            e.Type switch
            {
                EventType.Removed => e.Until,
                EventType.Stopped => standing
                    .Where(next => next.Type == EventType.Resumed && next.Time >= e.Time)
                    .Min(next => (Instant?)next.Time),
                _ => null,
            };
        return
        [
            .. from e in standing let end = EndOf(e) where end is not null select new Job(e.Subject, e.Time, end.Value),
        ];
    }

    public static ComponentSet ComponentsOf(IEnumerable<Job> jobs) =>
        ComponentSet.Of(jobs.Select(job => job.Subject.Component).OfType<int>());
}
