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
    private const int MostSweeps = 8;

    // A fleet with more cells gets half the draws.
    private const int MostCellsInFull = 1024;

    public Posterior(
        TallyTable tallies,
        int failsAt,
        IReadOnlyList<Baseline> baselines,
        RatePrior prior,
        bool orderRestricted
    )
    {
        int[] components = [.. Enumerable.Range(0, tallies.Components)];

        // Multipliers of unlike baselines have unlike units. Expected failures over the time watched can be compared.
        double[] units = Array.ConvertAll(components, one => 1 / prior.Stated[one] ?? MeanExposureLike(one));
        int count = tallies.Components * failsAt > MostCellsInFull ? Scaling.Draws / 2 : Scaling.Draws;
        double[][][] draws = Sample(tallies, Array.ConvertAll(units, unit => unit > 0 ? unit : 1), prior, count);

        bool[] failureFree = Array.ConvertAll(tallies.Pooled(), tally => tally.Failures == 0);
        foreach (int component in components)
        {
            foreach (double[] cell in draws[component])
            {
                TensorPrimitives.Min(cell, Quantile(cell, Ceiling), cell);
            }

            if (orderRestricted)
            {
                Order(draws[component], tallies.Of(component), failureFree);
            }
        }

        double[][] medians = Array.ConvertAll(draws, row => Array.ConvertAll(row, cell => Quantile(cell, 0.5)));
        int last = tallies.Levels - 1;
        Draws = new(count, tallies.Components, failsAt, (draw, component, outCount) =>
            draws[component][Math.Min(outCount, last)][draw]
        );
        Typical = new(1, tallies.Components, failsAt, (_, component, outCount) =>
            medians[component][Math.Min(outCount, last)]
        );

        double MeanExposureLike(int component) =>
            components
                .Where(other => prior.Stated[other] is null && baselines[other] == baselines[component])
                .Average(other => Tally.Sum(tallies.Of(other)).Exposure);
    }

    public Multipliers Draws { get; }

    /// <summary>Each cell's median.</summary>
    public Multipliers Typical { get; }

    /// <summary>Multipliers by component, level and draw.</summary>
    private static double[][][] Sample(TallyTable tallies, double[] units, RatePrior prior, int count)
    {
        int visited = Math.Max(1, 1 + Array.FindLastIndex(tallies.Pooled(), tally => tally.Exposure > 0));
        Hierarchy hierarchy = NewHierarchy(tallies, visited, units, prior);
        double[][] logs = Array.ConvertAll(units, _ => new double[tallies.Levels]);
        double[][][] draws = Array.ConvertAll(logs, row => Array.ConvertAll(row, _ => new double[count]));

        int sweeps = Math.Clamp(Effort / (count * tallies.Components * visited), 1, MostSweeps);
        var noise = new Noise(seed: 1);
        double[][] shares = [.. Enumerable.Range(0, visited + 2).Select(_ => noise.Uniforms())];

        // The first sweeps only forget the starting point.
        hierarchy.Sweep(count / 4, Array.ConvertAll(shares, _ => 0.5));
        for (int draw = 0; draw < count; draw++)
        {
            hierarchy.Sweep(sweeps, Array.ConvertAll(shares, slot => slot[draw]));
            hierarchy.Read(logs);
            for (int component = 0; component < tallies.Components; component++)
            {
                for (int outCount = 0; outCount < tallies.Levels; outCount++)
                {
                    double log = logs[component][outCount] - Math.Log(units[component]);
                    draws[component][outCount][draw] = Math.Exp(Math.Clamp(log, -LargestLog, LargestLog));
                }
            }
        }

        return draws;
    }

    private static Hierarchy NewHierarchy(TallyTable tallies, int visited, double[] units, RatePrior prior)
    {
        bool[] stated = Array.ConvertAll(prior.Stated, multiplier => multiplier is not null);
        int[] components = [.. Enumerable.Range(0, tallies.Components)];
        double[][] exposures = Array.ConvertAll(components, component =>
            Array.ConvertAll(tallies.Of(component)[..visited].ToArray(), cell => cell.Exposure / units[component])
        );

        double unstatedExposure = components.Sum(component => stated[component] ? 0 : exposures[component].Sum());
        double priorRate = unstatedExposure == 0 ? 0 : PriorFailures / unstatedExposure;
        double[][] failures = Array.ConvertAll(components, component =>
            Failures(tallies.Of(component), exposures[component], stated[component] ? 0 : priorRate)
        );
        return new(failures, exposures, prior, tallies.Levels);
    }

    private static double[] Failures(ReadOnlySpan<Tally> levels, double[] exposures, double priorRate)
    {
        double[] failures = new double[exposures.Length];
        long waiting = 0;
        for (int outCount = 0; outCount < failures.Length; outCount++)
        {
            // As in the estimates, failures without exposure go to the next level that has some.
            waiting += levels[outCount].Failures;
            if (exposures[outCount] > 0)
            {
                failures[outCount] = waiting + (priorRate * exposures[outCount]);
                waiting = 0;
            }
        }

        return failures;
    }

    /// <summary>
    /// Puts the means of one component's draws in order, by pooling with the weights that the estimates use.
    /// </summary>
    /// <remarks>Pooling each draw by itself would count its noise as a rise, and overstate the last level.</remarks>
    private static void Order(double[][] levels, ReadOnlySpan<Tally> tallies, bool[] failureFree)
    {
        double[] means = Array.ConvertAll(levels, cell => cell.Average());
        double[] pooled = Pool(means, tallies);
        foreach ((int outCount, double[] cell) in levels.Index())
        {
            // Scaled down or shifted up: either way the draws stay positive and spread no wider.
            TensorPrimitives.Multiply(cell, Math.Min(1, pooled[outCount] / means[outCount]), cell);
            TensorPrimitives.Add(cell, Math.Max(0, pooled[outCount] - means[outCount]), cell);

            // Where nothing has failed yet, the order is most of what is known, and it holds in every draw.
            if (outCount > 0 && failureFree[outCount])
            {
                TensorPrimitives.Max(cell, levels[outCount - 1], cell);
            }
        }
    }

    // Pools adjacent violators, weighted by exposure.
    private static double[] Pool(double[] means, ReadOnlySpan<Tally> tallies)
    {
        double[] pooled = [.. means];
        Span<(int First, double Weight)> blocks = stackalloc (int, double)[means.Length];
        int top = -1;
        for (int outCount = 0; outCount < means.Length; outCount++)
        {
            top++;
            blocks[top] = (outCount, tallies[outCount].Exposure);
            while (top > 0 && pooled[blocks[top - 1].First] > pooled[outCount])
            {
                double laterWeight = blocks[top].Weight;
                top--;
                blocks[top].Weight += laterWeight;

                int first = blocks[top].First;
                double share = laterWeight > 0 ? laterWeight / blocks[top].Weight : 0;
                double mean = (share * pooled[outCount]) + ((1 - share) * pooled[first]);
                pooled.AsSpan(first..(outCount + 1)).Fill(mean);
            }
        }

        return pooled;
    }

    private static double Quantile(double[] draws, double share) => ArrayStatistics.QuantileInplace([.. draws], share);
}
