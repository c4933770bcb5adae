using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace EsosStream.Statistics.Forecasting;

/// <summary>A Gibbs sampler of the log multipliers, in which components and levels borrow strength from each other.</summary>
/// <remarks>
/// A component's log multiplier is a sum of steps: its base, then one per level. Each step is what the components have in
/// common plus its own deviation. Deviations are Student's t with a learned spread, so like components are pooled and an odd
/// one is let go. Every update is a smooth function of the data and of random numbers that do not depend on them, so the
/// draws move little when the data do.
/// </remarks>
internal sealed class Hierarchy
{
    private const double Tails = 4;
    private const double BaseSpread = 0.3, StepSpread = 0.3, SpreadWeight = 3;
    private const double RiseMean = 0.7, RiseSpread = 1, LevelSpread = 0.6, CommonTails = 6;
    private const double StatedMean = -0.3, StatedSpread = 0.6;
    private const double Flat = 1e-6;
    private const int Seed = 1;

    private readonly Xoshiro256StarStar random = new(Seed, threadSafe: false);
    private readonly int components, levels;
    private readonly bool[] stated;

    // By component and level. Only the levels up to the last with exposure are sampled: the rest follow from them.
    private readonly double[][] failures, exposures, steps, precisions, expected;

    // By level. Level 0 has two: the base of components with a stated scale is kept after the last level.
    private readonly double[] common, commonPrecisions;
    private readonly double[] stepSizes, oddness;
    private double rise = RiseMean, basePrecision, stepPrecision;

    /// <param name="failures">By component, for the levels that have been visited, and at least one.</param>
    /// <param name="stated">Whether a component's multiplier is expected to be near 1.</param>
    public Hierarchy(double[][] failures, double[][] exposures, bool[] stated, int failsAt)
    {
        (this.failures, this.exposures, this.stated, components, levels) = (failures, exposures, stated, failures.Length, failures[0].Length);
        (steps, precisions, expected) = (Table(0), Table(0.1), Table(0));
        (common, commonPrecisions) = (new double[levels + 1], [Flat, .. Enumerable.Repeat(0.1, levels)]);
        (basePrecision, stepPrecision) = (1, 1);
        oddness = [.. Enumerable.Repeat(1.0, components)];

        // A step is sized by how much more load each survivor takes on, or else by its share of the way to failure.
        stepSizes = [1, .. Enumerable.Range(1, failsAt - 1).Select(level => Math.Max(1.0 / failsAt, Math.Log(1 + (1.0 / (components - level)))))];

        double[][] Table(double value) => [.. failures.Select(row => Array.ConvertAll(row, _ => value))];
    }

    public void Sweep()
    {
        for (int component = 0; component < components; component++)
        {
            MoveSteps(component);
            MoveCells(component);
        }

        MoveFleet();
        DrawCommon();
        DrawSpreads();
    }

    /// <summary>The log multipliers as they stand, continued from the prior through the levels never visited.</summary>
    public void Read(double[][] logs)
    {
        for (int level = 0; level < stepSizes.Length; level++)
        {
            double size = stepSizes[level];
            double shared = level < levels ? 0 : (rise * size) + Student(CommonTails, 1 / (size * LevelSpread * LevelSpread));
            for (int component = 0; component < components; component++)
            {
                double step = level < levels ? steps[component][level] : shared + Student(Tails, stepPrecision * oddness[component] / size);
                logs[component][level] = step + (level > 0 ? logs[component][level - 1] : 0);
            }
        }
    }

    // Changing one step moves all the levels from it on.
    private void MoveSteps(int component)
    {
        double[] step = steps[component];
        Expect(component);
        (double seen, double due) = (0, 0);
        for (int level = levels - 1; level >= 0; level--)
        {
            (seen, due) = (seen + failures[component][level], due + expected[component][level]);
            double move = LogRate.Quantile(seen, due, -Deviation(component, level), precisions[component][level], Score());
            step[level] += move;
            due *= Math.Exp(move);
        }

        Expect(component);
    }

    // One level alone, which mixes well where the levels after it have many failures.
    private void MoveCells(int component)
    {
        for (int level = 0; level < levels - 1; level++)
        {
            (double before, double after) = (precisions[component][level], precisions[component][level + 1]);
            double mean = ((after * Deviation(component, level + 1)) - (before * Deviation(component, level))) / (before + after);
            double move = LogRate.Quantile(failures[component][level], expected[component][level], mean, before + after, Score());
            steps[component][level] += move;
            steps[component][level + 1] -= move;
            expected[component][level] *= Math.Exp(move);
        }
    }

    // All components together with what they have in common, which mixes well where they are pooled tightly.
    private void MoveFleet()
    {
        double[] seen = new double[components], due = new double[components];
        for (int level = levels - 1; level >= 0; level--)
        {
            for (int component = 0; component < components; component++)
            {
                seen[component] += failures[component][level];
                due[component] += expected[component][level];
            }

            Move(level, level);
        }

        Move(0, levels);

        void Move(int level, int slot)
        {
            (double allSeen, double allDue) = (0, 0);
            for (int component = 0; component < components; component++)
            {
                if (Slot(component, level) == slot)
                {
                    (allSeen, allDue) = (allSeen + seen[component], allDue + due[component]);
                }
            }

            double move = LogRate.Quantile(allSeen, allDue, PriorMean(slot) - common[slot], commonPrecisions[slot], Score()), factor = Math.Exp(move);
            common[slot] += move;
            for (int component = 0; component < components; component++)
            {
                if (Slot(component, level) == slot)
                {
                    steps[component][level] += move;
                    due[component] *= factor;
                }
            }
        }
    }

    private void DrawCommon()
    {
        (double risePull, double risePrecision) = (RiseMean / (RiseSpread * RiseSpread), 1 / (RiseSpread * RiseSpread));
        for (int slot = 0; slot <= levels; slot++)
        {
            int level = slot % levels;
            (double pull, double precision) = (commonPrecisions[slot] * PriorMean(slot), commonPrecisions[slot]);
            for (int component = 0; component < components; component++)
            {
                double weight = Slot(component, level) == slot ? precisions[component][level] : 0;
                (pull, precision) = (pull + (weight * steps[component][level]), precision + weight);
            }

            common[slot] = (pull / precision) + (Score() / Math.Sqrt(precision));
            if (slot > 0)
            {
                double variance = level == 0 ? StatedSpread * StatedSpread : stepSizes[level] * LevelSpread * LevelSpread;
                commonPrecisions[slot] = Precision(CommonTails, 1, Math.Pow(common[slot] - PriorMean(slot), 2) / variance) / variance;
            }

            if (level > 0)
            {
                risePull += commonPrecisions[slot] * stepSizes[level] * common[slot];
                risePrecision += commonPrecisions[slot] * stepSizes[level] * stepSizes[level];
            }
        }

        rise = (risePull / risePrecision) + (Score() / Math.Sqrt(risePrecision));
    }

    private void DrawSpreads()
    {
        (double baseSquares, double stepSquares) = (0, 0);
        for (int component = 0; component < components; component++)
        {
            for (int level = 0; level < levels; level++)
            {
                double deviation = Deviation(component, level), square = deviation * deviation / stepSizes[level];
                double global = level == 0 ? basePrecision : stepPrecision;
                double local = Precision(Tails, 1, square * global * oddness[component]);
                precisions[component][level] = local / stepSizes[level];
            }
            for (int level = 0; level < levels; level++)
            {
                double deviation = Deviation(component, level);
                double square = deviation * deviation * (precisions[component][level] *= oddness[component]);
                (baseSquares, stepSquares) = level == 0 ? (baseSquares + square, stepSquares) : (baseSquares, stepSquares + square);
            }
        }

        basePrecision = Precision(SpreadWeight, components, baseSquares / (BaseSpread * BaseSpread)) / (BaseSpread * BaseSpread);
        stepPrecision = Precision(SpreadWeight, components * (levels - 1), stepSquares / (StepSpread * StepSpread)) / (StepSpread * StepSpread);
        foreach (double[] row in precisions)
        {
            for (int level = 0; level < levels; level++)
            {
                row[level] *= level == 0 ? basePrecision : stepPrecision;
            }
        }
    }

    private void Expect(int component)
    {
        double log = 0;
        for (int level = 0; level < levels; level++)
        {
            log += steps[component][level];
            expected[component][level] = exposures[component][level] * Math.Exp(Math.Min(log, 600));
        }
    }

    private int Slot(int component, int level) => level == 0 && stated[component] ? levels : level;

    private double Deviation(int component, int level) => steps[component][level] - common[Slot(component, level)];

    private double PriorMean(int slot) => slot == levels ? StatedMean : slot == 0 ? 0 : rise * stepSizes[slot];

    private double Score() => Normal.Sample(random, 0, 1);

    // The precision of normal values with this sum of squares, under a gamma prior with mean 1.
    private double Precision(double freedom, int count, double squares) => Gamma.Sample(random, (freedom + count) / 2, (freedom + squares) / 2);

    private double Student(double freedom, double precision) => Score() / Math.Sqrt(precision * Precision(freedom, 0, 0));
}
