namespace EsosStream.Monitoring.Reports;

/// <summary>
/// What has happened to a system. Times are in time units, and time while it was stopped is left out.
/// </summary>
/// <param name="Failures">Its components' counted failures.</param>
/// <param name="Outages">How often it went down.</param>
/// <param name="TimeDegraded">How long it was up with something out.</param>
/// <param name="TimeDown">How long it was down.</param>
/// <param name="MeanTimeBetweenFailures">Its time up over its failures; null without any.</param>
/// <param name="MeanTimeToRepair">
/// From a failure until the component was back, stops included; null if none was.
/// </param>
public sealed record SystemRecord(
    long Failures,
    long Outages,
    double TimeDegraded,
    double TimeDown,
    double? MeanTimeBetweenFailures,
    double? MeanTimeToRepair
);
