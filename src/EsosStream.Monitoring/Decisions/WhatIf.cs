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
/// <param name="TimeToWarning">
/// How long it can stay so before the risk that alerts go by reaches that threshold; null if that is never, or unknown.
/// </param>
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
        Standing standing,
        SystemState state,
        Instant asOf,
        Supposition supposed,
        IReadOnlyList<Job>? planned = null
    )
    {
        Fleet fleet = advisor.Fleet;
        if (supposed.Out.With(supposed.In).Without(state.Design.Fitted) is { IsEmpty: false } lacking)
        {
            throw new InputException($"{standing.System} has no {fleet.Components[lacking.First()]}.");
        }

        if (supposed.Out.Among(supposed.In) is { IsEmpty: false } both)
        {
            throw new InputException($"{fleet.Components[both.First()]} cannot be both out and in.");
        }

        Prospect today = (
            advisor.ProspectOf(state, asOf, standing)
            ?? throw new InputException($"{standing.System} is stopped, so it has no risk.")
        )
            .Over(supposed.Horizon ?? fleet.Horizon)
            .With(fleet, planned ?? [], asOf);
        Prospect prospect = today.Supposing(supposed.Out, supposed.In);
        ComponentSet outSet = prospect.Scenario.OutSet;
        return new(
            fleet.Name,
            standing.System,
            fleet.TimeUnit,
            state.Design.ConditionOf(outSet),
            [.. outSet.Select(component => fleet.Components[component])],
            advisor.Forecast(prospect),
            TimeTo(fleet.Alerts.Warning, advisor, prospect),
            TimeTo(fleet.Alerts.Critical, advisor, prospect),
            RiskPoint.CurveOf(advisor.Forecaster, prospect.Scenario),
            advisor.Forecast(today)
        );
    }

    // Against the logarithm of the time, that of the cumulative hazard is nearly straight, so few secants are needed.
    private static double? TimeTo(double threshold, Advisor advisor, Prospect prospect)
    {
        if (prospect.Scenario.IsDown)
        {
            return 0;
        }

        static double Scaled(double chance) => Math.Log(-double.LogP1(-Math.Clamp(chance, 1e-15, 1 - 1e-12)));
        (double Log, double Excess) At(double log) =>
            (log, Scaled(advisor.ForAlerts(prospect.Over(Math.Exp(log))) ?? 0) - Scaled(threshold));
        double longest = Math.Log(LongestYears * 365.25 * (int)TimeUnit.Day / (int)advisor.Fleet.TimeUnit);
        (double low, double high) = (longest - 40, longest);
        (double Log, double Excess) last = At(Math.Min(longest, Math.Log(prospect.Scenario.Horizon)));
        double slope = prospect.Scenario.Design.FailuresToGo(prospect.Scenario.OutSet);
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
