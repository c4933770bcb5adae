using System.Numerics.Tensors;
using MathNet.Numerics.Random;

namespace EsosStream.Statistics.Forecasting;

/// <summary>
/// Plays out the failures of a system that has too many states to list. The same input gives the same paths.
/// </summary>
internal sealed class SimulatedChain(Survivors survivors, Multipliers multipliers)
{
    private const int Seed = 1;

    private readonly Xoshiro256StarStar random = new(Seed, threadSafe: false);

    // One draw's multipliers, by failures so far and survivor.
    private readonly double[][] levels =
    [
        .. Enumerable.Range(0, survivors.Depth).Select(_ => new double[survivors.Count]),
    ];

    // The row that the path is in, with 0 for the survivors that have failed.
    private readonly double[] current = new double[survivors.Count];

    // The chance that a standby fails to start, in the draw at hand.
    private double startFails;

    /// <summary>The chance of being down after the steps, averaged over the draws.</summary>
    /// <param name="budget">About how many failures to play out.</param>
    public Chance Mean(List<double[]> steps, int budget) =>
        Mean(steps, [.. Enumerable.Range(0, multipliers.Count)], survivors.Starts, budget);

    /// <summary>A quantile of the draws' chances.</summary>
    /// <remarks>
    /// A few paths for each draw would spread the chances by their noise alone. So the draws are ranked by the Chernoff
    /// bound of their average path, and only those around the quantile are simulated.
    /// </remarks>
    public double Quantile(List<double[]> steps, double share, int budget)
    {
        const int Neighbours = 2;
        double[] whole = Sum(steps);
        int[] ranked = [.. Enumerable.Range(0, multipliers.Count).OrderBy(draw => Rank(draw, whole))];
        int middle = (int)(share * ranked.Length);
        var starts = StartChances.Exactly(survivors.Starts.Quantile(share));
        return Mean(steps, ranked[(middle - Neighbours)..(middle + Neighbours + 1)], starts, budget).Value;
    }

    /// <summary>The first draw's mean time until the system is down; null if the steps run out first.</summary>
    public double? MeanTime(IEnumerable<(double Duration, double[] Hazards)> lifetime, int paths)
    {
        Load(0);
        startFails = survivors.Starts.Of(multipliers, 0);
        using IEnumerator<(double Duration, double[] Hazards)> source = lifetime.GetEnumerator();
        List<(double Duration, double[] Hazards)> steps = [];
        double sum = 0;
        for (int path = 0; path < paths; path++)
        {
            int step = 0;
            double left = 1;
            Failures soFar = default;
            for (int failures = 0; failures < survivors.Depth; failures++)
            {
                if (soFar.Called != 0 && random.NextDouble() < startFails)
                {
                    soFar = FailToStart(soFar);
                    continue;
                }

                Enter(failures, soFar.Failed);

                // Passes through steps until the hazard gathered uses up the wait.
                double wait = -Math.Log(1 - random.NextDouble());
                while (true)
                {
                    if (step == steps.Count)
                    {
                        if (!source.MoveNext())
                        {
                            return null;
                        }

                        steps.Add(source.Current);
                    }

                    double rate = Expected(current, survivors.After(failures, steps[step].Hazards));
                    double used = rate * left > wait ? wait / rate : left;
                    sum += used * steps[step].Duration / paths;
                    if (used < left)
                    {
                        left -= used;
                        break;
                    }

                    wait -= rate * left;
                    step++;
                    left = 1;
                }

                soFar = Fail(soFar, Pick(survivors.After(failures, steps[step].Hazards)));
            }
        }

        return sum;
    }

    private Chance Mean(List<double[]> steps, int[] draws, StartChances starts, int budget)
    {
        double[] whole = Sum(steps);
        double[] errors = new double[draws.Length];
        double[] weights = new double[Math.Max(4, budget / survivors.Depth / draws.Length)];
        double sum = 0;
        foreach ((int index, int draw) in draws.Index())
        {
            double[] totals = Load(draw, whole);
            startFails = starts.Of(multipliers, draw);
            for (int path = 0; path < weights.Length; path++)
            {
                weights[path] = ForcedPath(steps, totals);
            }

            double mean = TensorPrimitives.Average<double>(weights);
            errors[index] = StandardError(weights, mean);
            sum += mean;
        }

        return new(Math.Min(1, sum / draws.Length), ErrorOfMean(errors));
    }

    /// <summary>A number that rises with the draw's chance of going down.</summary>
    private double Rank(int draw, double[] hazards)
    {
        double[] totals = Array.ConvertAll(Load(draw, hazards), total => Math.Clamp(total, 1e-300, 1e9));
        double saddle = Saddle(totals, 1, rounds: 6);
        double exponent = totals.Sum(total => Math.Log(1 + (saddle / total))) - saddle;
        return Math.CopySign(exponent, -saddle);
    }

    // This and the next square ratios, since the square of a tiny number is 0.
    private static double StandardError(double[] weights, double mean)
    {
        double squares = weights.Sum(weight => Math.Pow((weight / mean) - 1, 2));
        return mean > 0 ? mean * Math.Sqrt(squares / (weights.Length - 1) / weights.Length) : 0;
    }

    private static double ErrorOfMean(double[] errors)
    {
        double largest = errors.Max();
        double squares = errors.Sum(error => Math.Pow(error / largest, 2));
        return largest > 0 ? largest * Math.Sqrt(squares) / errors.Length : 0;
    }

    private static double[] Sum(List<double[]> steps) =>
        [.. steps[0].Select((_, i) => steps.Sum(hazards => hazards[i]))];

    private static double Expected(double[] multipliers, ReadOnlySpan<double> hazards) =>
        Math.Min(Survivors.Certain, TensorPrimitives.Dot(multipliers, hazards));

    /// <summary>
    /// A path that is made to go down in time, and its likelihood ratio. Each wait is shortened so as to leave room for
    /// the failures still to come; so a risk of 1e-30 is found as precisely as one of 0.1.
    /// </summary>
    private double ForcedPath(List<double[]> steps, double[] totals)
    {
        Span<double> stepRates = stackalloc double[steps.Count];
        int step = 0;
        double left = 1;
        Failures soFar = default;
        double weight = 1;
        int failures = 0;
        while (true)
        {
            // The room is the hazard that lies between here and the horizon.
            Enter(failures, soFar.Failed);
            double room = 0;
            for (int later = step; later < steps.Count; later++)
            {
                stepRates[later] = Expected(current, survivors.After(failures, steps[later]));
                room += stepRates[later] * (later == step ? left : 1);
            }

            double atOnce = soFar.Called == 0 ? 0 : startFails;
            double atAll = atOnce + ((1 - atOnce) * Within(room));
            if (failures == survivors.Depth - 1 || atAll == 0)
            {
                return weight * atAll;
            }

            // A failed start is tried as often as it leads to the next failure, among all that does.
            if (atOnce > 0 && random.NextDouble() * atAll < atOnce)
            {
                weight *= atAll;
                soFar = FailToStart(soFar);
                failures++;
                continue;
            }

            weight *= atOnce > 0 ? atAll / Within(room) : 1;

            // The wait, as a share of the room, is exponential with this rate, cut off at 1.
            double saddle = Saddle(totals.AsSpan(failures), room / totals[failures], rounds: 2);
            double tilt = saddle > 0 ? saddle : 0;
            double rate = room + tilt;
            double inTime = Within(rate);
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
            soFar = Fail(soFar, Pick(survivors.After(failures, steps[step])));
            failures++;
        }
    }

    /// <summary>
    /// What to add to the rate of each remaining level for their mean waits to fill the time that is left: the saddle
    /// point, by Newton's method. A rough value costs precision, never bias.
    /// </summary>
    private static double Saddle(ReadOnlySpan<double> totals, double scale, int rounds)
    {
        double added = 1 - (TensorPrimitives.Min(totals) * scale);
        for (int round = 0; round < rounds; round++)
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

        return added;
    }

    // 1 - exp(-x), without losing a small x.
    private static double Within(double x) => x < 1e-5 ? x * (1 - (x / 2)) : 1 - Math.Exp(-x);

    private void Load(int draw)
    {
        for (int failures = 0; failures < levels.Length; failures++)
        {
            for (int i = 0; i < current.Length; i++)
            {
                levels[failures][i] = multipliers[draw, survivors.Components[i], survivors.OutCount + failures];
            }
        }
    }

    /// <summary>Also gives each level's total rate on an average path, which loses the weak components first.</summary>
    private double[] Load(int draw, double[] hazards)
    {
        Load(draw);
        double[] left = [.. Enumerable.Repeat(1.0, current.Length)];
        double[] rates = new double[current.Length];
        double[] totals = new double[levels.Length];
        for (int failures = 0; failures < totals.Length; failures++)
        {
            TensorPrimitives.Multiply(levels[failures], survivors.After(failures, hazards), rates);
            TensorPrimitives.Min(rates, Survivors.Certain, rates);
            double total = Expected(rates, left);
            totals[failures] = total;
            for (int i = 0; i < left.Length && total > 0; i++)
            {
                left[i] *= Math.Max(0, 1 - (rates[i] / total));
            }
        }

        return totals;
    }

    private void Enter(int failures, ulong failed)
    {
        levels[failures].CopyTo(current, 0);
        for (ulong rest = failed; rest != 0; rest &= rest - 1)
        {
            current[ulong.TrailingZeroCount(rest)] = 0;
        }

        for (int i = 0; i < current.Length && survivors.Standby is not null; i++)
        {
            current[i] *= survivors.Standby.Slowing(i, failed);
        }
    }

    private Failures Fail(Failures before, int survivor) =>
        new(
            before.Failed | (1UL << survivor),
            survivors.Standby?.Called(survivor, survivors.Count, before.Failed) ?? 0
        );

    private Failures FailToStart(Failures before)
    {
        ulong rest = before.Called;
        for (int passed = random.Next((int)ulong.PopCount(rest)); passed > 0; passed--)
        {
            rest &= rest - 1;
        }

        return Fail(before, (int)ulong.TrailingZeroCount(rest));
    }

    private int Pick(ReadOnlySpan<double> hazards)
    {
        double target = random.NextDouble() * TensorPrimitives.Dot(current, hazards);
        int picked = 0;
        for (int i = 0; i < current.Length && target >= 0; i++)
        {
            double rate = current[i] * hazards[i];
            picked = rate > 0 ? i : picked;
            target -= rate;
        }

        return picked;
    }

    /// <param name="Called">Those of which one must start after the latest failure.</param>
    private readonly record struct Failures(ulong Failed, ulong Called);
}
