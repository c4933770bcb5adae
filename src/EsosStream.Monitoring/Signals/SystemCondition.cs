using EsosStream.Monitoring.Forecasts;
using EsosStream.Statistics.Conditions;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Signals;

/// <summary>What a system's signals do to its components' hazards.</summary>
/// <param name="Factors">By component; null where no signal is known.</param>
/// <param name="Horizon">The unit of their bands, in time units.</param>
internal sealed record SystemCondition(LeadFactors?[] Factors, double Horizon)
{
    /// <summary>A component's factors after work on it, which leaves its signals as usual.</summary>
    public required Func<int, LeadFactors?> IfRenewed { get; init; }

    /// <summary>The signals that raise a component's hazard, largest first.</summary>
    public required Func<int, IEnumerable<Driver>> DriversOf { get; init; }

    public SystemCondition Renewing(int component) =>
        this with
        {
            Factors = [.. Factors.Select((own, other) => other == component ? IfRenewed(component) : own)],
        };

    /// <summary>For a forecast in which a part that has failed comes back, and is then no longer sick.</summary>
    /// <param name="expected">A component's failures in a horizon, without its signals.</param>
    public SystemCondition Repaired(Func<int, double> expected) =>
        this with
        {
            Factors = [.. Factors.Select((own, component) => own?.UntilFirstFailure(expected(component)))],
        };

    /// <summary>These factors on the parts, with the doubt about the signals added.</summary>
    public Estimate[] WithUncertainty(IReadOnlyList<Estimate> parts) =>
        [
            .. Factors.Select(
                (own, component) => Estimate.Times(parts.ElementAtOrDefault(component), new(0, own?.Variance ?? 0))
            ),
        ];
}

/// <summary>The other effects on a system, times those of its signals.</summary>
/// <param name="mended">By component, when booked work on it ends.</param>
internal sealed class ConditionEffects(
    ICircumstances others,
    SystemCondition condition,
    IReadOnlyDictionary<int, double> mended
) : ICircumstances
{
    private readonly Dictionary<int, LeadFactors?> afterWork = mended.Keys.ToDictionary(
        component => component,
        condition.IfRenewed
    );

    public CommonCauses? CommonCauses => others.CommonCauses;

    public bool Varies => true;

    public Scaling Typical => others.Typical;

    public Scaling Draws(IReadOnlyList<double> ages, double horizon) => others.Draws(ages, horizon);

    public double Factor(int component, double age, double ahead, double duration, double pace)
    {
        double Over(LeadFactors? factors, double from, double length) =>
            others.Factor(component, age + (pace * (from - ahead)), from, length, pace)
            * (factors?.Over(from / condition.Horizon, length / condition.Horizon) ?? 1);

        double before = mended.TryGetValue(component, out double end) ? Math.Clamp(end - ahead, 0, duration) : duration;
        return before == duration
            ? Over(condition.Factors[component], ahead, duration)
            : double.Lerp(
                Over(afterWork[component], ahead + before, duration - before),
                Over(condition.Factors[component], ahead, before),
                before / duration
            );
    }
}
