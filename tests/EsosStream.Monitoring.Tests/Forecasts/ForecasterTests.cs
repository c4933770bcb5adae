using System.Text.Json;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using static EsosStream.Monitoring.Tests.Forecasts.Plant;

namespace EsosStream.Monitoring.Tests.Forecasts;

public sealed class ForecasterTests
{
    [Fact]
    public void With_nothing_known_there_is_a_reason_and_no_number()
    {
        Forecaster forecaster = Of(3, 2, 72).Given((_, _) => default);

        Risk risk = forecaster.RiskOf([0]);

        Assert.Equal(
            (null, null, null, null),
            (
                risk.Probability,
                risk.Lower,
                risk.Upper,
                forecaster.Probability(forecaster.Fleet.Running([0]), Instant.Epoch)
            )
        );
        Assert.StartsWith("Nothing is known yet", risk.Reason);
        Assert.Empty(risk.Repairs);
        Assert.Equal(1, forecaster.RiskOf([0, 1]).Probability);
        Assert.Null(
            forecaster.Forecast(new(forecaster.Fleet.Design, Phase.Stopped, Instant.Epoch, [], []), Instant.Epoch)
        );
    }

    [Fact]
    public void A_stated_rate_gives_a_new_fleet_a_forecast_of_its_size()
    {
        Forecaster forecaster = Of(3, 2, 72, new Exponential(1e-4)).WithStatedScales().Given((_, _) => default);

        // At the stated rate, two of three fail within 72 hours with a chance of about 3 x 0.0072².
        Risk risk = forecaster.RiskOf();
        Assert.InRange(risk.Probability!.Value, 1.5e-4, 1.5e-3);
        Assert.InRange(1.5e-4, risk.Lower!.Value, risk.Upper!.Value);
        Assert.Contains("stated rate", risk.Reason);
    }

    [Fact]
    public void Failures_overrule_a_stated_rate_that_is_a_thousand_times_wrong()
    {
        Risk risk = Of(2, 1, 1, new Exponential(1e-5))
            .WithStatedScales()
            .Estimated((_, _) => 1000, failures: 10)
            .RiskOf();

        AssertNear(0.0198, risk.Probability, 0.15);
    }

    [Fact]
    public void Time_without_a_failure_lowers_the_risk_but_never_to_zero()
    {
        double[] hours = [0.01, 1e3, 1e5, 1e7];

        Risk[] risks = Array.ConvertAll(hours, exposure =>
            Of(3, 2, 72).Given((_, level) => new(0, level == 0 ? exposure : 0)).RiskOf()
        );

        Assert.All(risks.Zip(risks[1..]), pair =>
            Assert.InRange(pair.Second.Probability!.Value, 1e-15, pair.First.Probability!.Value / 2)
        );
        Assert.All(risks, risk => Assert.StartsWith("No failure has been seen yet", risk.Reason));

        // A fleet that started a minute ago pages nobody, and claims nothing.
        Assert.InRange(risks[0].Probability!.Value, 0.001, new AlertSettings().Warning);
        Assert.InRange(risks[0].Upper!.Value, 0.99, 1);
    }

    [Fact]
    public void A_level_never_visited_is_no_safer_than_the_one_before_and_may_be_much_worse()
    {
        Risk risk = Of(3, 2, 1).Given((_, level) => level == 0 ? new(10_000, 1e7) : default).RiskOf([0]);

        // Two survivors at the rate 0.001 would give 0.002.
        AssertNear(0.002, risk.Lower, 0.05);
        Assert.InRange(risk.Probability!.Value, 0.003, 0.012);

        // The prior gives a rise of fivefold or more a chance of over 6%, and of eightfold over 3%.
        Assert.InRange(risk.Upper!.Value, 0.016, 0.1);
        Assert.Contains("extrapolated", risk.Reason);
    }

    [Fact]
    public void One_rate_alone_has_the_posterior_of_Jeffreys()
    {
        // Gamma(6.5, 100): the mean of 1 - exp(-10 rate) is 1 - 1.1^-6.5,
        // and the rate's quantiles are 5.009 / 200 and 24.736 / 200.
        Risk risk = Of(1, 1, 10).Given((_, _) => new(6, 100)).RiskOf();

        AssertNear(1 - Math.Pow(1.1, -6.5), risk.Probability, 0.03);
        AssertNear(1 - Math.Exp(-0.25045), risk.Lower, 0.08);
        AssertNear(1 - Math.Exp(-1.2368), risk.Upper, 0.05);
    }

    [Fact]
    public void A_component_that_has_not_failed_borrows_from_those_that_have()
    {
        // Only c0 is left, and its neighbours failed at the rate 0.1.
        Risk risk = Of(4, 4, 1).Given((component, _) => component == 0 ? new(0, 1) : new(20, 200)).RiskOf([1, 2, 3]);

        Assert.Equal(0, risk.AtEstimates);
        Assert.InRange(risk.Probability!.Value, 0.07, 0.2);
    }

    [Fact]
    public void The_probability_and_its_bounds_close_in_on_the_estimate()
    {
        foreach (long failures in (long[])[10, 1000, 100_000, 1_000_000_000])
        {
            Risk risk = Of(4, 3, 0.1)
                .Estimated((component, level) => component == 2 ? 0.1 * Math.Pow(9, level) : 1, failures)
                .RiskOf([3]);

            AssertNear(risk.AtEstimates!.Value, risk.Probability, 0.6 / Math.Sqrt(failures));
            Assert.InRange((risk.Upper - risk.Lower)!.Value / risk.AtEstimates.Value * Math.Sqrt(failures), 2, 6);
        }
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(3600)]
    public void The_time_unit_changes_nothing(double unit)
    {
        // Unscaled baselines, so that the multipliers of c0 and c1 are in different units.
        static Risk In(double unit) =>
            Of([new Weibull(2), new Exponential(), new Exponential()], 3, 0.2 * unit)
                .Given(
                    (component, level) => new(component + level, (3.0 - level) * Math.Pow(unit, component == 0 ? 2 : 1))
                )
                .RiskOf([2], [0.5 * unit, 0, 0]);

        (Risk plain, Risk scaled) = (In(1), In(unit));

        AssertNear(plain.Probability!.Value, scaled.Probability, 1e-6);
        AssertNear(plain.Upper!.Value, scaled.Upper, 1e-6);
        AssertNear(plain.ExpectedTimeToFailure!.Value * unit, scaled.ExpectedTimeToFailure, 1e-5);
    }

    [Fact]
    public void The_same_statistics_give_the_same_risk_and_close_ones_a_close_risk()
    {
        static Risk After(double hours) =>
            Of(4, 3, 0.1).Given((component, level) => new((component + level) % 4, (3.0 - level) + hours)).RiskOf([3]);

        Risk[] risks = [.. Enumerable.Range(0, 20).Select(step => After(step * 0.002))];

        Assert.Equal(JsonSerializer.Serialize(risks[0]), JsonSerializer.Serialize(After(0)));

        // Each step adds 0.1% to 0.2% of exposure; fresh random numbers would move the result by some 3%.
        Assert.All(risks.Zip(risks[1..]), pair =>
            AssertNear(pair.First.Probability!.Value, pair.Second.Probability, 0.007)
        );
    }

    [Fact]
    public void The_bounds_cover_the_truth_in_a_small_fleet_with_an_odd_component()
    {
        Fleet fleet = Of(4, 3, 0.1) with
        {
            Multipliers =
            [
                [1, 1, 1],
                [1, 1, 1],
                [0.5, 3, 6],
                [2, 2, 2],
            ],
        };
        IReadOnlyList<Baseline> baselines = fleet.BaselinesAt(BaselineFit.None);
        double truth = 1 - Math.Exp(-0.2);

        (Risk Risk, double PlugIn)[] samples =
        [
            .. Enumerable
                .Range(0, 120)
                .Select(seed => new FleetSimulator(fleet, 10, seed).History().Tally(baselines))
                .Select(tallies =>
                    (
                        Forecaster.Create(fleet, baselines, tallies).RiskOf([2, 3]),
                        1 - Math.Exp(-0.1 * ((tallies[0, 2].Rate ?? 0) + (tallies[1, 2].Rate ?? 0)))
                    )
                ),
        ];

        // The worst state of the hardest fleet: the two that are left take no notice of the load.
        Assert.InRange(
            samples.Average(sample => sample.Risk.Lower <= truth && truth <= sample.Risk.Upper ? 1 : 0),
            0.85,
            1
        );
        Assert.InRange(
            samples.Sum(sample => Math.Pow(sample.Risk.Probability!.Value - truth, 2))
                / samples.Sum(sample => Math.Pow(sample.PlugIn - truth, 2)),
            0,
            1
        );
    }

    [Fact]
    public void It_names_the_next_failure_the_best_repair_and_the_time_that_is_left()
    {
        double[] rates = [1, 2, 3, 4];
        Forecaster forecaster = Of(4, 3, 0.1).Estimated((component, _) => rates[component]);

        Risk risk = forecaster.RiskOf([1, 0]);

        // The survivors race at 3 against 4. With c0 back, two of the rates 1, 3 and 4 must strike.
        Assert.Equal("c3", risk.NextFailure!.Component);
        AssertNear(4.0 / 7, risk.NextFailure.Probability, 0.002);
        AssertNear(1.0 / 7, risk.ExpectedTimeToFailure, 0.002);
        Assert.Equal(["c0", "c1"], risk.Repairs.Select(repair => repair.Component));
        AssertNear(
            1 - Math.Exp(-0.4) - Math.Exp(-0.5) - Math.Exp(-0.7) + (2 * Math.Exp(-0.8)),
            risk.Repairs[0].Probability,
            0.002
        );
        Assert.Null(risk.Repairs[0].IfReplaced);
        Assert.Equal(
            risk.Probability,
            forecaster.RiskOf([0, 1, 2]).Repairs.Single(repair => repair.Component == "c2").Probability
        );
    }

    [Fact]
    public void A_replacement_is_new_and_a_repair_is_not()
    {
        Repair repair = Of(1, 1, 1, new Weibull(2, 10)).Estimated((_, _) => 1).RiskOf([0], [20]).Repairs.Single();

        AssertNear(1 - Math.Exp(-0.41), repair.Probability, 0.002);
        AssertNear(1 - Math.Exp(-0.01), repair.IfReplaced, 0.002);
    }

    [Fact]
    public void The_expected_time_is_found_for_many_components_and_null_where_it_is_unbounded()
    {
        AssertNear(
            Enumerable.Range(45, 20).Sum(left => 1.0 / left),
            Of(64, 20, 1).Estimated((_, _) => 1).RiskOf().ExpectedTimeToFailure,
            0.04
        );

        // From age 1, a Pareto life with the multiplier a lasts 1 / (a - 1) on average, if a is above 1.
        Fleet pareto = Of(1, 1, 1, new Pareto());
        AssertNear(0.5, pareto.Estimated((_, _) => 3).RiskOf(ages: [1]).ExpectedTimeToFailure, 0.01);
        Assert.Null(pareto.Estimated((_, _) => 0.9).RiskOf(ages: [1]).ExpectedTimeToFailure);
    }

    [Fact]
    public void Before_a_failure_free_age_the_risk_is_zero_and_the_wait_is_counted()
    {
        Risk risk = Of(2, 2, 1, new Located(new Exponential(), 500)).Estimated((_, _) => 1).RiskOf(ages: [100, 100]);

        Assert.Equal((0, 0), (risk.AtEstimates, risk.Upper));
        Assert.StartsWith("At these ages", risk.Reason);
        Assert.Equal(400 + 0.5 + 1, risk.ExpectedTimeToFailure!.Value, 0.05);
    }

    [Fact]
    public void A_risk_too_small_for_a_double_is_still_above_zero() =>
        Assert.InRange(Of(4, 4, 1e-100).Estimated((_, _) => 1).RiskOf().Probability!.Value, double.Epsilon, 1e-200);

    [Fact]
    public void Any_tallies_ages_and_baselines_give_ordered_finite_numbers()
    {
        var random = new Random(7);
        double Wide(double digits) => Math.Pow(10, digits * ((2 * random.NextDouble()) - 1));
        for (int round = 0; round < 90; round++)
        {
            double digits =
                round % 3 == 0 ? 1
                : round % 3 == 1 ? 8
                : 60;
            int components = round % 23 == 0 ? 16 : random.Next(1, 5),
                failsAt = random.Next(1, components + 1);
            Baseline[] kinds =
            [
                new Exponential(Wide(digits)),
                new Weibull(Wide(1.3), Wide(digits)),
                new Pareto(Wide(digits)),
                new Lognormal(0, Wide(1)),
                new Gamma(Wide(1)),
                new Located(new Weibull(2), 1),
            ];
            Fleet fleet = Of(random.GetItems(kinds, components), failsAt, Wide(digits)) with
            {
                OrderRestricted = round % 4 > 0,
            };
            Forecaster forecaster = (round % 5 < 2 ? fleet.WithStatedScales() : fleet).Given(
                (_, _) =>
                    new(random.Next(3) == 0 ? (long)Wide(6) : random.Next(2), random.Next(4) == 0 ? 0 : Wide(digits))
            );
            SystemState state = forecaster.Fleet.Running(
                [.. Enumerable.Range(0, random.Next(failsAt)).Select(component => (byte)component)],
                fleet.Ageing ? [.. fleet.Components.Select(_ => random.Next(2) * Wide(digits))] : []
            );

            Risk risk = forecaster.Forecast(state, Instant.Epoch)!;

            // Writing refuses NaN and infinity.
            string json = $"{round}: {JsonSerializer.Serialize(risk, Json.Options)}";
            double?[] rising = [0, risk.Lower, risk.Probability, risk.Upper, 1];
            Assert.True(
                risk.Probability is null ? risk.Reason is not null : rising.SequenceEqual(rising.Order()),
                json
            );
            Assert.Equal(risk.Probability, forecaster.Probability(state, Instant.Epoch));
        }
    }
}
