using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using MathNet.Numerics.Statistics;

namespace EsosStream.Benchmarks.Decisions;

/// <summary>A plant with too few crews: following the plan, against first come, first served.</summary>
internal static class CrewsBenchmark
{
    private const int Systems = 100;
    private const int Runs = 60;
    private const double Hours = 8760;
    private const double Rate = 1 / 2000.0;
    private const double MeanRepair = 16;

    private static readonly Fleet Fleet = new Fleet("plant", ["a", "b", "c", "d"], failsAt: 3).InElapsedTime();

    public static Task RunAsync()
    {
        foreach ((double load, int crews) in ((double, int)[])[(1.5, 3), (1.5, 4), (2, 4), (2.5, 4), (2.5, 5)])
        {
            Year[] plain = [.. Enumerable.Range(0, Runs).Select(run => Simulate(1000 + run, load, crews, plan: null))];

            // The plan knows only what the year before has shown.
            Year[] planned =
            [
                .. plain.Select(
                    (before, run) =>
                        Simulate(
                            2000 + run,
                            load,
                            crews,
                            FittedModel.Of(before.Log.ToHistory(new Instant(Hours)), default).Advisor.Forecaster
                        )
                ),
            ];
            Console.WriteLine(
                $"load {load}, {crews} crews: in order of arrival {Describe(plain)}; by the plan {Describe(planned)}"
            );
        }

        return Task.CompletedTask;
    }

    private static string Describe(Year[] years)
    {
        double[] outages = Array.ConvertAll(years, year => (double)year.Outages);
        return $"{outages.Mean():F1} ± {outages.StandardDeviation() / Math.Sqrt(Runs):F1} outages "
            + $"and {years.Average(year => year.TimeDown):F0} hours down";
    }

    // A crew ends the repair that it has begun.
    private static Year Simulate(int seed, double load, int crews, Forecaster? plan)
    {
        var random = new Random(seed);
        var year = new Year(new(Fleet));
        var outSets = new ComponentSet[Systems];
        List<(int System, int Part)> waiting = [];
        List<(int System, int Part)> inHand = [];
        double RateOf(ComponentSet set) =>
            Fleet.Design.IsDown(set) ? 0 : (4 - set.Count) * Rate * Math.Pow(load, set.Count);

        for (double now = 0; now < Hours;)
        {
            double failing = outSets.Sum(RateOf);
            double total = failing + (inHand.Count / MeanRepair);
            double wait = -Math.Log(1 - random.NextDouble()) / total;
            now += wait;
            year.TimeDown += wait * outSets.Count(Fleet.Design.IsDown);
            double pick = random.NextDouble() * total;
            if (pick < failing)
            {
                int system = Array.FindIndex(outSets, set => (pick -= RateOf(set)) < 0);
                int[] running = [.. Fleet.Design.Fitted.Without(outSets[system])];
                int part = running[random.Next(running.Length)];
                outSets[system] = outSets[system].With(part);
                year.Outages += Fleet.Design.IsDown(outSets[system]) ? 1 : 0;
                year.Log.Add($"s{system}", new(new(now), EventType.Failed, part));
                waiting.Add((system, part));
            }
            else
            {
                (int system, int part) = inHand[random.Next(inHand.Count)];
                inHand.Remove((system, part));
                outSets[system] = outSets[system].Without(part);
                year.Log.Add($"s{system}", new(new(now), EventType.Repaired, part));
            }

            if (waiting.Count > 0 && inHand.Count < crews)
            {
                (int, int) next = plan is null
                    ? waiting[0]
                    : waiting.MaxBy(job =>
                        RepairPlan
                            .Of(
                                plan,
                                "",
                                new(Fleet.Design, outSets[job.System], [], Fleet.Horizon),
                                ComponentSet.Of([job.Part])
                            )[0]
                            .Benefit
                    );
                waiting.Remove(next);
                inHand.Add(next);
            }
        }

        return year;
    }

    private sealed record Year(FleetLog Log)
    {
        public int Outages { get; set; }

        public double TimeDown { get; set; }
    }
}
