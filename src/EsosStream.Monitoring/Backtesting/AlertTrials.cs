using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>
/// Scores what came of one system's <c>SystemAtRisk</c> at one threshold. The service's own rule says when it fires.
/// </summary>
internal sealed class AlertTrials(ThresholdScore score, Duration horizon)
{
    // The times that it fired whose horizon is still open, earliest first.
    private readonly Queue<Instant> open = [];
    private AlertState alert = AlertState.Inactive;
    private Instant firedAt;

    /// <returns>When it must be judged again, if it has just become pending.</returns>
    public Instant? Judge(SystemState state, Assessment? assessment, AlertTime time)
    {
        AlertState before = alert;
        alert = new SystemRules(score.Fleet, time).NextAtRisk(state, before, assessment);
        if (alert is FiringAlert && before is not FiringAlert)
        {
            firedAt = time.AsOf;
            open.Enqueue(firedAt);
        }

        return alert is PendingAlert && before is not PendingAlert ? RipeAt(time.AsOf) : null;
    }

    /// <summary>Lets running time pass, in which horizons run out.</summary>
    public void Pass(Instant from, Instant to)
    {
        if (alert is FiringAlert)
        {
            score.FiringTime += to - from;
        }

        while (open.Count > 0 && open.Peek() + horizon <= to)
        {
            open.Dequeue();
            score.Alerts[(int)Ending.Survived]++;
        }
    }

    /// <summary>Ends every horizon that is still open.</summary>
    public void End(Ending ending, Instant now)
    {
        score.Alerts[(int)ending] += open.Count;
        open.Clear();
        if (ending == Ending.Outage && alert is FiringAlert)
        {
            score.LeadTimes.Add(now - firedAt);
        }
    }

    // Elapsed times are fractions, and their sum may round to just before the wait is over.
    private Instant RipeAt(Instant since)
    {
        Duration wait = score.Fleet.DurationOf(score.Fleet.Alerts.For);
        Instant ripe = since + wait;
        return ripe - since < wait ? new(Math.BitIncrement(ripe.Ticks)) : ripe;
    }
}
