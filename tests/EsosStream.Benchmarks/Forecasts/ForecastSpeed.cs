using System.Diagnostics;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Benchmarks.Forecasts;

/// <summary>What it costs, on one thread, to take in new statistics and to judge a fleet's systems again.</summary>
internal static class ForecastSpeed
{
    public static Task RunAsync()
    {
        Console.WriteLine(
            $"{"fleet",-34} {"systems",8} {"states",7} {"new statistics",15} {"judge all",10} {"by table",10} {"full forecast",14}"
        );
        Baseline constant = new Exponential(0.001),
            ageing = new Weibull(2, 1000);
        Measure(4, 3, constant, 1_000);
        Measure(4, 3, constant, 100_000);
        Measure(3, 2, ageing, 100_000);
        Measure(4, 3, ageing, 100_000);
        Measure(8, 4, ageing, 1_000);
        Measure(64, 3, constant, 200);
        Measure(64, 8, ageing, 50);
        Measure(64, 64, constant, 20);
        return Task.CompletedTask;
    }

    private static void Measure(int components, int failsAt, Baseline baseline, int systems)
    {
        Fleet fleet = new Fleet("fleet", [.. Enumerable.Range(1, components).Select(number => $"c{number}")], failsAt)
        {
            Baselines = [.. Enumerable.Repeat(new BaselineSpec(baseline), components)],
        }.InElapsedTime();
        IReadOnlyList<Baseline> baselines = fleet.BaselinesAt(BaselineFit.None);
        TallyTable tallies = new FleetSimulator(fleet, 50, Seed: 1).History().Tally(baselines);

        // One system in five has a component out, and every component has its own age.
        var random = new Random(1);
        SystemState[] states =
        [
            .. Enumerable
                .Range(0, systems)
                .Select(system => new SystemState(
                    fleet.Design,
                    Phase.Running,
                    Instant.Epoch,
                    system % 5 == 4 ? [(byte)random.Next(components)] : [],
                    fleet.Ageing ? [.. baselines.Select(_ => 1500 * random.NextDouble())] : []
                )),
        ];
        SystemState[] distinct = [.. states.DistinctBy(state => (state.OutSet, state.AgeTicks.Sum()))];
        SystemState[] sample = [.. distinct.Take(components > 4 ? 10 : 1000)];

        (double create, double judge, double forecast) = (double.MaxValue, double.MaxValue, double.MaxValue);
        double tabled = double.MaxValue;
        for (var total = Stopwatch.StartNew(); total.Elapsed.TotalSeconds < 2;)
        {
            var watch = Stopwatch.StartNew();
            var forecaster = Forecaster.Create(fleet, baselines, tallies);
            create = Math.Min(create, Lap(watch));
            Array.ForEach(states, state => forecaster.Probability(state, Instant.Epoch));
            judge = Math.Min(judge, Lap(watch));
            Array.ForEach(states, state =>
                forecaster.RoughPointAt(forecaster.ScenarioOf(state, Instant.Epoch, null)!, below: 1)
            );
            tabled = Math.Min(tabled, Lap(watch));
            Array.ForEach(sample, state => forecaster.Forecast(state, Instant.Epoch));
            forecast = Math.Min(forecast, Lap(watch) / sample.Length);
        }

        string name = $"{components} {(fleet.Ageing ? "ageing" : "constant")}, down at {failsAt}";
        Console.WriteLine(
            $"{name,-34} {systems,8} {distinct.Length,7} {create,12:F1} ms {judge,7:F1} ms {tabled,7:F1} ms {forecast,11:F2} ms"
        );
    }

    private static double Lap(Stopwatch watch)
    {
        double milliseconds = watch.Elapsed.TotalMilliseconds;
        watch.Restart();
        return milliseconds;
    }
}
