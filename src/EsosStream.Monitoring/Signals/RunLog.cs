using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Signals;

/// <summary>A time in which the same components ran. It holds its end, and not its start.</summary>
internal readonly record struct Run(Instant From, Instant To, ComponentSet Running, int OutCount);

/// <summary>
/// When a system's components ran, and when each last came in. A reading says something of a part only if the part was
/// running, and has not been worked on since.
/// </summary>
/// <param name="Renewed">By component.</param>
internal sealed record RunLog(List<Run> Runs, Instant?[] Renewed)
{
    /// <summary>A profile keeps no more. Before them, every component is taken to have run.</summary>
    private const int MostKept = 256;

    public ComponentSet Out { get; set; }

    public static RunLog Blank(Fleet fleet) => new([], new Instant?[fleet.Components.Count]);

    public RunLog Copy() => new(Runs[Math.Max(0, Runs.Count - MostKept)..], [.. Renewed]) { Out = Out };

    /// <summary>How many were out while this ran; null if it did not run.</summary>
    public int? OutCountAt(Instant time, Subject subject)
    {
        int index = IndexAt(time);
        if (index < 0)
        {
            return Runs.Count > 0 ? 0 : null;
        }

        return time <= Runs[index].To && Has(Runs[index], subject) ? Runs[index].OutCount : null;
    }

    /// <summary>Whether this has run for longer than a limit between two times.</summary>
    public bool HasRun(Subject subject, Instant from, Instant to, Duration limit)
    {
        Duration sum = Duration.Zero;
        int index = IndexAt(to);
        for (; index >= 0 && Runs[index].To > from && sum <= limit; index--)
        {
            Run run = Runs[index];
            sum += Has(run, subject) ? Instant.Min(to, run.To) - Instant.Max(from, run.From) : Duration.Zero;
        }

        return sum
                + (
                    index < 0 && Runs is [var first, ..]
                        ? Duration.Max(Duration.Zero, Instant.Min(to, first.From) - from)
                        : Duration.Zero
                )
            > limit;
    }

    private static bool Has(Run run, Subject subject) =>
        subject.Component is not { } component || run.Running.Contains(component);

    /// <summary>Of the last run that began before this time, or -1.</summary>
    private int IndexAt(Instant time)
    {
        (int low, int high) = (-1, Runs.Count - 1);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = Runs[middle].From < time ? (middle, high) : (low, middle - 1);
        }

        return low;
    }
}

/// <summary>Adds to a <see cref="RunLog"/> as a system is folded.</summary>
internal class RunKeeper(RunLog log) : TimelineObserver
{
    public RunLog Log => log;

    public override void Exposed(SystemState state, Duration length)
    {
        ComponentSet running = state.InSet;
        foreach (int component in state.InSet)
        {
            running = state.PaceOf(component) > 0 ? running : running.Without(component);
            log.Renewed[component] ??= state.At;
        }

        var run = new Run(state.At, state.At + length, running, state.OutCount);
        if (log.Runs is [.., var last] && last with { From = last.To, To = run.To } == run)
        {
            log.Runs[^1] = last with { To = run.To };
        }
        else
        {
            log.Runs.Add(run);
        }
    }

    public override void Changed(SystemState state, ComponentSet touched)
    {
        foreach (int component in touched)
        {
            log.Renewed[component] = state.At;
        }

        log.Out = state.OutSet;
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        ComponentSet renewed = log.Out.Without(state.OutSet);
        if (outcome == Outcome.Applied && applied.Type is EventType.Replaced or EventType.Started)
        {
            renewed = applied.Subject.Component is { } replaced ? renewed.With(replaced) : state.InSet;
        }

        foreach (int component in renewed)
        {
            log.Renewed[component] = applied.Time;
        }

        log.Out = state.OutSet;
    }
}
