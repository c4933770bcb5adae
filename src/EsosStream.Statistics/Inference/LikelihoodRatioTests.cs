using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Statistics.Inference;

/// <summary>How a test's null distribution was simulated.</summary>
public enum NullScheme
{
    /// <summary>Whole systems, from new until down, as in the paper.</summary>
    Systems,

    /// <summary>The observed systems, with their components' names shuffled.</summary>
    Labels,

    /// <summary>Counts alone, given the observed exposures.</summary>
    Counts,
}

/// <summary>A test whose null distribution is simulated.</summary>
/// <param name="Statistic">The likelihood-ratio statistic.</param>
/// <param name="PValue">Its p-value. Null when the data hold nothing to compare.</param>
/// <param name="Replicates">How many samples were simulated.</param>
/// <param name="Scheme">How they were simulated.</param>
public sealed record HypothesisTest(double Statistic, double? PValue, int Replicates, NullScheme? Scheme)
{
    public const double Size = 0.05;

    /// <summary>Whether it rejects at the 5% level.</summary>
    public bool Rejects => PValue <= Size;
}

/// <summary>The homogeneity test of the paper's section 4.3, and the test of the order restriction itself.</summary>
public static class LikelihoodRatioTests
{
    // Counts repeat, so a simulated statistic can equal the observed one but for rounding.
    private const double Tie = 1e-6;

    /// <summary>Do all components have the same multiplier at each level?</summary>
    public static HypothesisTest Homogeneity(TallyTable tallies, Sample sample, MonteCarlo run)
    {
        TallyTable cells = Usable(tallies);
        Tally[] pooled = cells.Pooled();
        double?[] shared = Isotonic.NonDecreasingRates(pooled);
        double statistic = Statistic(cells, component => Isotonic.NonDecreasingRates(cells.Of(component)), _ => shared);
        if (!Enumerable.Range(0, cells.Levels).Any(HasComponentsToCompare))
        {
            return NothingToCompare(statistic);
        }

        (NullScheme scheme, Func<Sampler> newSampler) = sample.UnderHomogeneity(tallies, cells);
        return Simulate(statistic, scheme, newSampler, (batch, lanes) => batch.Homogeneity(lanes), run);

        bool HasComponentsToCompare(int outCount) =>
            pooled[outCount].Failures > 0
            && Components(cells).Count(component => !cells[component, outCount].IsEmpty) > 1;
    }

    /// <summary>
    /// Does no multiplier fall with the level? The p-value is taken at flat multipliers, where a false alarm is
    /// likeliest.
    /// </summary>
    public static HypothesisTest Order(TallyTable tallies, MonteCarlo run) => Order(tallies, inflation: 1, run);

    /// <param name="inflation">How many times the Poisson variance the differences between levels have.</param>
    internal static HypothesisTest Order(TallyTable tallies, double inflation, MonteCarlo run)
    {
        TallyTable cells = Usable(tallies);
        double statistic = Statistic(
            cells,
            component => Array.ConvertAll(cells.Of(component).ToArray(), tally => tally.Rate),
            component => Isotonic.NonDecreasingRates(cells.Of(component))
        );
        if (!Components(cells).Any(component => HasLevelsToCompare(cells.Of(component))))
        {
            return NothingToCompare(statistic);
        }

        return Simulate(
            statistic / inflation,
            NullScheme.Counts,
            () => FlatSampler(cells),
            (batch, lanes) => batch.Order(lanes),
            run
        );
    }

    private static bool HasLevelsToCompare(ReadOnlySpan<Tally> levels) =>
        Tally.Sum(levels).Failures > 0 && levels.Length - levels.Count(default(Tally)) > 1;

    private static HypothesisTest NothingToCompare(double statistic) =>
        new(statistic, PValue: null, Replicates: 0, Scheme: null);

    private static CountSampler FlatSampler(TallyTable cells)
    {
        var sampler = new CountSampler(cells);
        foreach (int component in Components(cells))
        {
            sampler.AllocateByExposure(Enumerable.Range(0, cells.Levels).Select(outCount => (component, outCount)));
        }

        return sampler;
    }

    private static IEnumerable<int> Components(TallyTable cells) => Enumerable.Range(0, cells.Components);

    // Levels that no system has reached would only slow the simulation.
    private static TallyTable Usable(TallyTable tallies)
    {
        TallyTable bounded = Likelihood.Bounded(tallies);
        int reached = 1 + Array.FindLastIndex(bounded.Pooled(), tally => !tally.IsEmpty);
        return bounded.Copy(Math.Max(1, reached));
    }

    // Summed as ratios of rates, which keeps its digits in any time unit.
    private static double Statistic(TallyTable cells, Func<int, double?[]> wider, Func<int, double?[]> narrower)
    {
        double sum = 0;
        foreach (int component in Components(cells))
        {
            double?[] over = wider(component);
            double?[] under = narrower(component);
            for (int outCount = 0; outCount < cells.Levels; outCount++)
            {
                long failures = cells[component, outCount].Failures;
                if (failures > 0)
                {
                    double ratio = (over[outCount] / under[outCount]) ?? 1;
                    sum += failures * Math.Log(ratio);
                }
            }
        }

        return Math.Max(0, 2 * sum);
    }

    private static HypothesisTest Simulate(
        double statistic,
        NullScheme scheme,
        Func<Sampler> newSampler,
        Action<Batch, Span<double>> simulated,
        MonteCarlo run
    )
    {
        // No statistic is below 0, so every replicate would count.
        int asLarge =
            statistic <= Tie
                ? run.Replicates
                : run.Statistics(newSampler, simulated).Count(value => value >= statistic - Tie);
        return new(statistic, (asLarge + 1.0) / (run.Replicates + 1.0), run.Replicates, scheme);
    }
}
