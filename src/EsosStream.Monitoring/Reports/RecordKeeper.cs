using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Reports;

internal record struct RecordTotals(
    long Failures,
    long Outages,
    long Repairs,
    Duration Up,
    Duration Degraded,
    Duration Down,
    Duration InRepair
);

/// <summary>A system's record up to some event, with all that is needed to go on from there.</summary>
/// <param name="FailedAt">By component; null unless it is out by failure.</param>
internal sealed record RecordSoFar(RecordTotals Totals, Instant?[] FailedAt, Instant? DownSince, bool WasDown)
{
    public static RecordSoFar Blank(Fleet fleet) => new(default, new Instant?[fleet.Components.Count], null, false);
}

/// <summary>Goes on with one system's record as its events are folded.</summary>
internal sealed class RecordKeeper(Fleet fleet, RecordSoFar before) : TimelineObserver
{
    private readonly Instant?[] failedAt = [.. before.FailedAt];
    private RecordTotals totals = before.Totals;
    private Instant? downSince = before.DownSince;
    private bool wasDown = before.WasDown;

    public RecordSoFar SoFar => new(totals, failedAt, downSince, wasDown);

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
        totals.Down += state.At - (downSince ?? state.At);
        downSince = state.ConditionIn(fleet) == Condition.Down ? state.At : null;
    }

    /// <param name="asOf">How far the fold has got.</param>
    public SystemRecord ToRecord(Instant asOf) =>
        new(
            totals.Failures,
            totals.Outages,
            fleet.InUnits(totals.Degraded),
            fleet.InUnits(totals.Down + (asOf - (downSince ?? asOf))),
            Mean(totals.Up, totals.Failures),
            Mean(totals.InRepair, totals.Repairs)
        );

    private double? Mean(Duration total, long count) => count > 0 ? fleet.InUnits(total) / count : null;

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
}
