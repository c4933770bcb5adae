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

/// <param name="PValue">Null when the data hold nothing to compare.</param>
public sealed record HypothesisTest(double Statistic, double? PValue, int Replicates, NullScheme? Scheme)
{
    public const double Size = 0.05;

    /// <summary>At the 5% level.</summary>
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
        if (
            !Enumerable
                .Range(0, cells.Levels)
                .Any(level =>
                    pooled[level].Failures > 0
                    && Components(cells).Count(component => cells[component, level] != default) > 1
                )
        )
        {
            return new(statistic, null, 0, null);
        }

        (NullScheme scheme, Func<Sampler> newSampler) = sample.UnderHomogeneity(tallies, cells);
        return Judge(statistic, scheme, newSampler, (batch, lanes) => batch.Homogeneity(lanes), run);
    }

    /// <summary>Does no multiplier fall with the level? The p-value is taken at flat multipliers, where a false alarm is likeliest.</summary>
    public static HypothesisTest Order(TallyTable tallies, MonteCarlo run)
    {
        TallyTable cells = Usable(tallies);
        double statistic = Statistic(
            cells,
            component => [.. cells.Of(component).ToArray().Select(tally => tally.Rate)],
            component => Isotonic.NonDecreasingRates(cells.Of(component))
        );
        if (
            !Components(cells)
                .Any(component =>
                    Tally.Sum(cells.Of(component)).Failures > 0
                    && cells.Levels - cells.Of(component).Count(default(Tally)) > 1
                )
        )
        {
            return new(statistic, null, 0, null);
        }

        return Judge(statistic, NullScheme.Counts, Counts, (batch, lanes) => batch.Order(lanes), run);

        Sampler Counts()
        {
            var sampler = new CountSampler(cells);
            foreach (int component in Components(cells))
            {
                sampler.DealByExposure(Enumerable.Range(0, cells.Levels).Select(level => (component, level)));
            }

            return sampler;
        }
    }

    private static IEnumerable<int> Components(TallyTable cells) => Enumerable.Range(0, cells.Components);

    // Levels that no system has reached would only slow the simulation.
    private static TallyTable Usable(TallyTable tallies)
    {
        TallyTable bounded = Likelihood.Bounded(tallies);
        var usable = new TallyTable(
            tallies.Components,
            Math.Max(1, 1 + Array.FindLastIndex(bounded.Pooled(), level => level != default))
        );
        for (int cell = 0; cell < usable.Components * usable.Levels; cell++)
        {
            usable[cell / usable.Levels, cell % usable.Levels] = bounded[cell / usable.Levels, cell % usable.Levels];
        }

        return usable;
    }

    // Summed as ratios of rates, which keeps its digits in any time unit.
    private static double Statistic(TallyTable cells, Func<int, double?[]> wider, Func<int, double?[]> narrower)
    {
        double sum = 0;
        foreach (int component in Components(cells))
        {
            double?[] over = wider(component),
                under = narrower(component);
            for (int level = 0; level < cells.Levels; level++)
            {
                long failures = cells[component, level].Failures;
                sum += failures > 0 ? failures * Math.Log(over[level] / under[level] ?? 1) : 0;
            }
        }

        return Math.Max(0, 2 * sum);
    }

    private static HypothesisTest Judge(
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
