using System.Text.Json;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Monitoring.Decisions;

/// <summary>How long failed components have been out, in time units.</summary>
/// <param name="Open">Those of which no end has been seen. They count for as long as they have lasted.</param>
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

    /// <summary>With a mean time to repair that is known beforehand, if one is.</summary>
    internal RepairRecord Given(double? mttr, StatedPrior prior) =>
        mttr is { } mean ? new(contents, (mean, prior.Weight)) : this;

    public static RepairRecord Of(FleetHistory history)
    {
        var timer = new Timer(history.Fleet);
        history.Replay(timer);
        return new(new(timer.Failures, timer.Work, timer.Replaced));
    }

    public static RepairRecord Parse(string json) => new(JsonSerializer.Deserialize<Contents>(json, Json.Options)!);

    public string ToJson() => JsonSerializer.Serialize(contents, Json.Options);

    private sealed record Contents(DurationCounts Failures, DurationCounts Work, long Replaced);

    private sealed class Timer(Fleet fleet) : TimelineObserver
    {
        // By component, the event that took it out.
        private readonly Event?[] starts = new Event?[fleet.Components.Count];
        private ComponentSet wasOut;

        public DurationCounts Failures { get; } = DurationCounts.None;

        public DurationCounts Work { get; } = DurationCounts.None;

        public long Replaced { get; private set; }

        public override void Applied(SystemState state, Event applied, Outcome outcome)
        {
            foreach (int component in state.OutSet.Without(wasOut))
            {
                starts[component] = outcome == Outcome.Early ? null : applied;
            }

            // A new run says nothing of how long a repair takes.
            foreach (int component in wasOut.Without(state.OutSet))
            {
                Replaced += applied.Type == EventType.Replaced && starts[component]?.Type == EventType.Failed ? 1 : 0;
                End(component, applied.Time, ended: applied.Type != EventType.Started);
            }

            wasOut = state.OutSet;
        }

        public override void Finished(string system, SystemState state)
        {
            foreach (int component in wasOut)
            {
                End(component, state.At, ended: false);
            }

            wasOut = ComponentSet.Empty;
        }

        private void End(int component, Instant time, bool ended)
        {
            if (starts[component] is { } start)
            {
                (start.Type == EventType.Failed ? Failures : Work).Add(fleet.InUnits(time - start.Time), ended);
            }
        }
    }
}
