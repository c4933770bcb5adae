using System.Numerics;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Tests.Decisions;

/// <summary>
/// Three unlike components that share their load and are repaired, with the truth about them worked out from first
/// principles. A state is the mask of those that are out.
/// </summary>
internal sealed class RepairedPlant(int failsAt, double meanRepair)
{
    private const double Load = 2.5;
    private const double Step = 0.05;
    private const int MostCounted = 80;
    private static readonly double[] Rates = [1 / 400.0, 1 / 500.0, 1 / 650.0];

    public Fleet Fleet { get; } = new Fleet("f", ["a", "b", "c"], failsAt).InElapsedTime();

    /// <summary>
    /// A log with about so many failures. At its end "whole" has all in, and "hurt" has been without a for a time.
    /// </summary>
    public FleetHistory History(int failures, Random random, Func<double> repair, double spent)
    {
        const double Hours = 10_000;
        var log = new FleetLog(Fleet);
        for (int system = 0; failures > 0; system++)
        {
            foreach ((double time, int part, int state) in Run(random, repair, double.PositiveInfinity, Hours))
            {
                bool fails = (state >> part & 1) == 1;
                failures -= fails ? 1 : 0;
                log.Add($"s{system}", new(new(time), fails ? EventType.Failed : EventType.Repaired, part));
            }
        }

        log.Add("whole", new(new(Hours - 1), EventType.Started, Subject.WholeSystem));
        log.Add("hurt", new(new(Hours - spent - 1), EventType.Started, Subject.WholeSystem));
        log.Add("hurt", new(new(Hours - spent), EventType.Failed, 0));
        log.Add("whole", new(new(0), EventType.Stopped, Subject.WholeSystem));
        log.Add("hurt", new(new(0), EventType.Stopped, Subject.WholeSystem));
        return log.ToHistory(new Instant(Hours));
    }

    /// <param name="firstBack">When a comes back; infinity if it is in at the start.</param>
    public IEnumerable<(double Time, int Part, int State)> Run(
        Random random,
        Func<double> repair,
        double firstBack,
        double hours
    )
    {
        double[] back = [firstBack, double.PositiveInfinity, double.PositiveInfinity];
        int state = double.IsFinite(firstBack) ? 1 : 0;
        for (double now = 0; ;)
        {
            (now, int part) = Enumerable
                .Range(0, 3)
                .Select(one =>
                    (
                        (state >> one & 1) == 1
                            ? back[one]
                            : now - (Math.Log(1 - random.NextDouble()) / Rate(state, one)),
                        one
                    )
                )
                .Min();
            if (now >= hours)
            {
                yield break;
            }

            state ^= 1 << part;
            back[part] = now + repair();
            yield return (now, part, state);
        }
    }

    public bool IsDown(int state) => BitOperations.PopCount((uint)state) >= failsAt;

    /// <summary>
    /// After each step, the chance that it has gone down. Those in <paramref name="kept"/> are never repaired.
    /// </summary>
    public IEnumerable<(double Time, double Chance)> Risks(int start, int kept)
    {
        double[] chances = new double[8];
        chances[start] = 1;
        for (double time = Step; ; time += Step)
        {
            double[] next = [.. chances];
            foreach (
                (int from, int to, double share) in Moves()
                    .Where(move => !IsDown(move.From) && (move.From & ~move.To & kept) == 0)
            )
            {
                next[from] -= chances[from] * share;
                next[to] += chances[from] * share;
            }

            chances = next;
            yield return (time, chances.Where((_, state) => IsDown(state)).Sum());
        }
    }

    /// <summary>
    /// For so many systems that begin with all in, by Kolmogorov's equations on the state and the count of failures.
    /// </summary>
    public (double Failures, double Outages, double Unavailability, int Spares) Outlook(int systems, double hours)
    {
        double[,] chances = new double[8, MostCounted + 1];
        chances[0, 0] = 1;
        (double outages, double down) = (0, 0);
        (int From, int To, double Share)[] moves = [.. Moves()];
        for (double time = 0; time < hours; time += Step)
        {
            double[,] next = (double[,])chances.Clone();
            foreach ((int from, int to, double share) in moves)
            {
                for (int count = 0; count < MostCounted; count++)
                {
                    double flow = chances[from, count] * share;
                    next[from, count] -= flow;
                    next[to, to > from ? count + 1 : count] += flow;
                    outages += IsDown(to) ? flow : 0;
                    down += IsDown(from) ? flow * meanRepair / failsAt : 0;
                }
            }

            chances = next;
        }

        double[] one =
        [
            .. Enumerable
                .Range(0, MostCounted)
                .Select(count => Enumerable.Range(0, 8).Sum(state => chances[state, count])),
        ];
        double[] all = Enumerable.Repeat(one, systems).Aggregate(Convolve);
        double covered = 0;
        return (
            all.Select((chance, count) => chance * count).Sum(),
            systems * outages,
            down / hours,
            Array.FindIndex(all, chance => (covered += chance) >= 0.95)
        );
    }

    private static double[] Convolve(double[] left, double[] right)
    {
        double[] sum = new double[left.Length + right.Length - 1];
        for (int i = 0; i < left.Length * right.Length; i++)
        {
            sum[(i / right.Length) + (i % right.Length)] += left[i / right.Length] * right[i % right.Length];
        }

        return sum;
    }

    private double Rate(int state, int part) =>
        IsDown(state) ? 0 : Rates[part] * Math.Pow(Load, BitOperations.PopCount((uint)state));

    private IEnumerable<(int From, int To, double Share)> Moves() =>
        from state in Enumerable.Range(0, 8)
        from part in Enumerable.Range(0, 3)
        select (state, state ^ (1 << part), Step * ((state >> part & 1) == 1 ? 1 / meanRepair : Rate(state, part)));
}
