using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Decisions;

public enum JobState
{
    Planned,
    Underway,
    Overdue,
    Done,
}

/// <summary>What happens at a job's end.</summary>
public enum JobEnd
{
    /// <summary>What was out counts as back.</summary>
    Until,

    /// <summary>Nothing, until it is reported back.</summary>
    DueBack,

    /// <summary>It is a stop that was sent without one.</summary>
    None,
}

/// <summary>Planned work: a removal or a stop whose end is stated. It lasts from its start to before its end.</summary>
/// <param name="Subject">The whole system for a stop.</param>
/// <param name="Until">Infinite if it has no end.</param>
public readonly record struct Job(Subject Subject, Instant From, Instant Until, JobEnd End = JobEnd.Until)
{
    internal static readonly Instant Never = new(double.PositiveInfinity);

    /// <summary>As far as the events tell. <see cref="StateAt"/> adds what the time does.</summary>
    public JobState State { get; init; }

    /// <summary>Of the event that begins it, whose identity it is part of.</summary>
    public double Age { get; init; }

    /// <summary>Of the event that begins it.</summary>
    public double Revision { get; init; }

    public bool IsStop => Subject == Subject.WholeSystem;

    public Event Start =>
        new(From, IsStop ? EventType.Stopped : EventType.Removed, Subject, Age)
        {
            Until = End == JobEnd.None ? null : Until,
        };

    public IReadOnlyList<Event> Events => End == JobEnd.Until ? [Start, Start.OwnEnd()] : [Start];

    /// <summary>A sender's clock may run this far ahead. Nothing but a plan lies further in the future.</summary>
    public static TimeSpan Skew { get; } = TimeSpan.FromMinutes(5);

    /// <summary>How far ahead work may be planned. A later time is more likely a mistake.</summary>
    public static Duration Furthest { get; } = Duration.From(TimeSpan.FromDays(731));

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

    /// <summary>
    /// One for each component that nothing but planned work keeps out, overdue or not. A state knows neither when they
    /// began nor whether they end by themselves.
    /// </summary>
    public static Job[] Underway(SystemState state) =>
        state.Bounded.Length == 0
            ? []
            :
            [
                .. from open in state.Bounded
                group open by open.Component into outages
                where outages.All(open => open.Type == EventType.Removed)
                select new Job(outages.Key, state.At, outages.Max(open => open.Until), JobEnd.DueBack)
                {
                    State = JobState.Underway,
                },
            ];

    /// <summary>Those of <see cref="Underway"/> that are not overdue, as far as they are still to run.</summary>
    public static IEnumerable<Job> OnTime(SystemState state, Instant asOf) =>
        Underway(state).Where(job => job.Until > asOf).Select(job => job with { From = asOf });

    /// <summary>Those that begin among some of a system's events, each given in one version. Soonest first.</summary>
    public static Job[] Among(IEnumerable<Event> events)
    {
        Event[] health = [.. events.Where(e => !e.Retracted).OrderBy(e => e.Time).ThenBy(e => e.Subject)];
        HashSet<Event> identities = [.. health.Select(e => e.Identity())];
        Queue<Instant> resumptions = new(health.Where(e => e.Type == EventType.Resumed).Select(e => e.Time));
        List<Job> jobs = [];
        foreach (Event e in health)
        {
            var job = new Job(e.Subject, e.Time, Never, JobEnd.None) { Age = e.Age, Revision = e.Revision };
            if (e is { Type: EventType.Removed or EventType.Stopped, Until: { } until })
            {
                bool ends = identities.Contains(e.OwnEnd().Identity());
                jobs.Add(job with { Until = until, End = ends ? JobEnd.Until : JobEnd.DueBack });
            }
            else if (e.Type == EventType.Stopped)
            {
                while (resumptions.TryPeek(out Instant earlier) && earlier <= e.Time)
                {
                    resumptions.Dequeue();
                }

                jobs.Add(resumptions.TryPeek(out Instant next) ? job with { Until = next, End = JobEnd.Until } : job);
            }
        }

        return [.. jobs];
    }

    /// <summary>A system's jobs that are under way or have not begun, soonest first.</summary>
    /// <param name="past">Of the events behind the state, in order, at least those that began what is open.</param>
    /// <param name="planned">Those whose time has not come.</param>
    public static Job[] Open(SystemState state, IEnumerable<Event> past, IEnumerable<Event> planned)
    {
        Event[] starts = [.. past.Where(e => e is { Retracted: false, Type: EventType.Removed or EventType.Stopped })];
        HashSet<Event> begun =
        [
            .. OpenRemovals(state, starts).Concat(OpenStops(state, starts)).Select(e => e.Identity()),
        ];
        return
        [
            .. from job in Among(starts.Where(e => begun.Contains(e.Identity())).Concat(planned))
            let hasBegun = begun.Contains(job.Start.Identity())
            where !hasBegun || job.End != JobEnd.None
            select hasBegun ? job with { State = JobState.Underway } : job,
        ];
    }

    /// <summary>The same from a whole history, given the state at some time.</summary>
    public static Job[] Open(SystemState state, SystemHistory system, Instant asOf)
    {
        int past = system.Until(asOf).Length;
        return past == system.Events.Count && state is { Bounded: [], StoppedUntil: null }
            ? []
            : Open(state, system.Events.Take(past), system.Events.Skip(past));
    }

    public static ComponentSet ComponentsOf(IEnumerable<Job> jobs) =>
        ComponentSet.Of(jobs.Select(job => job.Subject.Component).OfType<int>());

    public JobState StateAt(Instant time) =>
        State == JobState.Underway && End == JobEnd.DueBack && Until <= time ? JobState.Overdue : State;

    // An earlier job with the same end may have been finished early, so only the latest count.
    private static IEnumerable<Event> OpenRemovals(SystemState state, Event[] starts) =>
        from e in starts
        where e.Type == EventType.Removed
        group e by (e.Subject, e.Until) into alike
        let open = state.Bounded.Count(outage =>
            (outage.Type, outage.Until) == (EventType.Removed, alike.Key.Until)
            && (alike.Key.Subject.Component ?? outage.Component) == outage.Component
        )
        from e in alike.TakeLast(open)
        select e;

    private static IEnumerable<Event> OpenStops(SystemState state, Event[] starts)
    {
        IEnumerable<Event> stops = starts.Where(e => e.Type == EventType.Stopped && state.Phase == Phase.Stopped);
        return state.StoppedUntil is { } last
            ? stops.Where(e => e.Until == last || (e.Until > state.At && e.Until < last))
            : stops.TakeLast(1);
    }
}
