using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Reports;

/// <summary>Writes each system's record as a history is replayed.</summary>
internal sealed class RecordKeeper(Fleet fleet) : TimelineObserver
{
    // By component; null unless it is out by failure.
    private readonly Instant?[] failedAt = new Instant?[fleet.Components.Count];
    private Totals totals;
    private Instant? downSince;
    private bool wasDown;

    /// <summary>In the order of the replay.</summary>
    public List<SystemRecord> Records { get; } = [];

    public override void Exposed(SystemState state, Duration length)
    {
        totals.Up += length;
        totals.Degraded += state.OutSet.IsEmpty ? Duration.Zero : length;
    }

    public override void Failed(SystemState state, int component) => totals.Failures++;

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome is Outcome.Retracted or Outcome.AlreadyOut)
        {
            return;
        }

        FollowRepairs(applied);
        bool isDown = fleet.Design.IsDown(state.OutSet);
        totals.Outages += isDown && !wasDown ? 1 : 0;
        wasDown = isDown;
        CountTimeDown(state.At);
        downSince = state.ConditionIn(fleet) == Condition.Down ? state.At : null;
    }

    public override void Finished(string system, SystemState state)
    {
        CountTimeDown(state.At);
        Records.Add(
            new(
                totals.Failures,
                totals.Outages,
                fleet.InUnits(totals.Degraded),
                fleet.InUnits(totals.Down),
                Mean(totals.Up, totals.Failures),
                Mean(totals.InRepair, totals.Repairs)
            )
        );
        (totals, downSince, wasDown) = (default, null, false);
        Array.Clear(failedAt);
    }

    private double? Mean(Duration total, long count) => count > 0 ? fleet.InUnits(total) / count : null;

    private void CountTimeDown(Instant until) => totals.Down += until - (downSince ?? until);

    private void FollowRepairs(Event applied)
    {
        switch (applied.Type)
        {
            case EventType.Failed:
                failedAt[applied.Component] = applied.Time;
                break;
            case EventType.Repaired or EventType.Replaced when failedAt[applied.Component] is { } since:
                totals.InRepair += applied.Time - since;
                totals.Repairs++;
                failedAt[applied.Component] = null;
                break;
            case EventType.Started:
                Array.Clear(failedAt);
                break;
        }
    }

    private record struct Totals(
        long Failures,
        long Outages,
        long Repairs,
        Duration Up,
        Duration Degraded,
        Duration Down,
        Duration InRepair
    );
}
