using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Repairs;
using MathNet.Numerics.Distributions;

namespace EsosStream.Monitoring.Tests.Decisions;

public sealed class DecisionTests
{
    private const int Failures = 3000;
    private const int NoneRepaired = 7;

    [Theory]
    [InlineData(2, 60, 1)]
    [InlineData(2, 20, 2)]
    [InlineData(3, 80, 3)]
    public void Each_answer_is_within_15_percent_of_the_Markov_chain(int failsAt, double meanRepair, int seed)
    {
        var plant = new RepairedPlant(failsAt, meanRepair);
        var random = new Random(seed);
        var asked = new Asked(
            plant.History(Failures, random, () => Exponential.Sample(random, 1 / meanRepair), spent: 5)
        );
        double Exact(int start, int kept, double hours) =>
            plant.Risks(start, kept).First(risk => risk.Time >= hours).Chance;
        double TimeTo(double chance) => plant.Risks(start: 2, NoneRepaired).First(risk => risk.Chance >= chance).Time;

        WhatIf withoutB = asked.WhatIf("whole", new(Out: ComponentSet.Of([1]), In: default, Horizon: 48));
        WhatIf asItIs = asked.WhatIf("hurt", new(Out: default, In: default, Horizon: 72));
        Outlook outlook = asked.Outlook(systems: 10, period: 1000);
        (double failures, double outages, double unavailability, int spares) = plant.Outlook(systems: 10, hours: 1000);

        AssertClose(
            ("what if", Exact(start: 2, NoneRepaired, 48), withoutB.Risk.Probability),
            ("what if, with repairs", Exact(start: 2, kept: 2, 48), withoutB.Risk.WithRepairs?.Probability),
            ("time to warning", TimeTo(0.05), withoutB.TimeToWarning),
            ("time to critical", TimeTo(0.2), withoutB.TimeToCritical),
            ("with repairs", Exact(start: 1, kept: 0, 72), asItIs.Risk.WithRepairs?.Probability),
            ("with repairs, none out", Exact(start: 0, kept: 0, 48), withoutB.Today.WithRepairs?.Probability),
            ("failures", failures, outlook.Failures?.Expected),
            ("outages", outages, outlook.Outages?.Expected),
            ("unavailability", unavailability, outlook.Unavailability?.Expected),
            ("spares", spares, outlook.Spares)
        );
    }

    // A repair that has dragged on is likely to drag on further, which a constant rate of repair would miss.
    [Theory]
    [InlineData(1, 4)]
    [InlineData(100, 5)]
    public void Lognormal_repairs_agree_with_a_simulation(double spent, int seed)
    {
        const int Runs = 10_000;
        var plant = new RepairedPlant(failsAt: 2, meanRepair: double.NaN);
        var random = new Random(seed);
        double Repair() => LogNormal.Sample(random, Math.Log(20), 1.2);
        double Rest() =>
            Enumerable.Repeat(0, int.MaxValue).Select(_ => Repair()).First(length => length > spent) - spent;
        var asked = new Asked(plant.History(Failures, random, Repair, spent));

        int wentDown = Enumerable
            .Range(0, Runs)
            .Count(_ => plant.Run(random, Repair, Rest(), 72).Any(move => plant.IsDown(move.State)));
        (double Time, int Part, int State)[][] periods =
        [
            .. Enumerable
                .Range(0, Runs)
                .Select(_ => plant.Run(random, Repair, double.PositiveInfinity, 1000).ToArray()),
        ];
        double timeDown = periods.Sum(moves =>
            moves
                .Select(
                    (move, i) =>
                        plant.IsDown(move.State) ? (i + 1 < moves.Length ? moves[i + 1].Time : 1000) - move.Time : 0
                )
                .Sum()
        );
        Outlook outlook = asked.Outlook(systems: 1, period: 1000);

        AssertClose(
            (
                "with repairs",
                (double)wentDown / Runs,
                asked.WhatIf("hurt", new(default, default, 72)).Risk.WithRepairs?.Probability
            ),
            (
                "failures",
                periods.Average(moves => moves.Count(move => (move.State >> move.Part & 1) == 1)),
                outlook.Failures?.Expected
            ),
            (
                "outages",
                periods.Average(moves => moves.Count(move => plant.IsDown(move.State))),
                outlook.Outages?.Expected
            ),
            ("unavailability", timeDown / Runs / 1000, outlook.Unavailability?.Expected)
        );
    }

    [Fact]
    public void The_backtest_finds_the_risk_with_repairs_true_and_the_other_too_high()
    {
        var random = new Random(6);
        FleetHistory history = new RepairedPlant(failsAt: 2, 10).History(
            Failures,
            random,
            () => Exponential.Sample(random, 0.1),
            spent: 1
        );

        RepairScore score = Backtest.Run(history, [], _ => { }, default).WithRepairs!;

        AssertClose(("outages", score.Outages, score.Expected));
        Assert.InRange(score.Brier, 0, 0.9 * score.BrierWithoutRepairs);
    }

    [Fact]
    public void Open_outages_count_for_as_long_as_they_have_lasted_and_planned_work_does_not_count()
    {
        var log = new FleetLog(new Fleet("f", ["a", "b"], failsAt: 2).InElapsedTime());
        for (int system = 0; system < 100; system++)
        {
            log.Add($"work-{system}", new(new(1), EventType.Removed, 0));
            log.Add($"work-{system}", new(new(1.5), EventType.Repaired, 0));
            log.Add($"open-{system}", new(new(80), EventType.Failed, 0));
            log.Add($"s{system}", new(new(10), EventType.Failed, 0));
            log.Add($"s{system}", new(new(system < 60 ? 14 : 50), EventType.Repaired, 0));
        }

        TimeToRepair times = RepairRecord.Of(log.ToHistory(new Instant(100))).Summary;

        // Of those that ended, most took 4 hours. Of all 200, only 30% were back by then, and the rest took 40.
        Assert.Equal((100, 100), (times.Repaired, times.Open));
        Assert.InRange(times.Median!.Value, 37, 43);
    }

    // The worked example of the Python library "reliability": Weibull(2.5, 1000), with costs of 1 and 5.
    [Fact]
    public void The_replacement_age_is_that_of_the_textbook()
    {
        static IEnumerable<(double, double)> Life(double shape) =>
            Enumerable
                .Range(0, 10_000)
                .Select(step => (5.0, Math.Pow((step + 1) / 200.0, shape) - Math.Pow(step / 200.0, shape)));

        AgeReplacement best = AgeReplacement.Best(Life(2.5), planned: 1, failure: 5)!;

        Assert.Equal(493.05, best.Age, tolerance: 3);
        Assert.Equal(0.003462, best.Cost, tolerance: 5e-6);
        Assert.Null(AgeReplacement.Best(Life(1), planned: 1, failure: 5));
    }

    [Fact]
    public void That_age_is_found_from_a_log_of_such_parts()
    {
        var random = new Random(7);
        Fleet fleet = new Fleet("f", ["a"], failsAt: 1) { Costs = new(Planned: 1, Failure: 5) }.InElapsedTime();
        var log = new FleetLog(fleet);
        for (int system = 0; system < 100; system++)
        {
            for (
                double hour = Weibull.Sample(random, 2.5, 1000);
                hour < 27_000;
                hour += 1 + Weibull.Sample(random, 2.5, 1000)
            )
            {
                log.Add($"s{system}", new(new(hour), EventType.Failed, 0));
                log.Add($"s{system}", new(new(hour + 1), EventType.Replaced, 0));
            }
        }

        ReplacementAge? found = new Asked(log.ToHistory(new Instant(27_000)))
            .Outlook(systems: 1, period: 100, "s0")
            .Components[0]
            .Replacement;

        AssertClose(("age", 493.05, found?.Age), ("cost", 0.003462, found?.Cost));
    }

    private static void AssertClose(params (string Name, double Truth, double? Answer)[] figures)
    {
        string[] lines = Array.ConvertAll(figures, one =>
            $"{one.Name}: {one.Answer / one.Truth:0.000} of {one.Truth:G4}"
        );
        TestContext.Current.TestOutputHelper?.WriteLine(string.Join("; ", lines));
        Assert.Empty(lines.Where((_, i) => !(Math.Abs((figures[i].Answer / figures[i].Truth ?? 0) - 1) < 0.15)));
    }

    private sealed class Asked(FleetHistory history)
    {
        private readonly FittedModel model = FittedModel.Of(history, default);

        public WhatIf WhatIf(string system, Supposition supposed) =>
            Monitoring.Decisions.WhatIf.Of(model.Advisor, Of(system), Of(system).State, history.AsOf, supposed);

        public Outlook Outlook(int systems, double period, string like = "whole") =>
            Monitoring.Decisions.Outlook.Of(
                model.Advisor,
                [(Of(like).State, Of(like))],
                systems,
                history.AsOf,
                period,
                default
            );

        private SystemHealth Of(string name) =>
            model.Profiler.HealthOf(history.Systems.Single(system => system.Name == name), history.AsOf);
    }
}
