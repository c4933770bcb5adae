using System.Numerics.Tensors;
using EsosStream.Statistics.Forecasting;
using MathNet.Numerics.Random;

namespace EsosStream.Statistics.Chains;

/// <summary>
/// The paper's risk for a system that has too many states to list, from paths that are made to go down in time and
/// weighted back. So a risk of 1e-30 is found as precisely as one of 0.1. The same input gives the same paths.
/// </summary>
/// <param name="estimates">A single draw.</param>
internal sealed class SimulatedChain(Hazards hazards, Multipliers estimates, List<Step> steps)
{
    private readonly Survivors system = hazards.System;
    private readonly Xoshiro256StarStar random = new(seed: 1, threadSafe: false);

    // Each survivor's multiplier and pace in the state that the path is in, with 0 for those that have failed.
    private readonly double[] current = new double[hazards.System.Count];

    /// <param name="budget">About how many failures to play out.</param>
    public Chance Risk(int budget)
    {
        double[] totals = TotalsByLevel();
        double[] weights = [.. Enumerable.Range(0, budget / system.Levels).Select(_ => ForcedPath(totals))];
        double mean = weights.Average();

        // Ratios are squared, since the square of a tiny number is 0.
        double squares = weights.Sum(weight => Math.Pow((weight / mean) - 1, 2));
        return new(Math.Min(1, mean), mean > 0 ? mean * Math.Sqrt(squares / (weights.Length - 1) / weights.Length) : 0);
    }

    /// <summary>
    /// What to add to the rate of each remaining level for their mean waits to fill the time that is left: the saddle
    /// point, by Newton's method. A rough value costs precision, never bias.
    /// </summary>
    private static double Saddle(ReadOnlySpan<double> totals, double scale)
    {
        double added = 1 - (TensorPrimitives.Min(totals) * scale);
        for (int round = 0; round < 2; round++)
        {
            double time = 0;
            double slope = 0;
            foreach (double total in totals)
            {
                double wait = 1 / ((total * scale) + added);
                time += wait;
                slope += wait * wait;
            }

            added += time * (time - 1) / slope;
        }

        return added > 0 ? added : 0;
    }

    /// <summary>One path's likelihood ratio. Each wait is shortened to leave room for the failures to come.</summary>
    private double ForcedPath(double[] totals)
    {
        Span<double> stepRates = stackalloc double[steps.Count];
        int step = 0;
        double left = 1;
        double weight = 1;
        for (ulong failed = 0; !system.Structure.IsDown(failed); failed |= Bits.One(Pick(failed, steps[step])))
        {
            // The room is the hazard that lies between here and the horizon.
            int level = Enter(failed);
            double room = 0;
            for (int later = step; later < steps.Count; later++)
            {
                stepRates[later] = Math.Min(
                    Hazards.Certain,
                    TensorPrimitives.Dot(current, hazards.At(level, steps[later].Hazards))
                );
                room += stepRates[later] * (later == step ? left : 1);
            }

            if (level == system.Structure.MostOut || room == 0)
            {
                return weight * Decay.Lost(room);
            }

            // The wait, as a share of the room, is exponential with this rate, cut off at 1.
            double tilt = Saddle(totals.AsSpan(level, system.Structure.FailuresToGo(failed)), room / totals[level]);
            double rate = room + tilt;
            double inTime = Decay.Lost(rate);
            double share = Math.Min(1, -Math.Log(1 - (random.NextDouble() * inTime)) / rate);
            weight *= room / rate * inTime * Math.Exp(tilt * share);

            double wait = share * room;
            while (step < steps.Count - 1 && wait >= stepRates[step] * left)
            {
                wait -= stepRates[step] * left;
                step++;
                left = 1;
            }

            left = wait < stepRates[step] * left ? left - (wait / stepRates[step]) : 0;
        }

        return weight;
    }

    /// <summary>The total rate over the horizon, on an average path, which loses the weak components first.</summary>
    private double[] TotalsByLevel()
    {
        double[] whole = [.. steps[0].Hazards.Select((_, cell) => steps.Sum(step => step.Hazards[cell]))];
        double[] left = [.. current.Select(_ => 1.0)];
        double[] totals = new double[system.Levels];
        for (int level = 0; level < totals.Length; level++)
        {
            double[] rates = hazards.At(level, whole).ToArray();
            for (int place = 0; place < rates.Length; place++)
            {
                double multiplier = estimates[0, system.Components[place], system.Lost + level];
                rates[place] = Math.Min(Hazards.Certain, rates[place] * multiplier * system.FastestPace(place, level));
            }

            totals[level] = TensorPrimitives.Dot(rates, left);
            for (int place = 0; place < left.Length && totals[level] > 0; place++)
            {
                left[place] *= Math.Max(0, 1 - (rates[place] / totals[level]));
            }
        }

        return totals;
    }

    /// <summary>Returns the level.</summary>
    private int Enter(ulong failed)
    {
        int level = Bits.Count(failed);
        ulong inSet = Bits.FirstOf(system.Count) & ~failed;
        ReadOnlySpan<System.Runtime.Intrinsics.Vector512<double>> row = estimates.From(0, system.Lost + level);
        for (int place = 0; place < current.Length; place++)
        {
            current[place] = Bits.Has(failed, place)
                ? 0
                : row[system.Components[place]][0] * (system.Standby?.PaceOf(place, inSet) ?? 1);
        }

        return level;
    }

    private int Pick(ulong failed, Step step)
    {
        ReadOnlySpan<double> own = hazards.At(Bits.Count(failed), step.Hazards);
        double target = random.NextDouble() * TensorPrimitives.Dot(current, own);
        int picked = (int)ulong.TrailingZeroCount(~failed);
        for (int place = 0; place < current.Length && target >= 0; place++)
        {
            double rate = current[place] * own[place];
            picked = rate > 0 ? place : picked;
            target -= rate;
        }

        return picked;
    }
}
