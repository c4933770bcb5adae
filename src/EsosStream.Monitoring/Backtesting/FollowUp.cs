using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>Holds one system's forecasts and alerts until its events show what came of them.</summary>
internal sealed class FollowUp : TimelineObserver
{
    // With the wall clock here, alerts wait by the log's own.
    private static readonly DateTime AfterEveryLog = new(9000, 1, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly Assessment NoRisk = new(Probability: null, Risk: null);

    private readonly Fleet fleet;
    private readonly Scorecard card;
    private readonly AlertTrials[] alerts;
    private readonly OpenTrials trials;
    private readonly RepairTrials withRepairs;
    private ComponentSet outSet;

    // Time is scored only from a look that finds the system up.
    private readonly Instant? countFrom;
    private bool isUp;
    private Instant scoredUntil;

    public FollowUp(Fleet fleet, Scorecard card)
    {
        this.fleet = fleet;
        this.card = card;
        trials = new(fleet, card);
        withRepairs = new(fleet, card.WithRepairs);
        countFrom = fleet.CountFrom;
        Duration horizon = fleet.DurationOf(fleet.Horizon);
        alerts = Array.ConvertAll(card.Thresholds, score => new AlertTrials(score, horizon));
    }

    /// <summary>When a failure first took the system down, since <see cref="ForgetFirsts"/>.</summary>
    public Instant? FirstOutage { get; private set; }

    public Instant? FirstStop { get; private set; }

    public void ForgetFirsts() => (FirstOutage, FirstStop) = (null, null);

    /// <summary>Forecasts and judges, as the service would now.</summary>
    /// <returns>When to look again for an alert that has become pending, if any has.</returns>
    public Instant? Look(SystemState state, Instant now, SystemForecasts forecasts)
    {
        Pass(now);
        outSet = state.OutSet;
        isUp = state.IsExposed && state.At <= now && !(now < countFrom);
        scoredUntil = now;

        var time = new AlertTime(AfterEveryLog, now);
        (Assessment? assessment, double? probability) = isUp
            ? forecasts.Assess(new(fleet, time), state, now)
            : (NoRisk, null);
        Instant? ripe = null;
        foreach (AlertTrials alert in alerts)
        {
            ripe = alert.Judge(state, assessment, time) ?? ripe;
        }

        withRepairs.Look(state, now, probability, forecasts);
        trials.Look(state, now, probability, forecasts);
        return ripe;
    }

    public override void Failed(SystemState state, int component) => card.Failures++;

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome == Outcome.Counted && isUp)
        {
            Fail(state, applied.Component, applied.Time);
        }
        else if (outcome == Outcome.Applied && ChangesRisk(state, applied))
        {
            CutShort(applied);
        }

        outSet = state.OutSet;
        FirstStop ??= state.Phase == Phase.Stopped ? applied.Time : null;
    }

    public override void Changed(SystemState state, ComponentSet touched)
    {
        trials.CutShort(state.At);
        EndAlarms(Ending.Censored, state.At);
        outSet = state.OutSet;
    }

    /// <summary>Ends every horizon that is still open.</summary>
    public void End(Ending ending, Instant now)
    {
        trials.End(ending, now);
        EndAlarms(ending, now);
        withRepairs.Pass(now);
    }

    private void CutShort(Event work)
    {
        trials.CutShort(work.Time);
        EndAlarms(Ending.Censored, work.Time);
        if (work.Type == EventType.Removed)
        {
            trials.OpenWindow(work.Time);
        }
    }

    private void EndAlarms(Ending ending, Instant now)
    {
        Pass(now);
        foreach (AlertTrials alert in alerts)
        {
            alert.End(ending, now);
        }
    }

    // All work does, except taking turns, and putting a new part for one that was in and does not age.
    private bool ChangesRisk(SystemState after, Event applied) =>
        applied.Type switch
        {
            EventType.Idled or EventType.Engaged => false,
            EventType.Replaced => after.OutSet != outSet || fleet.Baselines[applied.Component].Ageing,
            _ => true,
        };

    private void Fail(SystemState after, int component, Instant now)
    {
        Pass(now);
        trials.Fail(component, now);
        if (!after.IsDown)
        {
            return;
        }

        End(Ending.Outage, now);
        card.Outages++;
        FirstOutage ??= now;
        isUp = false;
        withRepairs.GoDown();
    }

    /// <summary>Lets time pass with nothing happening.</summary>
    private void Pass(Instant now)
    {
        if (!isUp)
        {
            return;
        }

        card.RunningTime += now - scoredUntil;
        foreach (AlertTrials alert in alerts)
        {
            alert.Pass(scoredUntil, now);
        }

        scoredUntil = now;
    }
}
