using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Effects;

/// <summary>Risks and verdicts on simulated stations with standby, against their exact risks.</summary>
internal static class StandbyBenchmark
{
    private static readonly Stations Mixed = new((1, 1), (2, 1), (2, 2));

    private static readonly (string Name, Stations Stations)[] Fleets =
    [
        .. from size in Mixed.Sizes
        from tied in (bool[])[true, false]
        select (
            $"{size.Duty} + {size.Spare}, {(tied ? "stamped alike" : "a minute later")}",
            new Stations(size) { Delay = tied ? 0 : Mixed.Delay }
        ),
        ("mixed, stamped alike", Mixed with { Delay = 0 }),
        ("mixed, a minute later", Mixed),
        ("mixed, in order", Mixed with { Turns = Turns.Order }),
        ("1 + 1, in order", new((1, 1)) { Turns = Turns.Order, Delay = 0 }),
        ("1 + 1, in order, load of 3", new((1, 1)) { Turns = Turns.Order, Load = 3 }),
        ("mixed, reported", Mixed with { Turns = Turns.Reported }),
        ("mixed, one year", Mixed with { Hours = 8760 }),
        ("mixed, rates differ ninefold", Mixed with { Factor = station => Math.Pow(3, ((station % 7) / 3.0) - 1) }),
        ("mixed, load sharing of 3", Mixed with { Load = 3 }),
    ];

    public static Task RunAsync()
    {
        int[] seeds = Seeds.From(7001, count: 60);
        Console.WriteLine(
            $"{seeds.Length} seeds a fleet of 28 stations; 5 to 12% of the calls fail. "
                + "Risks are of every station, at every level."
        );
        Console.WriteLine(
            $"{"fleet",-32}{"failures",9}{"claims",8}{"ratio holds",13}{"order warns",13}{"starts hold",13}"
                + $"{"cover, healthy",16}{"degraded",10}{"risk over truth",17}"
        );
        foreach ((int index, (string name, Stations stations)) in Fleets.Index())
        {
            Trial[] trials =
            [
                .. seeds
                    .AsParallel()
                    .Select(seed =>
                        Trial.Of(stations with { FailsToStart = 0.05 + (0.01 * (seed % 8)) }, seed + (index * 100_000))
                    ),
            ];
            Score[] scores = [.. trials.SelectMany(trial => trial.Scores)];
            double Cover(bool healthy) =>
                scores.Where(score => score.Healthy == healthy).Average(score => score.Holds ? 1 : 0);

            Console.WriteLine(
                $"{name,-32}{trials.Average(trial => trial.Failures),9:F0}{trials.Count(trial => trial.Claims),8}"
                    + $"{trials.Count(trial => trial.RatioHolds),13}{trials.Count(trial => trial.OrderWarns),13}"
                    + $"{trials.Count(trial => trial.StartsHold),13}"
                    + $"{Cover(healthy: true),16:P0}{Cover(healthy: false),10:P0}"
                    + $"{Math.Exp(scores.Average(score => Math.Log(score.Ratio))),17:F2}"
            );
        }

        Console.WriteLine("The targets are a cover of 88%, and without load sharing at most 1 claim in 15.");
        return Task.CompletedTask;
    }

    private sealed record Score(bool Healthy, bool Holds, double Ratio);

    private sealed record Trial(long Failures, bool Claims, bool StartsHold, Score[] Scores)
    {
        public bool RatioHolds { get; init; }

        public bool OrderWarns { get; init; }

        public static Trial Of(Stations stations, int seed)
        {
            FleetHistory history = stations.History(seed);
            Fleet fleet = history.Fleet;
            IReadOnlyList<Baseline> baselines = fleet.BaselinesAt(BaselineFit.None);
            TallyTable tallies = history.Tally(baselines);
            var analysis = FleetAnalysis.Run(history, BaselineFit.None, tallies, new(Replicates: 199), default);
            var forecaster = Forecaster.Create(fleet, baselines, tallies, analysis.Model);
            var profiler = new Profiler(fleet, baselines, analysis.Model);
            List<Score> scores = [];
            for (int station = 0; station < stations.Count; station++)
            {
                SystemHealth health = profiler.HealthOf(
                    history.Systems.First(one => one.Name == Stations.NameOf(station)),
                    history.AsOf
                );
                Scenario now = forecaster.ScenarioOf(health.State, history.AsOf, health)!;
                for (int outCount = 0; outCount < now.Design.Levels; outCount++)
                {
                    Risk risk = forecaster.Forecast(now with { OutSet = ComponentSet.FirstOf(outCount) });
                    double truth = stations.Risk(station, outCount);
                    scores.Add(
                        new(outCount == 0, risk.Lower <= truth && truth <= risk.Upper, risk.Probability!.Value / truth)
                    );
                }
            }

            StartEffect starts = analysis.Effects!.FailureToStart!;
            return new(
                tallies.Failures,
                EffectsBenchmark.IsClaim(analysis),
                starts.Lower <= stations.FailsToStart && stations.FailsToStart <= starts.Upper,
                [.. scores]
            )
            {
                RatioHolds =
                    analysis.Effects.LoadSharing.Lower <= stations.Load
                    && stations.Load <= analysis.Effects.LoadSharing.Upper,
                OrderWarns = analysis.Verdicts.Single(verdict => verdict.Topic == VerdictTopic.Order).Warning,
            };
        }
    }
}
