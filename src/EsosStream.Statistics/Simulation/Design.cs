using EsosStream.Statistics.Baselines;

namespace EsosStream.Statistics.Simulation;

/// <summary>The paper's experiment: systems watched from new until they go down, with no repair.</summary>
/// <param name="Multipliers">The true values, by component and level.</param>
public sealed record Design(double[][] Multipliers, IReadOnlyList<Baseline> Baselines, int Systems)
{
    /// <summary>With the unit exponential baseline, as in all of the paper's studies.</summary>
    public Design(double[][] multipliers, int systems)
        : this(multipliers, [.. multipliers.Select(_ => new Exponential())], systems) { }

    public int Components => Multipliers.Length;

    public int Levels => Multipliers[0].Length;

    /// <summary>
    /// Whether the components' multipliers agree at every level: the null hypothesis of the homogeneity test.
    /// </summary>
    public bool IsHomogeneous => Multipliers.All(levels => levels.SequenceEqual(Multipliers[0]));

    /// <summary>Each baseline as a multiple of a common one; null if there is none.</summary>
    internal static double[]? WeightsOf(IReadOnlyList<Baseline> baselines)
    {
        if (baselines.All(baseline => baseline == baselines[0]))
        {
            return [.. baselines.Select(_ => 1.0)];
        }

        bool allConstant = baselines.All(baseline => baseline.ConstantRate is not null);
        return allConstant ? [.. baselines.Select(baseline => baseline.Cumulative(1))] : null;
    }

    internal Design WithEveryComponentAt(double[] levels) =>
        this with
        {
            Multipliers = [.. Multipliers.Select(_ => levels)],
        };

    internal Sampler NewSampler() =>
        WeightsOf(Baselines) is { } weights
            ? new CompleteSampler(Multipliers, weights, Systems)
            : new MixedBaselineSampler(Multipliers, Baselines, Systems);
}
