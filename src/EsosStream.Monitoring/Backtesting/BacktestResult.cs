using System.Text.Json.Serialization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>How a fleet's forecasts and alerts would have done on its own log. Times are in time units.</summary>
/// <param name="Span">How long the log is.</param>
/// <param name="Outages">The times that a failure took a system down.</param>
/// <param name="Forecasts">Those that were scored.</param>
/// <param name="Censored">The forecasts whose horizon a repair, other work or the end of the log cut short.</param>
/// <param name="Brier">Null without forecasts.</param>
/// <param name="Calibration">The ranges of probability that hold any forecast, rising.</param>
public sealed record BacktestResult(
    string Fleet,
    TimeUnit TimeUnit,
    double Horizon,
    double Span,
    int Systems,
    long Outages,
    long Forecasts,
    long Censored,
    BrierScores? Brier,
    IReadOnlyList<CalibrationBin> Calibration,
    IReadOnlyList<ThresholdResult> Thresholds
)
{
    /// <summary>Null if the log has too few outages to learn from, and then to score.</summary>
    [JsonPropertyOrder(-1)]
    public Skill? Skill { get; init; }

    /// <summary>Null if no failed component came back in time for such a forecast to be checked.</summary>
    public RepairScore? WithRepairs { get; init; }

    /// <summary>What in the log misleads the forecasts, and their scores too.</summary>
    public IReadOnlyList<Finding> DataQuality { get; init; } = [];
}

/// <summary>The forecasts with repairs, against what happened. None is censored.</summary>
/// <param name="Outages">The forecasts that an outage followed; likewise their number by the forecasts.</param>
/// <param name="BrierWithoutRepairs">
/// The score if the risk without repairs were taken for the chance of an outage.
/// </param>
public sealed record RepairScore(
    long Forecasts,
    long Outages,
    double Expected,
    double Brier,
    double BrierWithoutRepairs,
    IReadOnlyList<CalibrationBin> Calibration
);

/// <summary>Mean squared differences between forecast and outcome: lower is better.</summary>
/// <param name="WithoutLoadSharing">
/// For the same forecasts made with one multiplier per component at every level.
/// </param>
public sealed record BrierScores(double Model, double WithoutLoadSharing);

/// <summary>The forecasts from one probability up to another.</summary>
/// <param name="Outages">The forecasts that were seen to end in an outage.</param>
/// <param name="Forecast">Their mean.</param>
/// <param name="Observed">The share that ended in an outage, allowing for those censored.</param>
/// <param name="Lower">With <paramref name="Upper"/>, 95% bounds on <paramref name="Observed"/>.</param>
public sealed record CalibrationBin(
    double From,
    double To,
    long Forecasts,
    long Outages,
    long Censored,
    double Forecast,
    double Observed,
    double Lower,
    double Upper
);

/// <summary>What <c>SystemAtRisk</c> would have done at one threshold.</summary>
/// <param name="Setting"><c>warning</c> or <c>critical</c> if the fleet uses this threshold now.</param>
/// <param name="Warned">The outages that came while the alert was firing.</param>
/// <param name="MedianLeadTime">From the start of the alert to such an outage; null without one.</param>
/// <param name="Alerts">The sum of the next three.</param>
/// <param name="TrueAlarms">Alerts that an outage followed within the horizon.</param>
/// <param name="FalseAlarms">Alerts after which the system ran, untouched, for the whole horizon.</param>
/// <param name="Censored">Alerts whose horizon a repair, other work or the end of the log cut short.</param>
/// <param name="TimeInAlert">The share of all running time in which the alert was firing.</param>
public sealed record ThresholdResult(
    double Threshold,
    string? Setting,
    long Warned,
    double? MedianLeadTime,
    long Alerts,
    long TrueAlarms,
    long FalseAlarms,
    long Censored,
    double TimeInAlert
);
