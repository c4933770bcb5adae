using System.Text.Json.Serialization;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Reports;

/// <summary>An event, and what it did.</summary>
/// <param name="Time">When it happened.</param>
/// <param name="Type">What happened.</param>
/// <param name="Age">On a start, how old the components were, in time units.</param>
/// <param name="Retracted">Whether it has been taken back.</param>
/// <param name="Counted">Whether it is a failure that counts.</param>
/// <param name="Reason">Why it changed nothing or was not counted.</param>
/// <param name="State">The state in which it left the system.</param>
/// <param name="Out">The components that were out after it.</param>
public sealed record TimelineEntry(
    DateTime Time,
    EventType Type,
    string? Component,
    double? Age,
    bool Retracted,
    bool Counted,
    string? Reason,
    Condition State,
    IReadOnlyList<string> Out
)
{
    /// <summary>When the outage that it begins ends, if its record says so.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? Until { get; init; }

    /// <summary>The same time, if the work was only due to end then, and nothing ends it by itself.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? DueBack { get; init; }

    /// <summary>
    /// Names it to the routes that correct or retract it. Absent if it is retracted, or is the end that another states.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Version { get; init; }

    /// <summary>That of the version which stands. A correction needs a higher one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double Revision { get; init; }

    /// <summary>Whether the record named no component, so that this one was chosen for it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Assigned { get; init; }

    /// <summary>Whether it is the failure of a standby that had just been called on.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool FailedToStart { get; init; }

    /// <summary>The components that are in and stand by afterwards; null if no one can be named.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Standby { get; init; }

    /// <summary>The entries of a system's events from one position to before another, newest first.</summary>
    /// <param name="planned">The system's events whose time has not come.</param>
    public static List<TimelineEntry> Of(
        Fleet fleet,
        string system,
        ReadOnlySpan<Event> events,
        int from,
        int to,
        IEnumerable<Event>? planned = null
    )
    {
        IEnumerable<Event> ends = events
            .ToArray()
            .Concat(planned ?? [])
            .Where(e => e is { IsStatedEnd: true, Retracted: false });
        var recorder = new Recorder(fleet, from, to, [.. ends.Select(e => e.Identity())]);
        Timeline.Fold(fleet, SystemState.Initial(fleet, system), events, new StartFilter(fleet, recorder));
        recorder.Entries.Reverse();
        return recorder.Entries;
    }

    private sealed class Recorder(Fleet fleet, int from, int to, HashSet<Event> ends) : TimelineObserver
    {
        private int position = -1;

        public List<TimelineEntry> Entries { get; } = [];

        private string[]? StandingBy(SystemState state)
        {
            int[] waiting = [.. state.InSet.Where(one => state.Design.ShareOf(one, state.OutSet, state.Idle) == 0)];
            return waiting.Length > 0 ? Array.ConvertAll(waiting, one => fleet.Components[one]) : null;
        }

        private bool IsOnlyDue(Event e) =>
            e is { Type: EventType.Removed or EventType.Stopped, Until: not null, Retracted: false }
            && !ends.Contains(e.Unassigned().OwnEnd().Identity());

        public override void Applied(SystemState state, Event applied, Outcome outcome)
        {
            position++;
            if (position < from || position >= to)
            {
                return;
            }

            string? component = applied.Subject.Component is { } index ? fleet.Components[index] : null;
            string? reason = outcome switch
            {
                Outcome.AlreadyOut or Outcome.Repeat => $"{component} was already out.",
                Outcome.Overlaps => $"{component} was already out, and stays so until this outage ends too.",
                Outcome.StillOut => $"{component} has an outage that this does not end.",
                Outcome.AlreadyIn => $"{component} was not out.",
                Outcome.AlreadyStopped => "The system was already stopped.",
                Outcome.StillStopped => "The system has a stop that this does not end.",
                Outcome.AlreadyRunning => "The system was already running.",
                Outcome.FailedWhileStopped => "The system was stopped, so the failure is not counted.",
                Outcome.FailedWhileDown => "The system was down, so the failure is not counted.",
                Outcome.FailedAtStart =>
                    "The system was not seen running before this instant, so the failure is not counted.",
                Outcome.NotFitted when state.Designs.EverFitted.Contains(applied.Component) =>
                    $"This system had no {component} at that time.",
                Outcome.NotFitted => $"This system has no {component}.",
                Outcome.Retired => "The system had been retired.",
                Outcome.TurnsNotReported => "The fleet does not go by reported turns.",
                Outcome.AlreadyIdle => $"{component} was already idle.",
                Outcome.AlreadyEngaged => $"{component} was not idle.",
                Outcome.Early when applied.Time < state.At =>
                    "It lies before 'since', so it only sets the state at that time.",
                Outcome.Early => "It lies before 'countFrom', so it is not counted.",
                Outcome.NotYetStarted => "It lies before 'since', when the system counts as started.",
                Outcome.Retracted => "The event was retracted.",
                _ => null,
            };
            Entries.Add(
                new(
                    applied.Time.ToUtc(),
                    applied.Type,
                    component,
                    applied.Age > 0 ? applied.Age : null,
                    applied.Retracted,
                    outcome is Outcome.Counted or Outcome.FailedToStart,
                    reason,
                    state.Condition,
                    state.OutNames(fleet)
                )
                {
                    Until = applied.IsStatedEnd ? null : applied.Until?.ToUtc(),
                    DueBack = IsOnlyDue(applied) ? applied.Until?.ToUtc() : null,
                    Version = applied.Retracted || applied.IsStatedEnd ? null : EventVersion.Of(fleet, applied),
                    Revision = applied.Revision,
                    Assigned = applied.IsAssigned,
                    FailedToStart = outcome == Outcome.FailedToStart,
                    Standby = state.Design.HasStandby ? StandingBy(state) : null,
                }
            );
        }
    }
}
