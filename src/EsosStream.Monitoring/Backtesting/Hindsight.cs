using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>The two forecasters that a backtest compares.</summary>
internal sealed record Forecasters(Forecaster Model, Forecaster WithoutSharing);

/// <summary>Holds one system's forecasts and alerts until its events show what came of them.</summary>
internal sealed class Hindsight : TimelineObserver
{
    private readonly Fleet fleet;
    private readonly Scorecard card;
    private readonly Duration horizon;
    private readonly ReplayedAlert[] alerts;

    // Earliest first.
    private readonly List<Trial> trials = [];
    private ComponentSet outSet;

    // Time is scored only from a look that finds the system up.
    private bool isUp;
    private Instant scoredUntil;

    public Hindsight(Fleet fleet, Scorecard card)
    {
        this.fleet = fleet;
        this.card = card;
        horizon = fleet.DurationOf(fleet.Horizon);
        Duration wait = fleet.DurationOf(fleet.Alerts.For.TotalSeconds / (int)fleet.TimeUnit);
        alerts = Array.ConvertAll(card.Thresholds, score => new ReplayedAlert(score, wait, horizon));
    }

    /// <summary>Forecasts, as the service would now.</summary>
    public void Look(SystemState state, Instant now, Forecasters forecasters)
    {
        Pass(now);
        outSet = state.OutSet;
        isUp = state.IsExposed(fleet);
        scoredUntil = now;

        double? probability = isUp ? forecasters.Model.Probability(state, now) : null;
        foreach (ReplayedAlert alert in alerts)
        {
            alert.Judge(probability, now);
        }

        // An alert with no wait fires at once.
        Pass(now);
        if (probability is { } known)
        {
            BeginTrial(state, now, known, forecasters);
        }
    }

    public override void Failed(SystemState state, int component) => card.Failures++;

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome == Outcome.Counted && isUp)
        {
            Fail(state, applied.Time);
        }
        else if (outcome == Outcome.Applied && ChangesRisk(state, applied))
        {
            End(Ending.Censored, applied.Time);
        }

        outSet = state.OutSet;
    }

    /// <summary>Ends every horizon that is still open.</summary>
    public void End(Ending ending, Instant now)
    {
        Pass(now);
        foreach (Trial trial in trials)
        {
            trial.End(ending, now);
        }

        trials.Clear();
        foreach (ReplayedAlert alert in alerts)
        {
            alert.End(ending);
        }
    }

    private void BeginTrial(SystemState state, Instant now, double probability, Forecasters forecasters)
    {
        // Horizons that overlap would count one outage twice, so a system has one forecast at a time in each bin.
        Calibration bin = card.BinOf(probability);
        if (trials.Exists(trial => trial.Bin == bin))
        {
            return;
        }

        var prediction = new Prediction(probability, forecasters.WithoutSharing.Probability(state, now) ?? probability);
        trials.Add(new(bin, now, horizon, fleet.Design.FailuresToGo(state.OutSet), prediction));
    }

    // All work does, except putting a new part for one that was in and does not age.
    private bool ChangesRisk(SystemState after, Event applied) =>
        applied.Type != EventType.Replaced || after.OutSet != outSet || fleet.Baselines[applied.Component].Ageing;

    private void Fail(SystemState after, Instant now)
    {
        Pass(now);
        foreach (Trial trial in trials)
        {
            trial.Fail(now);
        }

        if (!fleet.Design.IsDown(after.OutSet))
        {
            return;
        }

        End(Ending.Outage, now);
        card.Outages++;
        isUp = false;
        foreach (ReplayedAlert alert in alerts)
        {
            alert.GoDown(now);
        }
    }

    /// <summary>Lets time pass with nothing happening.</summary>
    private void Pass(Instant now)
    {
        if (!isUp)
        {
            return;
        }

        card.RunningTime += now - scoredUntil;
        foreach (ReplayedAlert alert in alerts)
        {
            alert.Pass(scoredUntil, now);
        }

        scoredUntil = now;
        while (trials.Count > 0 && trials[0].EndsAt <= now)
        {
            trials[0].End(Ending.Survived, now);
            trials.RemoveAt(0);
        }
    }
}
