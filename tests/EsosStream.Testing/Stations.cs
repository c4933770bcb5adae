using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Testing;

/// <summary>
/// Simulated pumping stations of like pumps, and their exact risks. It keeps track of which pumps really run, and
/// shares no logic with the product. Times are elapsed hours.
/// </summary>
/// <param name="Sizes">Those that run and those that stand by, for each kind of station in turn.</param>
public sealed record Stations(params (int Duty, int Spare)[] Sizes)
{
    public const double Horizon = 72;

    public int Count { get; init; } = 28;

    public double Hours { get; init; } = 40_000;

    /// <summary>Of one pump while it runs.</summary>
    public double Rate { get; init; } = 1 / 4000.0;

    /// <summary>What that is multiplied by while any pump is out.</summary>
    public double Load { get; init; } = 1;

    public double FailsToStart { get; init; } = 0.08;

    /// <summary>The longest time from a trip to the failed start. 0 stamps them alike.</summary>
    public double Delay { get; init; } = 1 / 60.0;

    public Turns Turns { get; init; }

    /// <summary>A station's own factor on its rate, by its number.</summary>
    public Func<int, double> Factor { get; init; } = _ => 1;

    public static string NameOf(int station) => $"s{station}";

    public Fleet Fleet()
    {
        Design whole = new(
            [.. Enumerable.Range(1, Sizes.Max(size => size.Duty + size.Spare)).Select(pump => $"p{pump}")],
            Sizes.Max(size => size.Spare) + 1
        )
        {
            Turns = Turns,
            Duty = Sizes.Max(size => size.Duty),
        };
        Design[] designs = Array.ConvertAll(Sizes, size =>
            whole with
            {
                LineUp = [.. Enumerable.Range(0, size.Duty + size.Spare)],
                FailsAt = size.Spare + 1,
                Duty = size.Duty,
            }
        );
        Dictionary<string, SystemSpec> specs = Enumerable
            .Range(0, Count)
            .ToDictionary(NameOf, station => new SystemSpec
            {
                Design = Sizes.Length > 1 ? designs[station % Sizes.Length] : null,
            });
        return new Fleet("stations", whole) { Systems = specs.Keys.ToHashSet(), Specs = specs }.InElapsedTime();
    }

    public FleetHistory History(int seed)
    {
        var random = new Random(seed);
        var log = new FleetLog(Fleet());
        for (int station = 0; station < Count; station++)
        {
            new Station(this, station, random, log).Run();
        }

        return log.ToHistory(new Instant(Hours));
    }

    /// <summary>The chance of going down within the horizon, by small steps over the number of pumps out.</summary>
    public double Risk(int station, int outCount)
    {
        const int Steps = 20_000;
        (int duty, int spare) = Sizes[station % Sizes.Length];
        double[] chances = new double[spare + 2];
        chances[outCount] = 1;
        for (int step = 0; step < Steps; step++)
        {
            for (int from = spare; from >= 0; from--)
            {
                double moving = chances[from] * duty * RateOf(station, from) * Horizon / Steps;
                chances[from] -= moving;
                for (int to = from + 1; to <= spare; to++)
                {
                    chances[to] += moving * (1 - FailsToStart);
                    moving *= FailsToStart;
                }

                chances[^1] += moving;
            }
        }

        return chances[^1];
    }

    private double RateOf(int station, int outCount) => Rate * Factor(station) * (outCount > 0 ? Load : 1);

    private sealed class Station(Stations all, int number, Random random, FleetLog log)
    {
        private const double MeanRepair = 48;

        private readonly int duty = all.Sizes[number % all.Sizes.Length].Duty;
        private readonly int spare = all.Sizes[number % all.Sizes.Length].Spare;
        private readonly Dictionary<int, double> backAt = [];

        // The pumps that are in. The first ones run.
        private readonly List<int> queue = [];
        private readonly HashSet<int> idle = [];
        private double now;

        public void Run()
        {
            queue.AddRange(Enumerable.Range(0, duty + spare));
            while (now < all.Hours)
            {
                Arrange();
                double trip =
                    queue.Count < duty ? double.MaxValue : now + Wait(1 / (duty * all.RateOf(number, backAt.Count)));
                if (backAt.Count > 0 && backAt.MinBy(pump => pump.Value) is var (pump, time) && time < trip)
                {
                    now = Math.Max(time, Math.BitIncrement(now));
                    backAt.Remove(pump);
                    queue.Add(pump);
                    Note(EventType.Repaired, pump);
                    continue;
                }

                now = trip;
                Fail(queue[random.Next(duty)]);
                while (queue.Count >= duty && random.NextDouble() < all.FailsToStart)
                {
                    now += all.Delay * random.NextDouble();
                    Fail(queue[duty - 1]);
                }
            }
        }

        private void Arrange()
        {
            if (all.Turns == Turns.Order)
            {
                queue.Sort();
            }
            else if (all.Turns == Turns.Even)
            {
                random.Shuffle(CollectionsMarshal.AsSpan(queue));
            }
            else
            {
                queue.Take(duty).Where(idle.Remove).ToList().ForEach(pump => Note(EventType.Engaged, pump));
                queue.Skip(duty).Where(idle.Add).ToList().ForEach(pump => Note(EventType.Idled, pump));
            }
        }

        private void Fail(int pump)
        {
            queue.Remove(pump);
            backAt[pump] = now + Wait(MeanRepair);
            Note(EventType.Failed, pump);
        }

        private double Wait(double mean) => -Math.Log(1 - random.NextDouble()) * mean;

        private void Note(EventType type, int pump) => log.Add(NameOf(number), new(new Instant(now), type, pump));
    }
}
