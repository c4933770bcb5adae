using System.Text.Json;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Monitoring.Decisions;

/// <summary>How long failed components have been out, in time units.</summary>
/// <param name="Repaired">How many repairs have ended.</param>
/// <param name="Open">Those of which no end has been seen. They count for as long as they have lasted.</param>
/// <param name="Mean">The mean time out.</param>
/// <param name="Median">The time within which half are back.</param>
/// <param name="Within90">The time within which nine in ten are back.</param>
public sealed record TimeToRepair(long Repaired, long Open, double? Mean, double? Median, double? Within90);

/// <summary>What a fleet's log says of how long its outages last. Planned work is kept apart from failures.</summary>
public sealed class RepairRecord
{
    private readonly Contents contents;

    private RepairRecord(Contents contents, (double Mean, double Weight)? stated = null)
    {
        this.contents = contents;
        AfterFailure = RepairTimes.Of(contents.Failures, stated);
        AfterRemoval = RepairTimes.Of(contents.Work) ?? AfterFailure;
    }

    public static RepairRecord None { get; } = new(new(DurationCounts.None, DurationCounts.None, 0));

    public TimeToRepair Summary =>
        new(
            contents.Failures.EndedCount,
            contents.Failures.Open.Values.Sum(),
            AfterFailure?.Mean,
            AfterFailure?.Quantile(0.5),
            AfterFailure?.Quantile(0.9)
        );

    /// <summary>Null until a failed component has come back.</summary>
    internal RepairTimes? AfterFailure { get; }

    /// <summary>Until a removal has ended, those after a failure stand in.</summary>
    internal RepairTimes? AfterRemoval { get; }

    internal bool BorrowsForRemovals => AfterFailure is not null && AfterRemoval == AfterFailure;

    /// <summary>The share of failures that ended with a new part.</summary>
    internal double Renewed => contents.Replaced / Math.Max(1.0, contents.Failures.EndedCount);

    /// <summary>How many parts were replaced that had not failed.</summary>
    internal long Preventive => contents.Preventive;

    /// <summary>With a mean time to repair that is known beforehand, if one is.</summary>
    internal RepairRecord Given(double? mttr, StatedPrior prior) =>
        mttr is { } mean ? new(contents, (mean, prior.Weight)) : this;

    /// <param name="relapse">A part that fails again so soon after its repair has been out all along; null is never.</param>
    public static RepairRecord Of(FleetHistory history, Duration? relapse = null)
    {
        var timer = new Timer(history.Fleet, relapse);
        history.Replay(timer);
        return new(new(timer.Failures, timer.Work, timer.Replaced, timer.Preventive));
    }

    public static RepairRecord Parse(string json) => new(JsonSerializer.Deserialize<Contents>(json, Json.Options)!);

    public string ToJson() => JsonSerializer.Serialize(contents, Json.Options);

    private sealed record Contents(DurationCounts Failures, DurationCounts Work, long Replaced, long Preventive = 0);

    private sealed class Timer(Fleet fleet, Duration? relapse) : TimelineObserver
    {
        // By component, the event that took it out, and that which brought it back. An outage is entered once it is
        // known to have stayed ended.
        private readonly (Event Start, Event? End)?[] outages = new (Event, Event?)?[fleet.Components.Count];
        private ComponentSet wasOut;

        public DurationCounts Failures { get; } = DurationCounts.None;

        public DurationCounts Work { get; } = DurationCounts.None;

        public long Replaced { get; private set; }

        public long Preventive { get; private set; }

        public override void Applied(SystemState state, Event applied, Outcome outcome)
        {
            if (
                applied is { Type: EventType.Replaced, Subject.Component: { } part }
                && outcome is Outcome.Applied or Outcome.AlreadyIn
            )
            {
                Preventive += wasOut.Contains(part) && outages[part]?.Start.Type != EventType.Removed ? 0 : 1;
            }

            foreach (int component in state.OutSet.Without(wasOut))
            {
                if (
                    outages[component] is ({ Type: EventType.Failed } start, { Type: not EventType.Started } end)
                    && applied.Type == EventType.Failed
                    && applied.Time - end.Time <= relapse
                )
                {
                    outages[component] = (start, null);
                    continue;
                }

                Enter(component, applied.Time);
                outages[component] = outcome == Outcome.Early ? null : (applied, null);
            }

            foreach (int component in wasOut.Without(state.OutSet))
            {
                outages[component] = outages[component] is var (start, _) ? (start, applied) : null;
            }

            wasOut = state.OutSet;
        }

        public override void Changed(SystemState state, ComponentSet touched)
        {
            foreach (int component in touched)
            {
                Enter(component, state.At);
                outages[component] = null;
            }

            wasOut = state.OutSet;
        }

        public override void Finished(string system, SystemState state)
        {
            for (int component = 0; component < outages.Length; component++)
            {
                Enter(component, state.At);
            }

            Array.Clear(outages);
            wasOut = ComponentSet.Empty;
        }

        // A new run says nothing of how long a repair takes.
        private void Enter(int component, Instant now)
        {
            if (outages[component] is var (start, end))
            {
                bool failed = start.Type == EventType.Failed;
                Replaced += failed && end?.Type == EventType.Replaced ? 1 : 0;
                double length = fleet.InUnits((end?.Time ?? now) - start.Time);
                (failed ? Failures : Work).Add(length, ended: end is { Type: not EventType.Started });
            }
        }
    }
}
