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
    // A component's base and its steps, each around what is common; the common steps around their share of the rise.
    private static readonly Spread Base = new(Scale: 0.25, Freedom: 2, Widest: 5);
    private static readonly Spread Step = new(Scale: 0.45, Freedom: 2, Widest: 3);
    private static readonly Spread Level = new(Scale: 0.17, Freedom: 1.5, Widest: 2);

    // The rise from the first level to the last, and the common base under stated scales, whose multiplier averages about 1.
    private static readonly Spread Rise = new(Scale: 0.25, Freedom: 4, Widest: 3);
    private static readonly Spread Stated = new(Scale: 0.6, Freedom: 6, Widest: 5);
    private const double RiseMean = 0.1,
        StatedMean = -0.3;

    // The scales of Base and Step are learned, and count for this many deviations.
    private const double SpreadWeight = 10;

    // The precision that stands for no prior at all.
    private const double Flat = 1e-6;
    private const int Seed = 1;

    private readonly Xoshiro256StarStar random = new(Seed, threadSafe: false);
    private readonly int components,
        levels;
    private readonly bool[] stated;

    // By component and level. Only the levels up to the last with exposure are sampled: the rest follow from them.
    private readonly double[][] failures,
        exposures,
        steps,
        precisions,
        expected;

    // By level. Level 0 has two: the base of components with a stated scale is kept after the last level.
    private readonly double[] common,
        commonPrecisions;
    private readonly double stepShare;

    // The factors are on the squared scales of Base and Step.
    private double rise = RiseMean,
        baseFactor = 1,
        stepFactor = 1;

    /// <param name="failures">By component, for the levels that have been visited, and at least one.</param>
    /// <param name="stated">Whether a component's multiplier is expected to be near 1.</param>
    public Hierarchy(double[][] failures, double[][] exposures, bool[] stated, int failsAt)
    {
        (this.failures, this.exposures, this.stated, components, levels) = (
            failures,
            exposures,
            stated,
            failures.Length,
            failures[0].Length
        );
        (steps, precisions, expected) = (Table(0), Table(0.1), Table(0));
        (common, commonPrecisions) = (new double[levels + 1], [Flat, .. Enumerable.Repeat(0.1, levels)]);
        stepShare = 1.0 / Math.Max(1, failsAt - 1);

        double[][] Table(double value) => [.. failures.Select(row => Array.ConvertAll(row, _ => value))];
    }

    public void Sweep(int times)
    {
        for (int sweep = 0; sweep < times; sweep++)
        {
            for (int component = 0; component < components; component++)
            {
                MoveSteps(component);
                MoveCells(component);
            }

            MoveFleet();
            DrawCommon();
            baseFactor = DrawSpread(Base, 1, baseFactor, 0, 1);
            stepFactor = DrawSpread(Step, stepShare, stepFactor, 1, levels);
        }
    }

    /// <summary>The log multipliers as they stand, continued from the prior through the levels never visited.</summary>
    public void Read(double[][] logs)
    {
        for (int level = 0; level < logs[0].Length; level++)
        {
            double shared = level < levels ? 0 : PriorMean(1) + Level.Draw(random, Leeway(0));
            for (int component = 0; component < components; component++)
            {
                double step =
                    level < levels ? steps[component][level] : shared + Step.Draw(random, stepShare * stepFactor);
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
            double move = LogRate.Quantile(
                seen,
                due,
                -Deviation(component, level),
                precisions[component][level],
                random.NextDouble()
            );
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
            double mean =
                ((after * Deviation(component, level + 1)) - (before * Deviation(component, level))) / (before + after);
            double move = LogRate.Quantile(
                failures[component][level],
                expected[component][level],
                mean,
                before + after,
                random.NextDouble()
            );
            steps[component][level] += move;
            steps[component][level + 1] -= move;
            expected[component][level] *= Math.Exp(move);
        }
    }

    // All components together with what they have in common, which mixes well where they are pooled tightly.
    private void MoveFleet()
    {
        double[] seen = new double[components],
            due = new double[components];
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

            double move = LogRate.Quantile(
                    allSeen,
                    allDue,
                    PriorMean(slot) - common[slot],
                    commonPrecisions[slot],
                    random.NextDouble()
                ),
                factor = Math.Exp(move);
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
        double risePrecision = Rise.Damped(Rise.Precision(random, rise - RiseMean, 1)),
            risePull = risePrecision * RiseMean;
        for (int slot = 0; slot <= levels; slot++)
        {
            int level = slot % levels;
            (double pull, double precision) = (commonPrecisions[slot] * PriorMean(slot), commonPrecisions[slot]);
            for (int component = 0; component < components; component++)
            {
                double weight = Slot(component, level) == slot ? precisions[component][level] : 0;
                (pull, precision) = (pull + (weight * steps[component][level]), precision + weight);
            }

            common[slot] = Around(pull, precision);
            if (slot > 0)
            {
                (Spread spread, double factor) =
                    level == 0 ? (Stated, 1) : (Level, Leeway(failures.Sum(row => row[level])));
                commonPrecisions[slot] = spread.Damped(
                    spread.Precision(random, common[slot] - PriorMean(slot), factor)
                );
            }

            if (level > 0)
            {
                risePull += commonPrecisions[slot] * stepShare * common[slot];
                risePrecision += commonPrecisions[slot] * stepShare * stepShare;
            }
        }

        rise = Around(risePull, risePrecision);
    }

    /// <summary>Draws the precision of each deviation at some levels, and then the factor on all their variances.</summary>
    private double DrawSpread(Spread spread, double share, double factor, int from, int to)
    {
        double squares = 0;
        for (int component = 0; component < components; component++)
        {
            for (int level = from; level < to; level++)
            {
                double deviation = Deviation(component, level);
                squares +=
                    deviation
                    * deviation
                    * (precisions[component][level] = factor * spread.Precision(random, deviation, share * factor));
            }
        }

        factor =
            1 / Gamma.Sample(random, (SpreadWeight + (components * (to - from))) / 2, (SpreadWeight + squares) / 2);
        foreach (double[] row in precisions)
        {
            for (int level = from; level < to; level++)
            {
                row[level] = spread.Damped(row[level] / factor);
            }
        }

        return factor;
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

    // Holding a step near the others steadies it against noise. A level with next to no failures has no noise to steady,
    // and its bounds must leave room for a steep rise.
    private double Leeway(double seen) => stepShare * (1 + (20 / (1 + (seen * seen / 2))));

    private int Slot(int component, int level) => level == 0 && stated[component] ? levels : level;

    private double Deviation(int component, int level) => steps[component][level] - common[Slot(component, level)];

    private double PriorMean(int slot) =>
        slot == levels ? StatedMean
        : slot == 0 ? 0
        : rise * stepShare;

    private double Around(double pull, double precision) =>
        Normal.Sample(random, pull / precision, 1 / Math.Sqrt(precision));

    /// <summary>Student's t, as a normal whose precision is drawn too, with tails that a wide normal damps at last.</summary>
    private sealed record Spread(double Scale, double Freedom, double Widest)
    {
        /// <param name="factor">Multiplies the square of the scale.</param>
        public double Precision(Random random, double deviation, double factor) =>
            Gamma.Sample(random, (Freedom + 1) / 2, ((Freedom * Scale * Scale * factor) + (deviation * deviation)) / 2);

        public double Damped(double precision) => precision + (1 / (Widest * Widest));

        public double Draw(Random random, double factor) =>
            Normal.Sample(random, 0, 1)
            / Math.Sqrt(Damped(Gamma.Sample(random, Freedom / 2, Freedom * Scale * Scale * factor / 2)));
    }
}
