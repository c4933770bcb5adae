using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Testing.Answers;

/// <summary>A kind of plant as it truly is. Times are in hours.</summary>
/// <param name="Lives">By component, the scale of its life while it runs with none out.</param>
public sealed record TruePlant(string Name, double[] Lives, int FailsAt)
{
    public const double Horizon = 120;

    public static IReadOnlyList<TruePlant> Kinds { get; } =
    [
        new("alike", [1000, 1000, 1000, 1000], FailsAt: 3),
        new("unlike", [600, 1000, 2000], FailsAt: 2) { Spread = 0.4 },
        new("wearing", [1000, 1000, 1000], FailsAt: 2) { Shape = 3 },
        new("wearing, stated", [1000, 1000, 1000], FailsAt: 2) { Shape = 3, StatesShape = true },
        new("standby", [700, 700, 700, 700], FailsAt: 3) { Duty = 2, FailsToStart = 0.15 },
        new("common cause", [1200, 1200, 1200, 1200], FailsAt: 3) { ShockEvery = 2500 },
        new("planned work", [1000, 1000, 1000], FailsAt: 2) { WorkEvery = 1000 },
        new("recent trouble", [1500, 1500, 1500], FailsAt: 2) { AfterRepair = 6 },
        new("ten components", [600, 900, 900, 1200, 1200, 1500, 1500, 1800, 1800, 3000], FailsAt: 4) { Load = 1.5 },
        new("many capacities", [.. Enumerable.Repeat(1500.0, 9)], FailsAt: 5)
        {
            Load = 1.3,
            Capacities = [1, 1, 1, 1, 1, 1, 2, 2, 2],
            Demand = 8,
        },
    ];

    /// <summary>The factor on every hazard for each component that is out.</summary>
    public double Load { get; init; } = 2;

    /// <summary>With <see cref="Demand"/>, they say when it is down in place of <see cref="FailsAt"/>.</summary>
    public double[]? Capacities { get; init; }

    public double Demand { get; init; }

    /// <summary>Of a Weibull life. Parts that wear are replaced when they fail.</summary>
    public double Shape { get; init; } = 1;

    public bool StatesShape { get; init; }

    /// <summary>The standard deviation of the systems' log factors.</summary>
    public double Spread { get; init; }

    /// <summary>How many run at once, in even turns.</summary>
    public int? Duty { get; init; }

    public double FailsToStart { get; init; }

    /// <summary>The mean time between shocks, which take each component with a chance of 0.6.</summary>
    public double ShockEvery { get; init; } = double.PositiveInfinity;

    /// <summary>The time between a system's jobs, which take a day each.</summary>
    public double? WorkEvery { get; init; }

    /// <summary>The factor on a part's hazard for the first three days after its repair.</summary>
    public double AfterRepair { get; init; } = 1;

    /// <summary>Whether every system with all parts in has the same future, whatever its past.</summary>
    public bool IsMemoryless => (Shape, Spread, AfterRepair) == (1, 0, 1);

    /// <summary>All that the product is told.</summary>
    public Fleet ToFleet()
    {
        Fleet fleet = new Fleet("plant", [.. Lives.Select((_, part) => $"c{part}")], FailsAt)
        {
            Alerts = new() { Horizon = Horizon },
        }.InElapsedTime();
        return fleet with
        {
            Design = fleet.Design with { Duty = Duty, Load = Capacities is null ? null : new(Capacities, Demand) },
            Baselines = StatesShape ? [.. Lives.Select(_ => new BaselineSpec(new Weibull(Shape)))] : fleet.Baselines,
        };
    }

    public bool IsDown(bool[] isIn) =>
        Capacities is null ? isIn.AsSpan().Count(false) >= FailsAt : CapacityOf(isIn) < Demand;

    /// <summary>A lognormal time with a mean of 48 hours.</summary>
    public static double RepairTime(Random random) =>
        MathNet.Numerics.Distributions.LogNormal.Sample(random, Math.Log(35), 0.8);

    private double CapacityOf(bool[] isIn)
    {
        double sum = 0;
        for (int part = 0; part < isIn.Length; part++)
        {
            sum += isIn[part] ? Capacities![part] : 0;
        }

        return sum;
    }
}
