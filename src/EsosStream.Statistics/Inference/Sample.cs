using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Statistics.Inference;

/// <summary>
/// What the homogeneity test can use beyond a fleet's tallies to simulate its null distribution. Each detail is kept
/// only while the data are few: that is when it matters, and it bounds memory and time. The schemes are in
/// docs/method/estimates.md.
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

    // By the number of components out; null once a level has too many to keep.
    private readonly List<float[]>?[] riskSets = [.. Enumerable.Range(0, levels).Select(_ => new List<float[]>())];
    private readonly List<(string Name, Tally[] Cells)> tables = [];
    private long systems;
    private bool allComplete = true;

    /// <summary>For systems whose components are not all at risk alike, of which no detail may be shuffled.</summary>
    internal bool CountsOnly { get; init; }

    /// <summary>Whether the next system's own tallies are of use.</summary>
    public bool WantsTallies => (systems + 1) * cells <= LargestRelabelled;

    public bool WantsRiskSet(int level) => riskSets[level] is not null;

    /// <param name="complete">
    /// Whether it was watched from new until it went down, one failure at a time, with no repair.
    /// </param>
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
    /// <param name="logHazards">
    /// Of each component's baseline at that instant; negative infinity for one that was out.
    /// </param>
    public void AddRiskSet(int level, double[] logHazards)
    {
        double largest = logHazards.Max();
        if (riskSets[level] is not { } kept || kept.Count == mostRiskSets || !double.IsFinite(largest))
        {
            riskSets[level] = null;
            return;
        }

        double total = logHazards.Sum(own => Math.Exp(own - largest));
        float[] cumulativeChances = new float[logHazards.Length];
        double reached = 0;
        for (int component = 0; component < logHazards.Length; component++)
        {
            reached += Math.Exp(logHazards[component] - largest);
            cumulativeChances[component] = (float)(reached / total);
        }

        kept.Add(cumulativeChances);
    }

    /// <summary>
    /// The best scheme that suits. What it draws does not depend on the order in which the systems came.
    /// </summary>
    /// <param name="usable">The tallies that the statistic is taken from.</param>
    internal (NullScheme Scheme, Func<Sampler> NewSampler) UnderHomogeneity(TallyTable tallies, TallyTable usable)
    {
        bool detailed =
            !CountsOnly && Enumerable.Range(0, tallies.Components).All(component => IsBounded(tallies.Of(component)));
        if (detailed && CanSimulateSystems() && Design.WeightsOf(baselines) is { } weights)
        {
            return (NullScheme.Systems, SystemSamplers(tallies.Pooled(), weights));
        }

        if (detailed && CanRelabel())
        {
            Tally[][] own =
            [
                .. tables.OrderBy(table => table.Name, StringComparer.Ordinal).Select(table => table.Cells),
            ];
            return (NullScheme.Labels, () => new RelabelSampler(own, baselines.Count, levels));
        }

        float[][]?[] known =
        [
            .. Enumerable.Range(0, usable.Levels).Select(outCount => detailed ? RiskSetsAt(usable, outCount) : null),
        ];
        return (NullScheme.Counts, () => NewCountSampler(usable, known));
    }

    /// <summary>Whether no failure lacks exposure.</summary>
    private static bool IsBounded(ReadOnlySpan<Tally> own) => own.SequenceEqual(Likelihood.Bounded(own));

    private static CountSampler NewCountSampler(TallyTable usable, float[][]?[] riskSets)
    {
        var sampler = new CountSampler(usable);
        foreach ((int outCount, float[][]? failures) in riskSets.Index())
        {
            if (failures is null)
            {
                sampler.AllocateByExposure(
                    Enumerable.Range(0, usable.Components).Select(component => (component, outCount))
                );
            }
            else
            {
                sampler.AllocateByRiskSet(outCount, failures);
            }
        }

        return sampler;
    }

    private bool CanSimulateSystems() => allComplete && systems > 0 && systems * cells <= LargestSimulated;

    private bool CanRelabel() =>
        systems >= LeastRelabelled && systems == tables.Count && baselines.All(baseline => baseline == baselines[0]);

    private Func<Sampler> SystemSamplers(Tally[] pooled, double[] weights)
    {
        double[] shared = [.. Isotonic.NonDecreasingRates(pooled).Select(rate => rate ?? 0)];
        double[][] multipliers = [.. baselines.Select(_ => shared)];

        // The paper's scheme keeps its size with two levels. With more, chance steps in the estimates make it reject
        // too seldom.
        double[]? totals = levels > 2 ? [.. pooled.Select(tally => tally.Exposure)] : null;
        return () => new CompleteSampler(multipliers, weights, (int)systems) { LevelExposures = totals };
    }

    private float[][]? RiskSetsAt(TallyTable usable, int outCount)
    {
        if (riskSets[outCount] is not { } kept)
        {
            return null;
        }

        // A component without exposure must get no failure, yet it is at risk at the very end of a failure-free period.
        for (int component = 0; component < usable.Components; component++)
        {
            bool exposed = usable[component, outCount].Exposure > 0;
            if (!exposed && kept.Exists(chances => IsAtRisk(chances, component)))
            {
                return null;
            }
        }

        return [.. kept.Order(Comparer<float[]>.Create((left, right) => left.AsSpan().SequenceCompareTo(right)))];

        static bool IsAtRisk(float[] cumulativeChances, int component) =>
            cumulativeChances[component] != (component > 0 ? cumulativeChances[component - 1] : 0);
    }
}
