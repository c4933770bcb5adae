using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>Holds one system's forecasts and alerts until its events show what came of them.</summary>
internal sealed class Hindsight(Fleet fleet, Scorecard card) : TimelineObserver
{
    private readonly List<Trial> trials = [];
    private readonly List<(ThresholdScore Score, Instant FiredAt)> alerts = [];

    // By threshold: when its alert fires or fired, and whether it has; null while the risk is below.
    private readonly (Instant FiresAt, bool Fired)?[] raised = new (Instant, bool)?[card.Thresholds.Length];
    private ComponentSet outSet;
    private Instant? runningSince;

    private Duration Horizon => fleet.DurationOf(fleet.Horizon);

    /// <summary>Forecasts, as the service would now.</summary>
    public void Look(SystemState state, Instant now, Forecaster model, Forecaster withoutSharing)
    {
        Pass(now);
        bool running = state.IsExposed(fleet);
        (outSet, runningSince) = (state.OutSet, running ? now : null);
        double? probability = running ? model.Probability(state, now) : null;
        for (int i = 0; i < raised.Length; i++)
        {
            raised[i] = card.Thresholds[i].Holds(probability, firing: raised[i] is { Fired: true })
                ? raised[i] ?? (now + Wait(), false)
                : null;
        }

        Pass(now);

        // Horizons that overlap would count one outage twice, so a system has one forecast at a time in each bin.
        if (probability is { } chance && card.BinOf(chance) is var bin && !trials.Exists(trial => trial.Bin == bin))
        {
            trials.Add(
                new(
                    bin,
                    now,
                    fleet.Design.FailuresToGo(state.OutSet),
                    chance,
                    withoutSharing.Probability(state, now) ?? chance
                )
            );
        }
    }

    public override void Failed(SystemState state, int component) => card.Failures++;

    public override void Applied(SystemState state, Event applied, Outcome outcome)
    {
        if (outcome == Outcome.Counted && runningSince is not null)
        {
            Fail(applied.Time, down: fleet.Design.IsDown(state.OutSet));
        }
        else if (
            outcome == Outcome.Applied
            && (
                applied.Type != EventType.Replaced
                || state.OutSet != outSet
                || fleet.Baselines[applied.Component].Ageing
            )
        )
        {
            End(Ending.Censored, applied.Time);
        }

        outSet = state.OutSet;
    }

    /// <summary>Ends every horizon that is still open.</summary>
    public void End(Ending ending, Instant now)
    {
        Pass(now);
        trials.ForEach(trial => trial.End(ending, (now - trial.MadeAt) / Horizon));
        alerts.ForEach(alert => alert.Score.Alerts[(int)ending]++);
        trials.Clear();
        alerts.Clear();
    }

    private Duration Wait() => fleet.DurationOf(fleet.Alerts.For.TotalSeconds / (int)fleet.TimeUnit);

    private void Fail(Instant now, bool down)
    {
        Pass(now);
        trials.ForEach(trial => trial.Fail((now - trial.MadeAt) / Horizon));
        if (!down)
        {
            return;
        }

        End(Ending.Outage, now);
        card.Outages++;
        for (int i = 0; i < raised.Length; i++)
        {
            if (raised[i] is (Instant firedAt, true))
            {
                card.Thresholds[i].LeadTimes.Add(now - firedAt);
            }
        }

        Array.Clear(raised);
        runningSince = null;
    }

    // Lets time pass with nothing happening: alerts that have waited fire, and horizons run out.
    private void Pass(Instant now)
    {
        if (runningSince is not { } since)
        {
            return;
        }

        card.RunningTime += now - since;
        runningSince = now;
        for (int i = 0; i < raised.Length; i++)
        {
            if (raised[i] is (Instant firesAt, bool fired) && firesAt <= now)
            {
                card.Thresholds[i].FiringTime += now - Instant.Max(since, firesAt);
                raised[i] = (firesAt, true);
                if (!fired)
                {
                    alerts.Add((card.Thresholds[i], firesAt));
                }
            }
        }

        for (; trials.Count > 0 && trials[0].MadeAt + Horizon <= now; trials.RemoveAt(0))
        {
            trials[0].End(Ending.Survived, 1);
        }

        for (int i = alerts.Count - 1; i >= 0; i--)
        {
            if (alerts[i].FiredAt + Horizon <= now)
            {
                alerts[i].Score.Alerts[(int)Ending.Survived]++;
                alerts.RemoveAt(i);
            }
        }
    }

    /// <summary>A forecast that is being followed. Its times are shares of the horizon.</summary>
    private sealed class Trial(Calibration bin, Instant madeAt, int toGo, double model, double withoutSharing)
    {
        private readonly LifeTable table = bin.Begin(toGo, model, withoutSharing);
        private int left = toGo;
        private double since;

        public Calibration Bin { get; } = bin;

        public Instant MadeAt => madeAt;

        private (double Model, double WithoutSharing) Forecasts { get; } = (model, withoutSharing);

        public void Fail(double when)
        {
            table.Add(left--, since, when, failed: true);
            since = when;
        }

        public void End(Ending ending, double when)
        {
            table.Add(left, since, when, failed: false);
            Bin.End(ending, table, when, left, Forecasts.Model, Forecasts.WithoutSharing);
        }
    }
}
