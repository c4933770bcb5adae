using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>The two probabilities that a backtest compares.</summary>
internal readonly record struct Prediction(double Model, double WithoutSharing);

/// <summary>A forecast that is being followed until its horizon ends.</summary>
internal sealed class Trial
{
    private readonly Design design;
    private readonly Instant madeAt;
    private readonly Duration horizon;
    private readonly Prediction prediction;
    private readonly LifeTable table;

    // What would be out if nothing had been repaired.
    private ComponentSet outSet;

    // The row of the table that it is in, and since what share of the horizon. The open window has not changed them yet.
    private int failuresToGo;
    private double inRowSince;
    private Instant? firstInWindow;

    public Trial(Calibration bin, Fleet fleet, Instant madeAt, SystemState state, Prediction prediction)
    {
        Bin = bin;
        design = state.Design;
        horizon = fleet.DurationOf(fleet.Horizon);
        this.madeAt = madeAt;
        outSet = state.OutSet;
        this.prediction = prediction;
        failuresToGo = design.FailuresToGo(outSet);
        table = bin.Begin(design, failuresToGo, prediction);
    }

    public Calibration Bin { get; }

    public Instant EndsAt => madeAt + horizon;

    /// <summary>The failures of one window have a common cause, and count as one step.</summary>
    public void Fail(int component, Instant now)
    {
        firstInWindow ??= now;
        outSet = outSet.With(component);
    }

    /// <remarks>The time for which it was open is no exposure, since any failure then would have joined it.</remarks>
    public void CloseWindow(Instant now)
    {
        if (firstInWindow is not { } start)
        {
            return;
        }

        int size = failuresToGo - design.FailuresToGo(outSet);
        if (size > 0)
        {
            table.AddFailures(failuresToGo, inRowSince, ShareOfHorizon(start), size);
        }
        else
        {
            // The loss of a small component may leave the system as far from down as it was.
            table.Add(failuresToGo, inRowSince, ShareOfHorizon(start), failed: false);
        }

        failuresToGo -= size;
        inRowSince = ShareOfHorizon(now);
        firstInWindow = null;
    }

    public void End(Ending ending, Instant now)
    {
        CloseWindow(now);
        double when = ShareOfHorizon(now);
        table.Add(failuresToGo, inRowSince, when, failed: false);
        Bin.End(ending, table, when, failuresToGo, prediction);
    }

    private double ShareOfHorizon(Instant now) => now < EndsAt ? (now - madeAt) / horizon : 1;
}
