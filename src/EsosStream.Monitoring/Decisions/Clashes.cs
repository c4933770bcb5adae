using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Decisions;

/// <summary>What stands in one job's way, while its system is not stopped.</summary>
/// <param name="Work">The other components that have work at the same time.</param>
/// <param name="OutNow">The components that are out now, if it takes the system down only because they are.</param>
public readonly record struct Clash(ComponentSet Work, ComponentSet OutNow, bool TakesDown);

/// <summary>A stretch of time in which no work begins or ends.</summary>
/// <param name="OutNow">What is out now for another reason, and still is then.</param>
internal readonly record struct WorkPeriod(
    Instant From,
    Instant Until,
    ComponentSet Work,
    bool IsStopped,
    bool TakesDown,
    ComponentSet OutNow
);

/// <summary>
/// Goes once through a system's jobs in order of time. What is out now stays out until its stated end, or for good if it
/// has none or is overdue.
/// </summary>
internal sealed class Clashes
{
    private readonly Design design;
    private readonly Clash[] clashes;
    private readonly int[] firstPeriod;
    private readonly Presence work = new();
    private readonly Presence outNow = new();
    private int stops;
    private int lastDown = -1;

    public Clashes(SystemState state, IReadOnlyList<Job> jobs, Instant now)
    {
        design = state.Design;
        clashes = new Clash[jobs.Count];
        firstPeriod = new int[jobs.Count];
        IEnumerable<Edge> edges = SpansOf(state, jobs, now)
            .Where(span => span.From < span.Until)
            .SelectMany(span => (Edge[])[new(span.From, span, Step: 1), new(span.Until, span, Step: -1)]);
        Instant time = now;
        foreach (Edge edge in edges.OrderBy(edge => edge.Time))
        {
            if (edge.Time > time)
            {
                Pass(time, edge.Time);
                time = edge.Time;
            }

            Cross(edge);
        }
    }

    /// <summary>In the order of the jobs.</summary>
    public IReadOnlyList<Clash> ByJob => clashes;

    /// <summary>From now on, with no gaps. The last may have no end.</summary>
    public List<WorkPeriod> Periods { get; } = [];

    private static IEnumerable<Span> SpansOf(SystemState state, IReadOnlyList<Job> jobs, Instant now)
    {
        HashSet<(Subject Subject, Instant Until)> inHand = [];
        foreach ((int index, Job job) in jobs.Index())
        {
            bool isKnown = job.IsStop || (job.Subject.Component is { } one && state.Design.Fitted.Contains(one));
            if (isKnown && job.StateAt(now) is JobState.Planned or JobState.Underway)
            {
                yield return new(job.Subject, Instant.Max(job.From, now), job.Until, index);
                if (job.State == JobState.Underway)
                {
                    inHand.Add((job.Subject, job.Until));
                }
            }
        }

        if (state.Phase == Phase.Stopped && !inHand.Any(job => job.Subject == Subject.WholeSystem))
        {
            yield return new(Subject.WholeSystem, now, Job.Never);
        }

        foreach (int component in state.OutSet)
        {
            IEnumerable<Instant> ends = state
                .Bounded.Where(open => open.Component == component)
                .Select(open => open.Until);
            foreach (
                Instant until in ends.DefaultIfEmpty(Job.Never).Where(until => !inHand.Contains((component, until)))
            )
            {
                yield return new(component, now, until > now ? until : Job.Never);
            }
        }
    }

    private void Cross(Edge edge)
    {
        if (edge.Span.Subject.Component is not { } component)
        {
            stops += edge.Step;
        }
        else if (edge.Span.Job is not { } job)
        {
            outNow.Add(component, edge.Step);
        }
        else if (edge.Step > 0)
        {
            work.Add(component, 1);
            firstPeriod[job] = Periods.Count;
        }
        else
        {
            work.Add(component, -1);
            int first = firstPeriod[job];
            clashes[job] = new(work.Since(first).Without(component), outNow.Since(first), lastDown >= first);
        }
    }

    private void Pass(Instant from, Instant until)
    {
        int period = Periods.Count;
        bool needsOutNow =
            !design.IsDown(work.Now) && !design.IsDown(outNow.Now) && design.IsDown(work.Now.With(outNow.Now));
        bool takesDown = stops == 0 && (needsOutNow || design.IsDown(work.Now));
        Periods.Add(new(from, until, work.Now, IsStopped: stops > 0, takesDown, outNow.Now));
        lastDown = takesDown ? period : lastDown;
        if (stops == 0)
        {
            work.Mark(work.Now, period);
            outNow.Mark(needsOutNow ? outNow.Now.Without(work.Now) : ComponentSet.Empty, period);
        }
    }

    /// <param name="Job">Its index; null for what is out or stopped now for another reason.</param>
    private sealed record Span(Subject Subject, Instant From, Instant Until, int? Job = null);

    private sealed record Edge(Instant Time, Span Span, int Step);

    /// <summary>The components that are out for one kind of reason, and the last period in which each was marked.</summary>
    private sealed class Presence
    {
        private readonly int[] open = new int[ComponentSet.Capacity];
        private readonly Dictionary<int, int> lastMarked = [];

        public ComponentSet Now { get; private set; }

        public void Add(int component, int step)
        {
            open[component] += step;
            Now = open[component] > 0 ? Now.With(component) : Now.Without(component);
        }

        public void Mark(ComponentSet components, int period)
        {
            foreach (int component in components)
            {
                lastMarked[component] = period;
            }
        }

        public ComponentSet Since(int period) =>
            ComponentSet.Of(lastMarked.Where(mark => mark.Value >= period).Select(mark => mark.Key));
    }
}
