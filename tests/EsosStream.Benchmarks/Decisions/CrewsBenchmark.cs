using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using MathNet.Numerics.Statistics;

namespace EsosStream.Benchmarks.Decisions;

/// <summary>A plant with too few crews: following the plan, against first come, first served.</summary>
internal static class CrewsBenchmark
{
    private const int Systems = 100;
    private const int Runs = 300;
    private const int Models = 10;
    private const double Hours = 8760;
    private const double Rate = 1 / 2000.0;
    private const double MeanRepair = 16;

    private static readonly Fleet Fleet = new Fleet("plant", ["a", "b", "c", "d"], failsAt: 3).InElapsedTime();

    public static Task RunAsync()
    {
        foreach ((double load, int crews) in ((double, int)[])[(1.5, 3), (1.5, 4), (2, 4), (2.5, 4), (2.5, 5)])
        {
            Year[] plain = [.. Enumerable.Range(0, Runs).Select(run => Simulate(1000 + run, load, crews, plan: null))];

            // The plan knows only what one earlier year has shown.
            Advisor[] advisors =
            [
                .. plain
                    .Take(Models)
                    .Select(year => FittedModel.Of(year.Log.ToHistory(new Instant(Hours)), default).Advisor),
            ];
            string Planned(int? stated) =>
                Describe([
                    .. Enumerable
                        .Range(0, Runs)
                        .Select(run =>
                            Simulate(
                                2000 + run,
                                load,
                                crews,
                                new(advisors[run % Models], Fleet with { Crews = stated })
                            )
                        ),
                ]);
            Console.WriteLine($"load {load}, {crews} crews");
            Console.WriteLine($"  in order of arrival       {Describe(plain)}");
            Console.WriteLine($"  by the plan               {Planned(crews)}");
            Console.WriteLine($"  with no `crews` stated    {Planned(null)}");
        }

        return Task.CompletedTask;
    }

    private static string Describe(Year[] years)
    {
        static string Mean(double[] values, string format) =>
            $"{values.Mean().ToString(format, null)} ± {(values.StandardDeviation() / Math.Sqrt(Runs)).ToString(format, null)}";
        return $"{Mean(Array.ConvertAll(years, year => (double)year.Outages), "F1")} outages "
            + $"and {Mean(Array.ConvertAll(years, year => year.TimeDown), "F0")} hours down";
    }

    // A crew ends the repair that it has begun.
    private static Year Simulate(int seed, double load, int crews, Planner? plan)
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
                (int, int) next = plan?.Next(outSets, inHand) ?? waiting[0];
                waiting.Remove(next);
                inHand.Add(next);
            }
        }

        return year;
    }

    /// <summary>Gives the first repair of the plan that no crew has begun. Those in hand are due in the usual time.</summary>
    private sealed class Planner(Advisor advisor, Fleet stated)
    {
        private readonly Dictionary<(int System, ComponentSet Out, ComponentSet InHand), PlanItem[]> known = [];

        public (int System, int Part) Next(ComponentSet[] outSets, List<(int System, int Part)> inHand)
        {
            PlanItem[] items =
            [
                .. from system in Enumerable.Range(0, Systems)
                where !outSets[system].IsEmpty
                from item in ItemsOf(
                    system,
                    outSets[system],
                    ComponentSet.Of(inHand.Where(job => job.System == system).Select(job => job.Part))
                )
                select item,
            ];
            PlanItem first = RepairPlan.ForCrews(stated, items, outSets.Sum(set => set.Count)).First();
            return (int.Parse(first.System, null), first.Component[0] - 'a');
        }

        private PlanItem[] ItemsOf(int system, ComponentSet outSet, ComponentSet inHand)
        {
            if (!known.TryGetValue((system, outSet, inHand), out PlanItem[]? items))
            {
                items = system > 0 ? ItemsOf(0, outSet, inHand) : Ask(outSet, inHand);
                known[(system, outSet, inHand)] = items = Array.ConvertAll(items, item =>
                    item with
                    {
                        System = $"{system}",
                    }
                );
            }

            return items;
        }

        private PlanItem[] Ask(ComponentSet outSet, ComponentSet inHand)
        {
            var state = new SystemState(
                Fleet.Design,
                Phase.Running,
                Instant.Epoch,
                [.. outSet.Select(part => (byte)part)],
                []
            )
            {
                Bounded = [.. inHand.Select(part => new BoundedOutage((byte)part, EventType.Failed, new(MeanRepair)))],
            };
            return Array.FindAll(RepairPlan.Of(advisor, "", state, Instant.Epoch, health: null), item =>
                item.DueBack is null
            );
        }
    }

    private sealed record Year(FleetLog Log)
    {
        public int Outages { get; set; }

        public double TimeDown { get; set; }
    }
}
