using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using MathNet.Numerics.Distributions;

namespace EsosStream.Benchmarks.Effects;

/// <summary>Systems of three parts, down at two, in which every part has a lognormal factor of its own.</summary>
internal static class PartsBenchmark
{
    private const int Systems = 60;
    private const double Hours = 30_000;
    private const double Rate = 1 / 6000.0;
    private const double Repair = 250;

    private static readonly Fleet Fleet = new Fleet("parts", ["a", "b", "c"], failsAt: 2)
    {
        Systems = Enumerable.Range(0, Systems).Select(system => $"s{system}").ToHashSet(),
    }.InElapsedTime();

    public static Task RunAsync()
    {
        int[] seeds = Seeds.From(8001, count: 40);
        Console.WriteLine($"{seeds.Length} seeds a fleet. The risk is that of each system with its worst part out.");
        Console.WriteLine(
            $"{"spread",7}{"load",6}{"parts found",13}{"claims",8}{"ratio",7}{"ratio holds",13}{"risk holds",12}"
        );
        foreach ((double spread, double load) in new[] { (0, 1), (0.5, 1), (1, 1), (1.0, 2.0) })
        {
            Trial[] trials = [.. seeds.AsParallel().Select(seed => Run(spread, load, new(seed)))];
            Console.WriteLine(
                $"{spread,7}{load,6}{trials.Count(trial => trial.Found),13}{trials.Count(trial => trial.Claims),8}"
                    + $"{Math.Exp(trials.Average(trial => Math.Log(trial.Load.Ratio!.Value))),7:F2}"
                    + $"{trials.Count(trial => trial.Load.Lower <= load && load <= trial.Load.Upper),13}"
                    + $"{trials.Average(trial => trial.Cover),12:P0}"
            );
        }

        return Task.CompletedTask;
    }

    private static Trial Run(double spread, double load, Random random)
    {
        var log = new FleetLog(Fleet);
        Dictionary<string, double[]> rates = Fleet
            .Systems.Order(StringComparer.Ordinal)
            .ToDictionary(
                system => system,
                _ => Fleet.Components.Select(_ => Rate * Math.Exp(spread * Normal.Sample(random, 0, 1))).ToArray()
            );
        foreach ((string system, double[] own) in rates)
        {
            log.AddRange(system, Simulate(own, load, random));
        }

        FleetHistory history = log.ToHistory(new Instant(Hours));
        IReadOnlyList<Baseline> baselines = Fleet.BaselinesAt(BaselineFit.None);
        var analysis = FleetAnalysis.Run(history, BaselineFit.None, new(Replicates: 1), default);
        var forecaster = Forecaster.Create(Fleet, baselines, history.Tally(baselines), analysis.Model);
        var profiler = new Profiler(Fleet, baselines, analysis.Model);
        bool Holds(SystemHistory system)
        {
            double[] own = rates[system.Name];
            SystemHealth health = profiler.HealthOf(system, history.AsOf);
            Scenario now = forecaster.ScenarioOf(health.State, history.AsOf, health)!;
            Risk risk = forecaster.Forecast(
                now with
                {
                    OutSet = ComponentSet.Empty.With(Array.IndexOf(own, own.Max())),
                }
            );
            double truth = 1 - Math.Exp(-load * (own.Sum() - own.Max()) * Fleet.Horizon);
            return risk.Lower <= truth && truth <= risk.Upper;
        }

        return new(
            analysis.Effects!.Parts is not null,
            EffectsBenchmark.IsClaim(analysis),
            analysis.Effects.LoadSharing,
            history.Systems.Average(system => Holds(system) ? 1 : 0)
        );
    }

    private static List<Event> Simulate(double[] rates, double load, Random random)
    {
        List<Event> events = [];
        HashSet<int> down = [];
        double[] byLevel = [1, load, 0];
        double RateOf(int part) => down.Contains(part) ? 1 / Repair : rates[part] * byLevel[down.Count];

        for (double now = 0; now < Hours;)
        {
            (double wait, int part) = Enumerable
                .Range(0, rates.Length)
                .Min(one => (-Math.Log(1 - random.NextDouble()) / RateOf(one), one));
            now += wait;
            events.Add(new(new(now), down.Contains(part) ? EventType.Replaced : EventType.Failed, part));
            down.SymmetricExceptWith([part]);
        }

        return events;
    }

    private sealed record Trial(bool Found, bool Claims, LoadSharingEffect Load, double Cover);
}
