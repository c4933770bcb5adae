using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Statistics.Inference;

/// <summary>
/// What the homogeneity test can use beyond a fleet's tallies to simulate its null distribution. Each detail is kept only
/// while the data are few: that is when it matters, and it bounds memory and time. docs/method.md compares the schemes.
/// </summary>
public sealed class Sample(IReadOnlyList<Baseline> baselines, int levels)
{
    // Both in systems times cells.
    private const int LargestSimulated = 5000;
    private const int LargestRelabelled = 2000;

    // Fewer systems have too few shuffles to show a difference.
    private const int LeastRelabelled = 15;

    private readonly int cells = baselines.Count * levels;
    private readonly int mostRiskSets = Math.Min(60 * baselines.Count, 40_000 / (baselines.Count * levels));
    private readonly List<float[]>?[] riskSets = [.. Enumerable.Range(0, levels).Select(_ => new List<float[]>())];
    private readonly List<(string Name, Tally[] Cells)> tables = [];
    private long systems;
    private bool allComplete = true;

    /// <summary>Whether the next system's own tallies are of use.</summary>
    public bool WantsTallies => (systems + 1) * cells <= LargestRelabelled;

    public bool WantsRiskSet(int level) => riskSets[level] is not null;

    /// <param name="complete">Whether it was watched from new until it went down, one failure at a time, with no repair.</param>
    /// <param name="tallies">By component and then level; needed only while <see cref="WantsTallies"/>.</param>
    public void AddSystem(string name, bool complete, ReadOnlySpan<Tally> tallies)
    {
        if (WantsTallies)
        {
            tables.Add((name, [.. tallies]));
        }

        allComplete &= complete;
        systems++;
    }

    /// <summary>Notes who was at risk when a failure came.</summary>
    /// <param name="logHazards">Of each component's baseline at that instant; negative infinity for one that was out.</param>
    public void AddRiskSet(int level, double[] logHazards)
    {
        double largest = logHazards.Max(),
            total = logHazards.Sum(own => Math.Exp(own - largest)),
            reached = 0;
        if (riskSets[level] is not { } kept || kept.Count == mostRiskSets || !double.IsFinite(largest))
        {
            riskSets[level] = null;
            return;
        }

        kept.Add(Array.ConvertAll(logHazards, own => (float)((reached += Math.Exp(own - largest)) / total)));
    }

    /// <summary>The best scheme that suits. What it draws does not depend on the order in which the systems came.</summary>
    /// <param name="usable">The tallies that the statistic is taken from.</param>
    internal (NullScheme Scheme, Func<Sampler> NewSampler) UnderHomogeneity(TallyTable tallies, TallyTable usable)
    {
        bool bounded = Enumerable
            .Range(0, tallies.Components)
            .All(component => Likelihood.Bounded(tallies.Of(component)).AsSpan().SequenceEqual(tallies.Of(component)));
        if (
            bounded
            && allComplete
            && systems > 0
            && systems * cells <= LargestSimulated
            && Design.WeightsOf(baselines) is { } weights
        )
        {
            double[] shared = [.. Isotonic.NonDecreasingRates(tallies.Pooled()).Select(rate => rate ?? 0)];

            // The paper's scheme keeps its size with two levels. With more, chance steps in the estimates make it reject too seldom.
            double[]? totals = levels > 2 ? [.. tallies.Pooled().Select(level => level.Exposure)] : null;
            return (NullScheme.Systems, () =>
                new CompleteSampler([.. baselines.Select(_ => shared)], weights, (int)systems)
                {
                    LevelExposures = totals,
                }
            );
        }

        if (
            bounded
            && systems >= LeastRelabelled
            && systems == tables.Count
            && baselines.All(baseline => baseline == baselines[0])
        )
        {
            Tally[][] own =
            [
                .. tables.OrderBy(table => table.Name, StringComparer.Ordinal).Select(table => table.Cells),
            ];
            return (NullScheme.Labels, () => new RelabelSampler(own, baselines.Count, levels));
        }

        float[][]?[] races =
        [
            .. Enumerable.Range(0, usable.Levels).Select(level => bounded ? RiskSetsAt(usable, level) : null),
        ];
        return (NullScheme.Counts, () => Dealer(usable, races));
    }

    private static CountSampler Dealer(TallyTable usable, float[][]?[] races)
    {
        var sampler = new CountSampler(usable);
        foreach ((int level, float[][]? failures) in races.Index())
        {
            if (failures is null)
            {
                sampler.DealByExposure(Enumerable.Range(0, usable.Components).Select(component => (component, level)));
            }
            else
            {
                sampler.DealByRiskSet(level, failures);
            }
        }

        return sampler;
    }

    // Null also if a component without exposure could be dealt a failure, as at the very end of a failure-free period.
    private float[][]? RiskSetsAt(TallyTable usable, int level) =>
        riskSets[level] is { } kept
        && Enumerable
            .Range(0, usable.Components)
            .All(component =>
                usable[component, level].Exposure > 0
                || kept.TrueForAll(chances => chances[component] == (component > 0 ? chances[component - 1] : 0))
            )
            ? [.. kept.Order(Comparer<float[]>.Create((left, right) => left.AsSpan().SequenceCompareTo(right)))]
            : null;
}
