using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>The two probabilities that a backtest compares.</summary>
internal readonly record struct Prediction(double Model, double WithoutSharing);

/// <summary>A forecast that is being followed until its horizon ends.</summary>
internal sealed class Trial
{
    private readonly Instant madeAt;
    private readonly Duration horizon;
    private readonly Prediction prediction;
    private readonly LifeTable table;
    private int failuresToGo;

    // As a share of the horizon; 0 before the first.
    private double lastFailure;

    public Trial(Calibration bin, Instant madeAt, Duration horizon, int failuresToGo, Prediction prediction)
    {
        Bin = bin;
        this.madeAt = madeAt;
        this.horizon = horizon;
        this.failuresToGo = failuresToGo;
        this.prediction = prediction;
        table = bin.Begin(failuresToGo, prediction);
    }

    public Calibration Bin { get; }

    public Instant EndsAt => madeAt + horizon;

    public void Fail(Instant now)
    {
        double when = ShareOfHorizon(now);
        table.Add(failuresToGo, lastFailure, when, failed: true);
        failuresToGo--;
        lastFailure = when;
    }

    public void End(Ending ending, Instant now)
    {
        double when = ending == Ending.Survived ? 1 : ShareOfHorizon(now);
        table.Add(failuresToGo, lastFailure, when, failed: false);
        Bin.End(ending, table, when, failuresToGo, prediction);
    }

    private double ShareOfHorizon(Instant now) => (now - madeAt) / horizon;
}
