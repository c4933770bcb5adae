using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Decisions;

/// <param name="Out">Components to take out; likewise those to put back, as old as they were.</param>
/// <param name="Horizon">In time units; null for the fleet's.</param>
public sealed record Supposition(ComponentSet Out, ComponentSet In, double? Horizon);

/// <summary>A system as it would be. Times are in time units.</summary>
/// <param name="Out">The components that would be out.</param>
/// <param name="Risk">The risk that it would have.</param>
/// <param name="TimeToWarning">
/// How long it can stay so before its risk reaches the warning threshold. Null if that is never, or unknown.
/// </param>
/// <param name="TimeToCritical">The same for the critical threshold.</param>
/// <param name="Curve">Its risk at other horizons.</param>
/// <param name="Today">Its risk as it is, over the same horizon.</param>
public sealed record WhatIf(
    string Fleet,
    string System,
    TimeUnit TimeUnit,
    Condition State,
    IReadOnlyList<string> Out,
    Risk Risk,
    double? TimeToWarning,
    double? TimeToCritical,
    IReadOnlyList<RiskPoint> Curve,
    Risk Today
)
{
    private const double LongestYears = 100;
    private const double Precision = 0.002;

    /// <exception cref="InputException">It is stopped, or lacks one of the components.</exception>
    public static WhatIf Of(
        Advisor advisor,
        SystemHealth health,
        SystemState state,
        Instant asOf,
        Supposition supposed,
        IReadOnlyList<Job>? planned = null
    )
    {
        Fleet fleet = advisor.Fleet;
        if (supposed.Out.With(supposed.In).Without(state.Design.Fitted) is { IsEmpty: false } lacking)
        {
            throw new InputException($"{health.System} has no {fleet.Components[lacking.First()]}.");
        }

        if (supposed.Out.Among(supposed.In) is { IsEmpty: false } both)
        {
            throw new InputException($"{fleet.Components[both.First()]} cannot be both out and in.");
        }

        Scenario now = advisor.ScenarioOf(state, asOf, health, planned)
            ?? throw new InputException($"{health.System} is stopped, so it has no risk.");
        Scenario today = now with { Horizon = supposed.Horizon ?? fleet.Horizon };
        Scenario scenario = today.Losing(supposed.Out).Repairing(supposed.In);
        ComponentSet outSet = scenario.OutSet;
        return new(
            fleet.Name,
            health.System,
            fleet.TimeUnit,
            state.Design.ConditionOf(outSet),
            [.. outSet.Select(component => fleet.Components[component])],
            Explained(advisor.Forecast(scenario, health), scenario),
            TimeTo(fleet.Alerts.Warning, advisor, scenario),
            TimeTo(fleet.Alerts.Critical, advisor, scenario),
            RiskPoint.CurveOf(advisor.Forecaster, scenario.Unrepaired),
            Explained(advisor.Forecast(today, health), today)
        );
    }

    private static Risk Explained(Risk risk, Scenario scenario)
    {
        int booked = scenario.Maintenance.Bookings.Count(job => job.From > 0 && job.From < scenario.Horizon);
        string note =
            $"{(booked == 1 ? "One booked job begins" : $"{booked} booked jobs begin")} within this time. "
            + "The risks as planned and with repairs allow for that, and the plain risk does not.";
        return booked == 0 ? risk : risk with { Reason = $"{note} {risk.Reason}".TrimEnd() };
    }

    private static double? TimeTo(double threshold, Advisor advisor, Scenario scenario) =>
        scenario.IsDown
            ? 0
            : TimeTo(
                threshold,
                time => advisor.ForAlerts(scenario with { Horizon = time }),
                scenario.Horizon,
                advisor.Fleet.TimeUnit,
                slope: scenario.Design.FailuresToGo(scenario.OutSet)
            );

    /// <summary>Against the logarithm of the time, that of the cumulative hazard is nearly straight, so few secants are needed.</summary>
    /// <param name="slope">A first guess: the number of failures that it takes.</param>
    internal static double? TimeTo(
        double threshold,
        Func<double, double?> riskWithin,
        double horizon,
        TimeUnit unit,
        double slope
    )
    {
        static double Scaled(double chance) => Math.Log(-double.LogP1(-Math.Clamp(chance, 1e-15, 1 - 1e-12)));
        (double Log, double Excess) At(double log) => (log, Scaled(riskWithin(Math.Exp(log)) ?? 0) - Scaled(threshold));
        double longest = Math.Log(LongestYears * 365.25 * (int)TimeUnit.Day / (int)unit);
        (double low, double high) = (longest - 40, longest);
        (double Log, double Excess) last = At(Math.Min(longest, Math.Log(horizon)));
        for (int step = 0; step < 40 && Math.Abs(last.Excess) > Precision && high - low > Precision; step++)
        {
            (low, high) = last.Excess < 0 ? (last.Log, high) : (low, last.Log);
            double guess = last.Log - (last.Excess / slope);
            (double Log, double Excess) next = At(guess > low && guess < high ? guess : (low + high) / 2);
            slope = (next.Excess - last.Excess) / (next.Log - last.Log);
            last = next;
        }

        return last.Excess < -Precision && high == longest ? null : Math.Exp(last.Log);
    }
}
