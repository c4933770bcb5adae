using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>One system's <c>SystemAtRisk</c> at one threshold, and what came of each time that it fired.</summary>
/// <param name="wait">How long the risk must stay above the threshold before the alert fires.</param>
internal sealed class ReplayedAlert(ThresholdScore score, Duration wait, Duration horizon)
{
    // The times that it fired whose horizon is still open, earliest first.
    private readonly Queue<Instant> openAlarms = [];
    private Stage stage = Stage.Inactive;

    // When a pending alert will fire, or a firing one did.
    private Instant firesAt;

    private enum Stage
    {
        Inactive,
        Pending,
        Firing,
    }

    /// <param name="probability">Null if the system is not up, or nothing is known.</param>
    public void Judge(double? probability, Instant now)
    {
        if (!score.Holds(probability, firing: stage == Stage.Firing))
        {
            stage = Stage.Inactive;
        }
        else if (stage == Stage.Inactive)
        {
            stage = Stage.Pending;
            firesAt = now + wait;
        }
    }

    /// <summary>Lets running time pass: an alert that has waited fires, and horizons run out.</summary>
    public void Pass(Instant from, Instant to)
    {
        if (stage == Stage.Pending && firesAt <= to)
        {
            stage = Stage.Firing;
            openAlarms.Enqueue(firesAt);
        }

        if (stage == Stage.Firing)
        {
            score.FiringTime += to - Instant.Max(from, firesAt);
        }

        while (openAlarms.Count > 0 && openAlarms.Peek() + horizon <= to)
        {
            openAlarms.Dequeue();
            score.Alerts[(int)Ending.Survived]++;
        }
    }

    /// <summary>Ends every horizon that is still open.</summary>
    public void End(Ending ending)
    {
        score.Alerts[(int)ending] += openAlarms.Count;
        openAlarms.Clear();
    }

    public void GoDown(Instant now)
    {
        if (stage == Stage.Firing)
        {
            score.LeadTimes.Add(now - firesAt);
        }

        stage = Stage.Inactive;
    }
}
