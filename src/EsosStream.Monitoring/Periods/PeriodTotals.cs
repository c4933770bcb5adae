using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Periods;

/// <summary>What happened in one period, in a form that adds up over systems.</summary>
internal record struct PeriodTotals(
    Duration Up,
    Duration Degraded,
    Duration Down,
    long Failures,
    long Outages,
    long Repairs,
    Duration InRepair
)
{
    public static PeriodTotals operator +(PeriodTotals left, PeriodTotals right) =>
        new(
            left.Up + right.Up,
            left.Degraded + right.Degraded,
            left.Down + right.Down,
            left.Failures + right.Failures,
            left.Outages + right.Outages,
            left.Repairs + right.Repairs,
            left.InRepair + right.InRepair
        );

    public void Spend(Condition condition, Duration length)
    {
        Up += condition is Condition.Healthy or Condition.Degraded ? length : Duration.Zero;
        Degraded += condition == Condition.Degraded ? length : Duration.Zero;
        Down += condition == Condition.Down ? length : Duration.Zero;
    }

    /// <param name="unit">The length of one time unit.</param>
    public readonly PeriodFigures In(Duration unit) =>
        new()
        {
            Availability = Up + Down > Duration.Zero ? Up / (Up + Down) : null,
            TimeOn = (Up + Down) / unit,
            TimeDown = Down / unit,
            TimeDegraded = Degraded / unit,
            Failures = Failures,
            Outages = Outages,
            MeanTimeBetweenFailures = Failures > 0 ? Up / unit / Failures : null,
            MeanTimeToRepair = Repairs > 0 ? InRepair / unit / Repairs : null,
        };
}
