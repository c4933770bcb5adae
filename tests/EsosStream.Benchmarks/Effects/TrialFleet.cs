using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Benchmarks.Effects;

/// <summary>
/// A simulated fleet with about 500 failures. It is always fitted with the default, constant baseline.
/// </summary>
/// <param name="Ratio">The true step from each level to the next.</param>
internal sealed record TrialFleet(string Name, double Ratio)
{
    private const double Hours = 26_000;

    private static readonly TrueEffects Mixed = new()
    {
        Spread = 0.7,
        Step = 3,
        StepAt = 0.7 * Hours,
        ShockTime = 30_000,
    };

    /// <summary>Nine with three components, and then some with four that differ twofold.</summary>
    public static IReadOnlyList<TrialFleet> All { get; } =
    [
        new("alike", 1),
        new("alike", 3),
        new("spread 0.9", 1) { Effects = new() { Spread = 0.9 } },
        new("spread 1.1, 300 systems", 1)
        {
            Effects = new() { Spread = 1.1 },
            Systems = 300,
            Life = 40_000,
            Repair = 1500,
        },
        new("step of 5", 1)
        {
            Effects = new() { Step = 5, StepAt = 0.7 * Hours },
            Life = 12_000,
        },
        new("season 1.2", 1) { Effects = new() { Season = 1.2 } },
        new("Weibull 3", 1)
        {
            Shape = 3,
            Life = 20_000,
            Systems = 150,
            Repair = 1000,
        },
        new("shocks", 1) { Effects = new() { ShockTime = 20_000 } },
        new("spread, step, shocks", 2.5) { Effects = Mixed, Life = 10_000 },
        Four("alike", 2.2) with
        {
            Life = 9000,
        },
        Four("spread, step, shocks", 1) with
        {
            Effects = Mixed,
            Life = 20_000,
        },
        Four("spread, season, Weibull 2", 1) with
        {
            Effects = new() { Spread = 0.6, Season = 0.8 },
            Shape = 2,
            Life = 10_000,
        },
        Four("spread, season, Weibull 2", 2.2) with
        {
            Effects = new() { Spread = 0.6, Season = 0.8 },
            Shape = 2,
            Life = 10_000,
        },
        Four("8 systems, spread 1", 1) with
        {
            Effects = new() { Spread = 1 },
            Systems = 8,
            Life = 2500,
            Repair = 200,
        },
        Four("run once, Weibull 3", 1) with
        {
            Shape = 3,
            Life = 12_000,
            Systems = 170,
            Repair = null,
        },
        Four("run once, spread 0.8", 1) with
        {
            Effects = new() { Spread = 0.8 },
            Systems = 180,
            Repair = null,
        },
        Four("season and a step down", 1) with
        {
            Effects = new()
            {
                Season = 0.8,
                Step = 0.4,
                StepAt = 0.5 * Hours,
            },
        },
        Four("a step in the last 5%", 1) with
        {
            Effects = new() { Step = 3, StepAt = 0.95 * Hours },
            Life = 9000,
        },
    ];

    public int Components { get; init; } = 3;

    public int Systems { get; init; } = 40;

    /// <summary>The Weibull scale, in hours.</summary>
    public double Life { get; init; } = 6000;

    public double Shape { get; init; } = 1;

    /// <summary>The mean hours until a failed component is replaced; null is never.</summary>
    public double? Repair { get; init; } = 250;

    public TrueEffects Effects { get; init; } = new();

    private Fleet Plain => new("trial", [.. Enumerable.Range(1, Components).Select(n => $"c{n}")], Components - 1);

    public FleetHistory History(long seed) => Simulator(seed).History() with { Fleet = Plain };

    public FleetSimulator Simulator(long seed)
    {
        Fleet truth = Plain with
        {
            Baselines = [.. Plain.Components.Select(_ => new BaselineSpec(new Weibull(Shape, Life)))],
            Multipliers = [.. Plain.Components.Select((_, component) => Multipliers(component))],
        };
        return new(truth, Systems, seed)
        {
            ObservationTime = Hours,
            RepairTime = Repair,
            Replace = true,
            Effects = Effects,
        };
    }

    public double Multiplier(int component, int outCount) =>
        (Components == 4 ? 0.7 * Math.Pow(2, component / 3.0) : 1) * Math.Pow(Ratio, outCount);

    private static TrialFleet Four(string name, double ratio) =>
        new($"four: {name}", ratio) { Components = 4, Repair = 600 };

    private double[] Multipliers(int component) =>
        [.. Enumerable.Range(0, Components - 1).Select(outCount => Multiplier(component, outCount))];
}
