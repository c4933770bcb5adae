using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;

namespace EsosStream.Monitoring.Alerts;

/// <summary>The alerts about a whole fleet, at one moment.</summary>
/// <param name="current">The state of an alert, by its name and its component, which is mostly empty.</param>
public sealed class FleetRules(
    Fleet fleet,
    IReadOnlyDictionary<(AlertName Name, string Component), AlertState> current,
    DateTime now
)
{
    // Stricter than the test's 5%, since the test is run again and again as events arrive.
    private const double OrderFires = 0.01;
    private const double OrderResolves = 0.05;

    /// <param name="quiet">How long nothing has arrived.</param>
    public IEnumerable<AlertChange> Silence(TimeSpan quiet) =>
        quiet >= fleet.Alerts.Silence
            ? Set(
                AlertName.FeedSilent,
                "",
                Severity.Critical,
                $"No event or heartbeat has come from {fleet.Name} for {RiskSentence.Duration(quiet.TotalMinutes, TimeUnit.Minute)}: failures may be going unseen, so check its pipeline."
            )
            : Set(
                AlertName.FeedSilent,
                "",
                null,
                fleet.Alerts.Silence is null
                    ? $"{fleet.Name} is no longer watched for silence."
                    : $"{fleet.Name} is sending again."
            );

    public IEnumerable<AlertChange> Order(FleetAnalysis analysis) =>
        fleet.OrderRestricted
        && analysis.Tests.Order.PValue
            < (current.ContainsKey((AlertName.OrderViolated, "")) ? OrderResolves : OrderFires)
            ? Set(
                AlertName.OrderViolated,
                "",
                Severity.Warning,
                $"Hazards in {fleet.Name} fall as components go out, which its forecasts assume they do not: look at its estimates, and set orderRestricted: false if that is real."
            )
            : Set(
                AlertName.OrderViolated,
                "",
                null,
                $"The forecasts of {fleet.Name} no longer rest on an order that its data contradict."
            );

    public IEnumerable<AlertChange> Shifts(IReadOnlyList<HazardShift> shifts) =>
        [
            .. shifts.SelectMany(shift => Set(AlertName.HazardShift, shift.Component, Severity.Warning, shift.Summary)),
            .. current
                .Keys.Where(key =>
                    key.Name == AlertName.HazardShift && shifts.All(shift => shift.Component != key.Component)
                )
                .SelectMany(key =>
                    Set(
                        key.Name,
                        key.Component,
                        null,
                        $"The recent failures of {key.Component} in {fleet.Name} no longer stand out from its record."
                    )
                ),
        ];

    private IEnumerable<AlertChange> Set(AlertName name, string component, Severity? wanted, string summary)
    {
        AlertState? before = current.GetValueOrDefault((name, component));
        AlertState? after = AlertState.Step(before, wanted, 0, 0, 0, now);
        return
            AlertChange.Between(before, after, name, fleet.Name, component, now, alert =>
                alert with
                {
                    Summary = summary,
                }
            )
                is { } change
            ? [change]
            : [];
    }
}
