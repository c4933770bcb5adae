using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>An attribute whose values are numbers. At least one system must have it.</summary>
internal sealed class Quantity : Trait
{
    // In standard deviations. The rate is exponential in the value, so one slip of the keys could overflow it.
    private const double Farthest = 5;

    private readonly string name;
    private readonly IReadOnlyDictionary<string, double> bySystem;

    // The mean and the deviation are in units of the largest value, whose own square might not fit in a double.
    private readonly double unit;
    private readonly double mean;
    private readonly double deviation;

    public Quantity(string name, IReadOnlyDictionary<string, double> bySystem)
    {
        this.name = name;
        this.bySystem = bySystem;
        unit = Math.Max(double.Epsilon, bySystem.Values.Max(Math.Abs));
        double[] values = [.. bySystem.Values.Select(value => value / unit).Order()];
        mean = values.Average();
        deviation = values[0] == values[^1] ? 0 : Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
    }

    public override int BandCount => 1;

    public override Weighted? ValueOf(string system) =>
        deviation > 0 && bySystem.TryGetValue(system, out double value)
            ? new(0, Math.Clamp(((value / unit) - mean) / deviation, -Farthest, Farthest))
            : null;

    public override IEnumerable<AttributeEffect> Effects(TermFit fit)
    {
        if (deviation == 0)
        {
            return [];
        }

        // A round step near the standard deviation.
        double per = Math.Pow(10, Math.Round(Math.Log10(deviation * unit)));
        Estimate estimate = fit.Of([new(0, per / unit / deviation)]);
        return [new(name, Value: null, per, estimate.Ratio, estimate.Lower, estimate.Upper)];
    }
}
