using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using MathNet.Numerics;
using MathNet.Numerics.Integration;
using static EsosStream.Monitoring.Tests.Forecasts.Plant;

namespace EsosStream.Monitoring.Tests.Forecasts;

public sealed class RiskAtEstimatesTests
{
    [Theory]
    [InlineData(0.01)]
    [InlineData(0.7)]
    [InlineData(12)]
    public void Two_levels_of_constant_rates_are_two_exponential_waits(double horizon)
    {
        // Three at rate 1 wait at rate 3, then two at rate 4 wait at rate 8.
        Forecaster forecaster = Of(3, 2, horizon).Estimated((_, level) => level == 0 ? 1 : 4);

        AssertNear(
            1 - (((8 * Math.Exp(-3 * horizon)) - (3 * Math.Exp(-8 * horizon))) / 5),
            forecaster.RiskOf().AtEstimates,
            1e-9
        );
        AssertNear(1 - Math.Exp(-8 * horizon), forecaster.RiskOf([1]).AtEstimates, 1e-9);
        Assert.Null(forecaster.RiskOf().SimulationError);
    }

    [Fact]
    public void Equal_waits_are_an_Erlang_distribution()
    {
        // 3 x 2 = 2 x 3 = 1 x 6, where a sum over distinct rates would divide by zero.
        Forecaster forecaster = Of(3, 3, 0.5).Estimated((_, level) => 6.0 / (3 - level));

        AssertNear(1 - (Math.Exp(-3) * (1 + 3 + 4.5)), forecaster.RiskOf().AtEstimates, 1e-9);
    }

    [Theory]
    [InlineData(4, 3, 1e-9)]
    [InlineData(10, 7, 0.8)]
    [InlineData(14, 14, 3)]
    [InlineData(64, 3, 0.01)]
    public void Independent_components_follow_the_binomial_tail_exactly(int components, int failsAt, double horizon)
    {
        Risk risk = Of(components, failsAt, horizon).Estimated((_, _) => 1).RiskOf();

        AssertNear(BinomialTail(components, failsAt, -SpecialFunctions.Expm1(-horizon)), risk.AtEstimates, 1e-8);
        Assert.Null(risk.SimulationError?.AtEstimates);
    }

    [Theory]
    [InlineData(8, 0.001)]
    [InlineData(8, 0.3)]
    [InlineData(32, 0.8)]
    [InlineData(64, 0.5)]
    [InlineData(64, 2.3)]
    public void Sixty_four_ageing_components_are_simulated_within_the_stated_error(int failsAt, double horizon)
    {
        Risk risk = Of(64, failsAt, horizon, new Weibull(2)).Estimated((_, _) => 1).RiskOf(ages: new double[64]);

        double truth = BinomialTail(64, failsAt, -SpecialFunctions.Expm1(-horizon * horizon));
        double error = risk.SimulationError!.AtEstimates!.Value;
        Assert.InRange(error, truth * 1e-4, truth * 0.1);
        Assert.Equal(truth, risk.AtEstimates!.Value, 4 * error);
        Assert.Equal(truth, risk.Probability!.Value, 0.02 * truth);
    }

    [Fact]
    public void Simulation_follows_components_of_unlike_ages()
    {
        // Without load sharing, the number that fail is a sum of independent coins.
        double[] ages = [.. Enumerable.Range(0, 30).Select(component => 0.02 * component)],
            count = [1, .. new double[30]];
        foreach ((int component, double age) in ages.Index())
        {
            double fails = 1 - Math.Exp(-(1 + (component % 3)) * (Math.Pow(age + 0.2, 3) - Math.Pow(age, 3)));
            count =
            [
                .. count.Select(
                    (chance, failed) => (chance * (1 - fails)) + (failed > 0 ? count[failed - 1] * fails : 0)
                ),
            ];
        }

        Risk risk = Of(30, 9, 0.2, new Weibull(3)).Estimated((component, _) => 1 + (component % 3)).RiskOf(ages: ages);

        Assert.Equal(count[9..].Sum(), risk.AtEstimates!.Value, 4 * risk.SimulationError!.AtEstimates!.Value);
        AssertNear(count[9..].Sum(), risk.Probability, 0.06);
    }

    [Theory]
    [InlineData(1e-12, 1e3)]
    [InlineData(0.4, 1e12)]
    [InlineData(1e-30, 1e-20)]
    [InlineData(2, 40)]
    public void Rates_many_orders_apart_lose_no_digits(double slow, double fast)
    {
        Risk risk = Of(2, 2, 1).Estimated((_, level) => level == 0 ? slow / 2 : fast).RiskOf();

        double firstWait = -SpecialFunctions.Expm1(-slow),
            secondWait = 1 - Math.Exp(-fast);
        AssertNear(
            fast < 1e-6 ? slow * fast / 2 : ((fast * firstWait) - (slow * secondWait)) / (fast - slow),
            risk.AtEstimates,
            1e-7
        );
    }

    public static TheoryData<Baseline, double, Baseline, double> Pairs =>
        new()
        {
            { new Weibull(0.5, 3), 0, new Weibull(3, 2), 1.5 },
            { new Weibull(0.3, 9), 0, new Weibull(0.8, 2), 0 },
            { new Pareto(0.6), 0.2, new Exponential(0.3), 0 },
            { new Located(new Weibull(2), 1), 0.3, new Located(new Weibull(2), 1), 0.1 },
            { new Lognormal(0, 0.5), 0.1, new Gamma(2.5, 0.7), 4 },
        };

    [Theory]
    [MemberData(nameof(Pairs), DisableDiscoveryEnumeration = true)]
    public void An_ageing_pair_matches_the_integral_over_its_first_failure(
        Baseline left,
        double leftAge,
        Baseline right,
        double rightAge
    )
    {
        double[][] multipliers =
        [
            [0.5, 3],
            [0.8, 1.1],
        ];
        (Baseline Baseline, double Age)[] pair = [(left, leftAge), (right, rightAge)];
        double Hazard(int component, double time) =>
            pair[component].Baseline.Cumulative(pair[component].Age + time)
            - pair[component].Baseline.Cumulative(pair[component].Age);

        // In the first one's own cumulative hazard, the integrand is bounded.
        double FirstThenOther(int first, int other) =>
            NewtonCotesTrapeziumRule.IntegrateComposite(
                hazard =>
                {
                    double time =
                        pair[first].Baseline.AgeAt(pair[first].Baseline.Cumulative(pair[first].Age) + hazard)
                        - pair[first].Age;
                    double passed = Hazard(other, Math.Max(0, time));
                    return multipliers[first][0]
                        * Math.Exp(-(multipliers[first][0] * hazard) - (multipliers[other][0] * passed))
                        * (1 - Math.Exp(-multipliers[other][1] * (Hazard(other, 1) - passed)));
                },
                0,
                Hazard(first, 1),
                20_000
            );

        Risk risk = Of([left, right], 2, 1)
            .Estimated((component, level) => multipliers[component][level])
            .RiskOf(ages: [leftAge, rightAge]);

        double truth = FirstThenOther(0, 1) + FirstThenOther(1, 0);
        AssertNear(truth, risk.AtEstimates, 1e-5);
        AssertNear(truth, risk.Probability, 0.01);
    }

    [Fact]
    public void Four_families_match_the_share_of_simulated_systems_that_go_down()
    {
        const int Systems = 40_000;
        double[][] multipliers =
        [
            [1, 2, 5],
            [0.5, 0.5, 4],
            [1, 3, 3],
            [0.2, 1, 2],
        ];
        Fleet fleet = Of([new Weibull(0.7, 2), new Lognormal(0, 0.8), new Pareto(0.3), new Weibull(3)], 3, 0.6) with
        {
            Multipliers = multipliers,
        };
        double[] ends =
        [
            .. new FleetSimulator(fleet, Systems, Seed: 5)
                .History()
                .Systems.Select(system => system.Events[^1].Time.Ticks),
        ];

        Risk risk = fleet.Estimated((component, level) => multipliers[component][level]).RiskOf(ages: new double[4]);

        double share = ends.Average(end => end <= 0.6 ? 1 : 0);
        Assert.Equal(share, risk.AtEstimates!.Value, 4 * Math.Sqrt(share * (1 - share) / Systems));
        AssertNear(ends.Average(), risk.ExpectedTimeToFailure, 0.01);
    }

    [Fact]
    public void Components_age_until_the_time_of_the_forecast()
    {
        Forecaster forecaster = Of(1, 1, 1, new Weibull(2, 10)).Estimated((_, _) => 1);

        // Age 3 at tick 2 is age 8 at tick 7, and 0.9² - 0.8² = 0.17.
        AssertNear(
            1 - Math.Exp(-0.17),
            forecaster.Forecast(new(forecaster.Fleet.Design, Phase.Running, new(2), [], [3]), new(7))!.AtEstimates,
            1e-9
        );
    }

    [Fact]
    public void It_is_null_only_while_a_survivor_lacks_an_estimate()
    {
        Forecaster forecaster = Of(3, 2, 1)
            .Given((component, level) => (component, level) == (0, 1) ? default : new(1, 10));

        Assert.Null(forecaster.RiskOf().AtEstimates);
        Assert.Null(forecaster.RiskOf([1]).AtEstimates);
        AssertNear(1 - Math.Exp(-0.2), forecaster.RiskOf([0]).AtEstimates, 1e-9);
    }

    [Theory]
    [InlineData(true, 3)]
    [InlineData(false, 1)]
    public void Falling_rates_are_pooled_only_under_the_order_restriction(bool restricted, double rate)
    {
        Fleet fleet = Of(2, 2, 0.1) with { OrderRestricted = restricted };

        Risk risk = fleet.Given((_, level) => new(level == 0 ? 500_000 : 100_000, 100_000)).RiskOf([0]);

        AssertNear(1 - Math.Exp(-0.1 * rate), risk.AtEstimates, 1e-9);
        AssertNear(1 - Math.Exp(-0.1 * rate), risk.Probability, 0.002);
    }

    private static double BinomialTail(int trials, int least, double chance) =>
        Enumerable
            .Range(least, trials - least + 1)
            .Sum(count =>
                Math.Exp(SpecialFunctions.BinomialLn(trials, count) + (count * Math.Log(chance)))
                * Math.Pow(1 - chance, trials - count)
            );
}
