using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace EsosStream.Statistics.Forecasting;

/// <summary>
/// A Gibbs sampler of the log multipliers, in which components and levels borrow strength from each other.
/// </summary>
/// <remarks>
/// A component's log multiplier is a sum of steps: its base, then one per level. Each step is what the components have
/// in common plus its own deviation. Deviations are Student's t with a learned spread, so like components are pooled
/// and an odd one is let go. Every update is a smooth function of the data and of random numbers that do not depend on
/// them, so the draws move little when the data do.
/// </remarks>
internal sealed class Hierarchy
{
    // A component's base and its steps, each around what is common; the common steps around their share of the rise.
    private static readonly StudentPrior Base = new(Scale: 0.25, Freedom: 2, Widest: 5);
    private static readonly StudentPrior Step = new(Scale: 0.45, Freedom: 2, Widest: 3);
    private static readonly StudentPrior Level = new(Scale: 0.17, Freedom: 1.5, Widest: 2);

    // The scales of Base and Step are learned, and count for this many deviations.
    private const double SpreadWeight = 10;

    // The precision that stands for no prior at all.
    private const double Flat = 1e-6;
    private const double FirstPrecision = 0.1;

    // Keeps a multiplier finite, with room to add many.
    private const double LargestLog = 600;
    private const int Seed = 1;

    private readonly Xoshiro256StarStar random = new(Seed, threadSafe: false);
    private readonly int components;
    private readonly int levels;
    private readonly RatePrior prior;

    // By component and level. Only the levels up to the last with exposure are sampled: the rest follow from them.
    private readonly double[][] failures;
    private readonly double[][] exposures;
    private readonly double[][] steps;
    private readonly double[][] precisions;
    private readonly double[][] expected;

    // By slot: one for each level, and a last one for the base of the components that have a stated scale.
    private readonly double[] common;
    private readonly double[] commonPrecisions;
    private readonly double stepShare;
    private double rise;

    // The factors are on the squared scales of Base and Step.
    private double baseFactor = 1;
    private double stepFactor = 1;

    /// <param name="failures">By component, for the levels that have been visited, and at least one.</param>
    public Hierarchy(double[][] failures, double[][] exposures, RatePrior prior, int failsAt)
    {
        this.prior = prior;
        this.failures = failures;
        this.exposures = exposures;
        components = failures.Length;
        levels = failures[0].Length;
        steps = Table(0);
        precisions = Table(FirstPrecision);
        expected = Table(0);
        common = new double[levels + 1];
        commonPrecisions = [Flat, .. Enumerable.Repeat(FirstPrecision, levels)];
        stepShare = 1.0 / Math.Max(1, failsAt - 1);

        double[][] Table(double value) => [.. failures.Select(row => Array.ConvertAll(row, _ => value))];
    }

    private int StatedSlot => levels;

    /// <param name="shares">
    /// The quantiles at which the last sweep puts each slot, and then the rise. Spread evenly over the draws, they give few
    /// draws the precision of many.
    /// </param>
    public void Sweep(int times, double[] shares)
    {
        for (int sweep = 0; sweep < times; sweep++)
        {
            for (int component = 0; component < components; component++)
            {
                MoveSteps(component);
                MoveCells(component);
            }

            MoveFleet(sweep == times - 1 ? shares : null);
            DrawCommon(sweep == times - 1 ? shares[^1] : random.NextDouble());
            baseFactor = DrawSpread(Base, share: 1, baseFactor, from: 0, to: 1);
            stepFactor = DrawSpread(Step, stepShare, stepFactor, from: 1, to: levels);
        }
    }

    /// <summary>The log multipliers as they stand, continued from the prior through the levels never visited.</summary>
    public void Read(double[][] logs)
    {
        for (int outCount = 0; outCount < logs[0].Length; outCount++)
        {
            bool visited = outCount < levels;
            double shared = visited ? 0 : (rise * stepShare) + Level.Draw(random, stepShare);
            for (int component = 0; component < components; component++)
            {
                double step = visited ? steps[component][outCount] : shared + Step.Draw(random, stepShare * stepFactor);
                double before = outCount > 0 ? logs[component][outCount - 1] : 0;
                logs[component][outCount] = step + before;
            }
        }
    }

    // Changing one step moves all the levels from it on.
    private void MoveSteps(int component)
    {
        double[] step = steps[component];
        Expect(component);
        double seen = 0;
        double due = 0;
        for (int outCount = levels - 1; outCount >= 0; outCount--)
        {
            seen += failures[component][outCount];
            due += expected[component][outCount];
            double move = LogRate.Quantile(
                seen,
                due,
                -Deviation(component, outCount),
                precisions[component][outCount],
                random.NextDouble()
            );
            step[outCount] += move;
            due *= Math.Exp(move);
        }

        Expect(component);
    }

    // One level alone, which mixes well where the levels after it have many failures.
    private void MoveCells(int component)
    {
        for (int outCount = 0; outCount < levels - 1; outCount++)
        {
            double before = precisions[component][outCount];
            double after = precisions[component][outCount + 1];
            double mean =
                ((after * Deviation(component, outCount + 1)) - (before * Deviation(component, outCount)))
                / (before + after);
            double move = LogRate.Quantile(
                failures[component][outCount],
                expected[component][outCount],
                mean,
                before + after,
                random.NextDouble()
            );
            steps[component][outCount] += move;
            steps[component][outCount + 1] -= move;
            expected[component][outCount] *= Math.Exp(move);
        }
    }

    // All components together with what they have in common, which mixes well where they are pooled tightly.
    private void MoveFleet(double[]? shares)
    {
        double[] seen = new double[components];
        double[] due = new double[components];
        for (int outCount = levels - 1; outCount >= 0; outCount--)
        {
            for (int component = 0; component < components; component++)
            {
                seen[component] += failures[component][outCount];
                due[component] += expected[component][outCount];
            }

            Move(outCount, slot: outCount);
        }

        Move(0, StatedSlot);

        void Move(int outCount, int slot)
        {
            double allSeen = 0;
            double allDue = 0;
            for (int component = 0; component < components; component++)
            {
                if (Slot(component, outCount) == slot)
                {
                    allSeen += seen[component];
                    allDue += due[component];
                }
            }

            double move = LogRate.Quantile(
                allSeen,
                allDue,
                PriorMean(slot) - common[slot],
                commonPrecisions[slot],
                shares?[slot] ?? random.NextDouble()
            );
            double factor = Math.Exp(move);
            common[slot] += move;
            for (int component = 0; component < components; component++)
            {
                if (Slot(component, outCount) == slot)
                {
                    steps[component][outCount] += move;
                    due[component] *= factor;
                }
            }
        }
    }

    private void DrawCommon(double shareOfRise)
    {
        double risePrecision = 0;
        double risePull = 0;

        // The base without a stated scale keeps its flat prior.
        DrawCommonAt(slot: 0, outCount: 0);
        for (int slot = 1; slot < levels; slot++)
        {
            DrawCommonAt(slot, outCount: slot);
            DrawCommonPrecision(slot, Level, stepShare);
            risePull += commonPrecisions[slot] * stepShare * common[slot];
            risePrecision += commonPrecisions[slot] * stepShare * stepShare;
        }

        DrawCommonAt(StatedSlot, outCount: 0);
        DrawCommonPrecision(StatedSlot, prior.Base, factor: 1);
        rise = prior.Rise.Quantile(risePull, risePrecision, shareOfRise);
    }

    private void DrawCommonAt(int slot, int outCount)
    {
        double precision = commonPrecisions[slot];
        double pull = precision * PriorMean(slot);
        for (int component = 0; component < components; component++)
        {
            double weight = Slot(component, outCount) == slot ? precisions[component][outCount] : 0;
            pull += weight * steps[component][outCount];
            precision += weight;
        }

        common[slot] = Around(pull, precision);
    }

    private void DrawCommonPrecision(int slot, StudentPrior spread, double factor) =>
        commonPrecisions[slot] = spread.Damped(spread.Precision(random, common[slot] - PriorMean(slot), factor));

    /// <summary>
    /// Draws the precision of each deviation at some levels, and then the factor on all their variances.
    /// </summary>
    private double DrawSpread(StudentPrior spread, double share, double factor, int from, int to)
    {
        int deviations = components * (to - from);
        double squares = 0;
        for (int component = 0; component < components; component++)
        {
            for (int outCount = from; outCount < to; outCount++)
            {
                double deviation = Deviation(component, outCount);
                double precision = factor * spread.Precision(random, deviation, share * factor);
                precisions[component][outCount] = precision;
                squares += deviation * deviation * precision;
            }
        }

        factor = 1 / Gamma.Sample(random, (SpreadWeight + deviations) / 2, (SpreadWeight + squares) / 2);
        foreach (double[] row in precisions)
        {
            for (int outCount = from; outCount < to; outCount++)
            {
                row[outCount] = spread.Damped(row[outCount] / factor);
            }
        }

        return factor;
    }

    private void Expect(int component)
    {
        double log = 0;
        for (int outCount = 0; outCount < levels; outCount++)
        {
            log += steps[component][outCount];
            expected[component][outCount] = exposures[component][outCount] * Math.Exp(Math.Min(log, LargestLog));
        }
    }

    private int Slot(int component, int outCount) =>
        outCount == 0 && prior.Stated[component] is not null ? StatedSlot : outCount;

    private double Deviation(int component, int outCount) =>
        steps[component][outCount] - common[Slot(component, outCount)];

    private double PriorMean(int slot)
    {
        if (slot == StatedSlot)
        {
            return prior.Base.Centre;
        }

        return slot == 0 ? 0 : rise * stepShare;
    }

    private double Around(double pull, double precision) =>
        Normal.Sample(random, pull / precision, 1 / Math.Sqrt(precision));
}
