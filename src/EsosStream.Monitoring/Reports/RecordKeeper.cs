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

internal enum OutageCause
{
    Failed,
    FailedToStart,
    Removed,
}

/// <param name="IsEarly">Whether it began before counting did.</param>
internal readonly record struct ComponentOutage(Instant Since, OutageCause Cause, bool IsEarly = false);

/// <summary>A system's record up to some event, with all that is needed to go on from there.</summary>
/// <param name="Outages">By component; null unless it is out.</param>
/// <param name="WasDown">Whether the system is down, and that is in the totals already if it ever will be.</param>
internal sealed record RecordSoFar(RecordTotals Totals, ComponentOutage?[] Outages, Instant? DownSince, bool WasDown)
{
    public static RecordSoFar Blank(Fleet fleet) =>
        new(default, new ComponentOutage?[fleet.Components.Count], null, false);
}

/// <summary>Goes on with one system's record as its events are folded.</summary>
internal sealed class RecordKeeper(Fleet fleet, RecordSoFar before) : TimelineObserver
{
    private readonly ComponentOutage?[] outages = [.. before.Outages];
    private RecordTotals totals = before.Totals;
    private Instant? downSince = before.DownSince;
    private bool wasDown = before.WasDown;

    /// <summary>Is told when each outage began, once that is counted.</summary>
    public Action<Instant>? OutageBegan { get; init; }

    /// <summary>Is told when each repair ended, and how long it took.</summary>
    public Action<Instant, Duration>? RepairEnded { get; init; }

    public RecordSoFar SoFar => new(totals, outages, downSince, wasDown);

    public override void Exposed(SystemState state, Duration length)
    {
        totals.Up += length;
        totals.Degraded += state.OutSet.IsEmpty ? Duration.Zero : length;
    }

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        bool staysOut = outcome is Outcome.AlreadyOut or Outcome.Overlaps or Outcome.Repeat or Outcome.StillOut;
        if (staysOut || outcome is Outcome.Retracted or Outcome.NotFitted or Outcome.NotYetStarted or Outcome.Retired)
        {
            return;
        }

        FollowOutages(applied, outcome);
        totals.Failures += outcome is Outcome.Counted or Outcome.FailedToStart ? 1 : 0;
        FollowDown(state, applied.Type == EventType.Failed, outcome == Outcome.Early);
    }

    public override void Changed(SystemState state, ComponentSet touched)
    {
        foreach (int component in touched)
        {
            outages[component] = null;
        }

        FollowDown(state, byFailure: false, isEarly: state.At <= fleet.CountFrom);
    }

    /// <param name="asOf">How far the fold has got.</param>
    public SystemRecord ToRecord(Instant asOf) =>
        new(
            totals.Failures,
            totals.Outages + (downSince is not null && !wasDown ? 1 : 0),
            fleet.InUnits(totals.Degraded),
            fleet.InUnits(totals.Down + (Counted(asOf) - Counted(downSince ?? asOf))),
            Mean(totals.Up, totals.Failures),
            Mean(totals.InRepair, totals.Repairs)
        );

    private void FollowDown(SystemState state, bool byFailure, bool isEarly)
    {
        CountOutage(state, byFailure, isEarly);
        totals.Down += Counted(state.At) - Counted(downSince ?? state.At);
        downSince = state.Condition == Condition.Down ? state.At : null;
    }

    // Jobs that meet end to start, or that begin or end with a stop, leave a system down only within one instant. So
    // unless a failure began it, an outage counts once it has lasted.
    private void CountOutage(SystemState state, bool byFailure, bool isEarly)
    {
        if (!wasDown && downSince < state.At)
        {
            totals.Outages++;
            OutageBegan?.Invoke(downSince.Value);
            wasDown = true;
        }

        if (!state.IsDown)
        {
            wasDown = false;
        }
        else if (isEarly)
        {
            wasDown = true;
        }
        else if (!wasDown && byFailure && state.Condition == Condition.Down)
        {
            totals.Outages++;
            OutageBegan?.Invoke(state.At);
            wasDown = true;
        }
    }

    private Instant Counted(Instant time) => Instant.Max(time, fleet.CountFrom ?? time);

    private double? Mean(Duration total, long count) => count > 0 ? fleet.InUnits(total) / count : null;

    private void FollowOutages(Event applied, Outcome outcome)
    {
        switch (applied.Type)
        {
            case EventType.Failed:
                outages[applied.Component] = new(
                    applied.Time,
                    outcome == Outcome.FailedToStart ? OutageCause.FailedToStart : OutageCause.Failed,
                    outcome == Outcome.Early
                );
                break;
            case EventType.Removed:
                outages[applied.Component] = new(applied.Time, OutageCause.Removed);
                break;
            case EventType.Repaired or EventType.Replaced:
                if (outages[applied.Component] is { Cause: not OutageCause.Removed, IsEarly: false, Since: var since })
                {
                    totals.InRepair += applied.Time - since;
                    totals.Repairs++;
                    RepairEnded?.Invoke(applied.Time, applied.Time - since);
                }

                outages[applied.Component] = null;
                break;
            case EventType.Started:
                Array.Clear(outages);
                break;
        }
    }
}
