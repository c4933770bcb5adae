using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>The forecasts of one system that are being followed.</summary>
/// <remarks>
/// A component that goes out opens a window, and the failures in it have a common cause. A trial that began or was cut short
/// inside it would see only some of them, so both wait for the window's end.
/// </remarks>
internal sealed class OpenTrials(Fleet fleet, Scorecard card)
{
    // Earliest first.
    private readonly List<Trial> trials = [];

    // The last instant of the window that is open, and what waits for it.
    private Instant? windowEnd;
    private (SystemState State, SystemForecasts Forecasts)? waitingLook;
    private bool cutShort;

    /// <summary>Scores a forecast, once all the events of its instant have been applied.</summary>
    /// <param name="probability">Null if the system is not up, or nothing is known.</param>
    public void Look(SystemState state, Instant now, double? probability, SystemForecasts forecasts)
    {
        Pass(now);
        waitingLook = null;
        if (windowEnd == now)
        {
            CloseWindow(now);
        }

        if (probability is not { } known)
        {
            return;
        }

        if (windowEnd is null)
        {
            Begin(state, now, known, forecasts);
        }
        else
        {
            waitingLook = (state.Copy(), forecasts);
        }
    }

    public void Fail(int component, Instant now)
    {
        OpenWindow(now);
        foreach (Trial trial in trials)
        {
            trial.Fail(component, now);
        }
    }

    /// <summary>Takes work on the system, which no forecast allows for.</summary>
    public void CutShort(Instant now)
    {
        Pass(now);
        if (windowEnd is null)
        {
            EndAll(Ending.Censored, now);
        }
        else
        {
            cutShort = true;
        }
    }

    /// <summary>Takes a component's going out. A window that is open already gets no longer.</summary>
    public void OpenWindow(Instant now)
    {
        Pass(now);
        windowEnd ??= now + card.Window;
    }

    public void End(Ending ending, Instant now)
    {
        Pass(now);
        EndAll(ending, now);
    }

    private void Begin(SystemState state, Instant now, double probability, SystemForecasts forecasts)
    {
        // Horizons that overlap would count one outage twice, so a system has one forecast at a time in each bin.
        Calibration bin = card.BinOf(probability);
        if (trials.Exists(trial => trial.Bin == bin))
        {
            return;
        }

        var prediction = new Prediction(probability, forecasts.WithoutSharing(state, now) ?? probability);
        trials.Add(new(bin, fleet, now, state, prediction));
    }

    private void Pass(Instant now)
    {
        if (windowEnd is { } end && end < now)
        {
            CloseWindow(end);
        }

        EndThoseDue(now);
    }

    private void CloseWindow(Instant end)
    {
        EndThoseDue(end);
        if (cutShort)
        {
            EndAll(Ending.Censored, end);
        }

        foreach (Trial trial in trials)
        {
            trial.CloseWindow(end);
        }

        if (waitingLook is var (state, forecasts) && forecasts.Model(state, end) is { } probability)
        {
            Begin(state, end, probability, forecasts);
        }

        windowEnd = null;
        waitingLook = null;
        cutShort = false;
    }

    private void EndThoseDue(Instant now)
    {
        while (trials.Count > 0 && trials[0].EndsAt <= now)
        {
            trials[0].End(cutShort ? Ending.Censored : Ending.Survived, now);
            trials.RemoveAt(0);
        }
    }

    private void EndAll(Ending ending, Instant now)
    {
        foreach (Trial trial in trials)
        {
            trial.End(cutShort ? Ending.Censored : ending, now);
        }

        trials.Clear();
    }
}
