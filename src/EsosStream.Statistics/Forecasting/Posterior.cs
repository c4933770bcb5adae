using System.Numerics.Tensors;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using MathNet.Numerics.Statistics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>What the tallies leave open about the multipliers, as a fixed set of draws.</summary>
internal sealed class Posterior
{
    // Jeffreys' prior for the overall rate, where no scale is stated.
    private const double PriorFailures = 0.5;

    // Draws above this quantile are cut back to it, or one wild draw would decide the mean of a small risk.
    private const double Ceiling = 0.995;

    // Leaves room to add up all the draws.
    private const double LargestLog = 690;

    // Cell updates for one posterior, unless a single sweep per draw is already more.
    private const int Effort = 25_000;

    /// <param name="stated">Whether a component's baseline has a stated scale.</param>
    public Posterior(
        TallyTable tallies,
        int failsAt,
        IReadOnlyList<Baseline> baselines,
        bool[] stated,
        bool orderRestricted
    )
    {
        int[] components = [.. Enumerable.Range(0, tallies.Components)];

        // Multipliers of unlike baselines have unlike units. Expected failures over the time watched can be compared.
        double[] units = Array.ConvertAll(components, component =>
            stated[component]
                ? 1
                : components
                    .Where(other => !stated[other] && baselines[other] == baselines[component])
                    .Average(other => Tally.Sum(tallies.Of(other)).Exposure)
        );
        Unknown = [.. components.Where(component => units[component] == 0)];

        // Ageing systems each pay for every draw; constant ones share the cost.
        int cells = tallies.Components * failsAt;
        int count =
            cells > 1024 ? 128
            : cells > 24 || baselines.Any(baseline => baseline.ConstantRate is null) ? 256
            : 1024;
        double[][][] draws = Sample(tallies, Array.ConvertAll(units, unit => unit > 0 ? unit : 1), stated, count);

        bool[] failureFree =
        [
            .. Enumerable
                .Range(0, tallies.Levels)
                .Select(level => components.All(component => tallies[component, level].Failures == 0)),
        ];
        foreach (int component in components)
        {
            Array.ForEach(draws[component], cell => TensorPrimitives.Min(cell, Quantile(cell, Ceiling), cell));
            if (orderRestricted)
            {
                Order(draws[component], tallies.Of(component), failureFree);
            }
        }

        double[][] medians = Array.ConvertAll(draws, row => Array.ConvertAll(row, cell => Quantile(cell, 0.5)));
        Draws = new(count, tallies.Components, failsAt, (draw, component, level) =>
            draws[component][Math.Min(level, tallies.Levels - 1)][draw]
        );
        Typical = new(1, tallies.Components, failsAt, (_, component, level) =>
            medians[component][Math.Min(level, tallies.Levels - 1)]
        );
    }

    public Multipliers Draws { get; }

    /// <summary>Each cell's median.</summary>
    public Multipliers Typical { get; }

    /// <summary>Components with no stated scale and no exposure of their baseline. Their draws mean nothing.</summary>
    public int[] Unknown { get; }

    /// <summary>Multipliers by component, level and draw.</summary>
    private static double[][][] Sample(TallyTable tallies, double[] units, bool[] stated, int count)
    {
        int[] components = [.. Enumerable.Range(0, tallies.Components)];
        int visited =
            1
            + Enumerable
                .Range(0, tallies.Levels)
                .LastOrDefault(level => components.Any(component => tallies[component, level].Exposure > 0));
        double[][] exposures = Array.ConvertAll(components, component =>
            Array.ConvertAll(tallies.Of(component)[..visited].ToArray(), cell => cell.Exposure / units[component])
        );
        double unstated = components.Sum(component => stated[component] ? 0 : exposures[component].Sum());
        double[][] failures = Array.ConvertAll(components, component =>
            Failures(
                tallies.Of(component),
                exposures[component],
                stated[component] || unstated == 0 ? 0 : PriorFailures / unstated
            )
        );

        var hierarchy = new Hierarchy(failures, exposures, stated, tallies.Levels);
        double[][] logs = Array.ConvertAll(components, _ => new double[tallies.Levels]);
        double[][][] draws = Array.ConvertAll(logs, row => Array.ConvertAll(row, _ => new double[count]));
        int sweeps = Math.Clamp(Effort / (count * tallies.Components * visited), 1, 8);

        // The first sweeps only forget the starting point.
        hierarchy.Sweep(count / 4);
        for (int draw = 0; draw < count; draw++)
        {
            hierarchy.Sweep(sweeps);
            hierarchy.Read(logs);
            foreach (int component in components)
            {
                for (int level = 0; level < tallies.Levels; level++)
                {
                    draws[component][level][draw] = Math.Exp(
                        Math.Clamp(logs[component][level] - Math.Log(units[component]), -LargestLog, LargestLog)
                    );
                }
            }
        }

        return draws;
    }

    private static double[] Failures(ReadOnlySpan<Tally> levels, double[] exposures, double priorRate)
    {
        double[] failures = new double[exposures.Length];
        long waiting = 0;
        for (int level = 0; level < failures.Length; level++)
        {
            // As in the estimates, failures without exposure go to the next level that has some.
            waiting += levels[level].Failures;
            if (exposures[level] > 0)
            {
                (failures[level], waiting) = (waiting + (priorRate * exposures[level]), 0);
            }
        }

        return failures;
    }

    /// <summary>Puts the means of one component's draws in order, by pooling with the weights that the estimates use.</summary>
    /// <remarks>Pooling each draw by itself would count its noise as a rise, and overstate the last level.</remarks>
    private static void Order(double[][] levels, ReadOnlySpan<Tally> tallies, bool[] failureFree)
    {
        double[] means = Array.ConvertAll(levels, cell => cell.Average()),
            pooled = [.. means];
        Span<(int First, double Weight)> blocks = stackalloc (int, double)[levels.Length];
        for (int level = 0, top = -1; level < levels.Length; level++)
        {
            blocks[++top] = (level, tallies[level].Exposure);
            while (top > 0 && pooled[blocks[top - 1].First] > pooled[level])
            {
                double later = blocks[top--].Weight,
                    earlier = pooled[blocks[top].First];
                blocks[top].Weight += later;
                double share = later > 0 ? later / blocks[top].Weight : 0;
                pooled.AsSpan(blocks[top].First..(level + 1)).Fill((share * pooled[level]) + ((1 - share) * earlier));
            }
        }

        foreach ((int level, double[] cell) in levels.Index())
        {
            // Scaled down or shifted up: either way the draws stay positive and spread no wider.
            TensorPrimitives.Multiply(cell, Math.Min(1, pooled[level] / means[level]), cell);
            TensorPrimitives.Add(cell, Math.Max(0, pooled[level] - means[level]), cell);

            // Where nothing has failed yet, the order is most of what is known, and it holds in every draw.
            if (level > 0 && failureFree[level])
            {
                TensorPrimitives.Max(cell, levels[level - 1], cell);
            }
        }
    }

    private static double Quantile(double[] draws, double share) => ArrayStatistics.QuantileInplace([.. draws], share);
}
