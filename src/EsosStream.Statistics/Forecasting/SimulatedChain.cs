using System.Numerics.Tensors;
using MathNet.Numerics.Random;

namespace EsosStream.Statistics.Forecasting;

/// <summary>Plays out the failures of a system that has too many states to list. The same input gives the same paths.</summary>
internal sealed class SimulatedChain(Survivors survivors, Multipliers multipliers)
{
    private const int Seed = 1;

    private readonly Xoshiro256StarStar random = new(Seed, threadSafe: false);

    // One draw's multipliers by failures so far and survivor; the path's row, with 0 for those that have failed.
    private readonly double[][] levels = [.. Enumerable.Range(0, survivors.Depth).Select(_ => new double[survivors.Count])];
    private readonly double[] current = new double[survivors.Count];

    /// <summary>Each draw's chance of being down after the steps, and the standard error of their mean.</summary>
    /// <param name="paths">For each draw; at least 2.</param>
    public (double[] Risks, double Error) Risks(List<double[]> steps, int paths)
    {
        double[] risks = new double[multipliers.Count], errors = new double[risks.Length], weights = new double[paths];
        double[] whole = new double[survivors.Count];
        steps.ForEach(hazards => TensorPrimitives.Add(whole, hazards, whole));
        for (int draw = 0; draw < risks.Length; draw++)
        {
            Load(draw);
            double[] totals = [.. levels.Select((level, failures) => Expected(level, whole) * (survivors.Count - failures))];
            for (int path = 0; path < paths; path++)
            {
                weights[path] = ForcedPath(steps, totals);
            }

            double mean = TensorPrimitives.Average<double>(weights);
            risks[draw] = Math.Min(1, mean);
            errors[draw] = mean > 0 ? mean * Math.Sqrt(weights.Sum(weight => Math.Pow((weight / mean) - 1, 2)) / (paths - 1) / paths) : 0;
        }

        // Scaled, since the square of a tiny error is 0.
        double largest = errors.Max();
        return (risks, largest > 0 ? largest * Math.Sqrt(errors.Sum(error => Math.Pow(error / largest, 2))) / risks.Length : 0);
    }

    /// <summary>The first draw's mean time until the system is down; null if the steps run out first.</summary>
    public double? MeanTime(IEnumerable<(double Duration, double[] Hazards)> lifetime, int paths)
    {
        Load(0);
        using IEnumerator<(double Duration, double[] Hazards)> source = lifetime.GetEnumerator();
        List<(double Duration, double[] Hazards)> steps = [];
        double sum = 0;
        for (int path = 0; path < paths; path++)
        {
            (int step, double left, ulong failed) = (0, 1, 0);
            for (int failures = 0; failures < survivors.Depth; failures++)
            {
                Enter(failures, failed);
                for (double wait = -Math.Log(1 - random.NextDouble()); ; (step, left) = (step + 1, 1))
                {
                    if (step == steps.Count)
                    {
                        if (!source.MoveNext())
                        {
                            return null;
                        }

                        steps.Add(source.Current);
                    }

                    double rate = Expected(current, steps[step].Hazards), used = rate * left > wait ? wait / rate : left;
                    sum += used * steps[step].Duration / paths;
                    if (used < left)
                    {
                        left -= used;
                        break;
                    }

                    wait -= rate * left;
                }

                failed |= Pick(steps[step].Hazards);
            }
        }

        return sum;
    }

    private static double Expected(double[] multipliers, double[] hazards) => Math.Min(Survivors.Certain, TensorPrimitives.Dot<double>(multipliers, hazards));

    /// <summary>
    /// A path that is made to go down in time, and its likelihood ratio. Each wait is hurried so as to leave room for the
    /// failures still to come; so a risk of 1e-30 is found as precisely as one of 0.1.
    /// </summary>
    private double ForcedPath(List<double[]> steps, double[] totals)
    {
        Span<double> stepRates = stackalloc double[steps.Count];
        (int step, double left, ulong failed, double weight) = (0, 1, 0, 1);
        for (int failures = 0; ; failures++)
        {
            Enter(failures, failed);
            double room = 0;
            for (int later = step; later < steps.Count; later++)
            {
                room += (stepRates[later] = Expected(current, steps[later])) * (later == step ? left : 1);
            }

            if (failures == survivors.Depth - 1 || room == 0)
            {
                return weight * Chance(room);
            }

            // The wait, as a share of the room, is exponential with this rate, cut off at 1.
            double hurry = Hurry(totals.AsSpan(failures), room), rate = room + hurry;
            double inTime = Chance(rate), share = Math.Min(1, -Math.Log(1 - (random.NextDouble() * inTime)) / rate);
            weight *= room / rate * inTime * Math.Exp(hurry * share);

            double wait = share * room;
            while (step < steps.Count - 1 && wait >= stepRates[step] * left)
            {
                (wait, step, left) = (wait - (stepRates[step] * left), step + 1, 1);
            }

            left = wait < stepRates[step] * left ? left - (wait / stepRates[step]) : 0;
            failed |= Pick(steps[step]);
        }
    }

    /// <summary>
    /// What to add to the rate of each remaining level for their mean waits to fill the time that is left: the saddle point,
    /// by Newton's method. A rough value costs precision, never bias.
    /// </summary>
    private static double Hurry(ReadOnlySpan<double> totals, double room)
    {
        double hurry = 1, scale = room / totals[0];
        for (int round = 0; round < 2; round++)
        {
            (double time, double slope) = (0, 0);
            foreach (double total in totals)
            {
                double wait = 1 / ((total * scale) + hurry);
                (time, slope) = (time + wait, slope + (wait * wait));
            }

            hurry += time * (time - 1) / slope;
            if (!(hurry > 0))
            {
                return 0;
            }
        }

        return hurry;
    }

    // 1 - exp(-x), without losing a small x.
    private static double Chance(double x) => x < 1e-5 ? x * (1 - (x / 2)) : 1 - Math.Exp(-x);

    private void Load(int draw)
    {
        for (int failures = 0; failures < levels.Length; failures++)
        {
            for (int i = 0; i < current.Length; i++)
            {
                levels[failures][i] = multipliers[draw, survivors.Components[i], survivors.Level + failures];
            }
        }
    }

    private void Enter(int failures, ulong failed)
    {
        levels[failures].CopyTo(current, 0);
        for (; failed != 0; failed &= failed - 1)
        {
            current[ulong.TrailingZeroCount(failed)] = 0;
        }
    }

    private ulong Pick(double[] hazards)
    {
        double target = random.NextDouble() * TensorPrimitives.Dot<double>(current, hazards);
        int picked = 0;
        for (int i = 0; i < current.Length && target >= 0; i++)
        {
            double rate = current[i] * hazards[i];
            (picked, target) = (rate > 0 ? i : picked, target - rate);
        }

        return 1UL << picked;
    }
}
