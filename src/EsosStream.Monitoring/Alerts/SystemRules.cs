using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Alerts;

/// <summary>The alerts about single systems, at one moment.</summary>
/// <param name="asOf">The fleet's clock, in ticks.</param>
/// <param name="now">The wall clock, which dates the messages.</param>
public sealed class SystemRules(Fleet fleet, Forecaster forecaster, Instant asOf, DateTime now)
{
    /// <summary>A firing alert keeps its severity until the risk is below this share of the threshold.</summary>
    private const double Hysteresis = 0.8;

    private static readonly AlertName[] Names =
    [
        AlertName.SystemDown,
        AlertName.RedundancyLost,
        AlertName.SystemAtRisk,
    ];

    /// <summary>The same for any two risks that no alert can tell apart.</summary>
    public static int Band(AlertSettings settings, double? probability) =>
        new[] { settings.Warning, settings.Critical }.Sum(threshold =>
            (probability >= threshold ? 1 : 0) + (probability >= threshold * Hysteresis ? 1 : 0)
        );

    /// <summary>What a risk calls for, given the severity that is firing.</summary>
    public static Severity? SeverityOf(AlertSettings settings, double? probability, Severity? firing) =>
        probability >= settings.Critical * (firing is Severity.Critical ? Hysteresis : 1) ? Severity.Critical
        : probability >= settings.Warning * (firing is null ? 1 : Hysteresis) ? Severity.Warning
        : null;

    /// <summary>Null unless the system is up and running, and something is known.</summary>
    public double? Probability(SystemState state) =>
        state.IsExposed(fleet) ? forecaster.Probability(state, asOf) : null;

    public IEnumerable<AlertChange> Judge(
        string system,
        SystemState state,
        double? probability,
        Func<AlertName, AlertState?> current
    )
    {
        Risk? risk = null;
        foreach (AlertName name in Names)
        {
            AlertState? before = current(name);
            Severity? wanted = name switch
            {
                AlertName.SystemDown => state.ConditionIn(fleet) == Condition.Down ? Severity.Critical : null,
                AlertName.RedundancyLost => state.Phase != Phase.Stopped && fleet.Design.HasLostRedundancy(state.OutSet)
                    ? Severity.Warning
                    : null,
                _ => SeverityOf(fleet.Alerts, probability, before is { Firing: true } ? before.Severity : null),
            };
            double wait = name == AlertName.SystemAtRisk ? fleet.Alerts.For.TotalMicroseconds : 0;
            AlertState? after = AlertState.Step(before, wanted, state.OutSet.Mask, asOf.Ticks, wait, now);
            if (before != after)
            {
                risk ??= state.Phase == Phase.Unseen ? null : forecaster.Forecast(state, asOf);
                yield return AlertChange.Between(before, after, name, fleet.Name, "", now, alert =>
                    alert with
                    {
                        System = system,
                        Out = state.OutNames(fleet),
                        Risk = risk,
                        Summary = Summary(alert, system, state, risk),
                    }
                )!;
            }
        }
    }

    private string Summary(Alert alert, string system, SystemState state, Risk? risk)
    {
        if (risk is null)
        {
            return state.Phase == Phase.Unseen
                ? $"All the events of {system} were retracted."
                : $"{system} is stopped.";
        }

        string sentence = RiskSentence.Of(fleet, system, state, risk);
        return (alert.Name, alert.Status) switch
        {
            (AlertName.RedundancyLost, AlertStatus.Firing) => $"One more failure takes it down: {sentence}",
            (_, AlertStatus.Firing) => sentence,
            _ when state.ConditionIn(fleet) == Condition.Down => $"Superseded by SystemDown: {sentence}",
            (AlertName.SystemDown, _) => $"Running again: {sentence}",
            (AlertName.RedundancyLost, _) => $"Redundancy is back: {sentence}",
            _ => $"No longer above the threshold: {sentence}",
        };
    }
}
