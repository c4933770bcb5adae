using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using static EsosStream.Monitoring.Tests.Forecasts.Plant;

namespace EsosStream.Monitoring.Tests.Forecasts;

public sealed class PriorTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(10)]
    public void With_no_data_a_rate_lies_about_the_stated_one_as_its_error_factor_says(double errorFactor)
    {
        Fleet fleet = Of(1, 1, horizon: 1) with
        {
            Prior = new() { Mtbf = 25_000, ErrorFactor = errorFactor },
        };

        Risk risk = fleet.Given((_, _) => default).RiskOf();

        // The bounds are 1.96 deviations out, where the error factor is 1.645.
        AssertNear(25_000, risk.ExpectedTimeToFailure, 0.15);
        AssertNear(Math.Pow(errorFactor, 1.96 / 1.645), Math.Sqrt(risk.Upper!.Value / risk.Lower!.Value), 0.3);
        Assert.Null(risk.AtEstimates);
        Assert.EndsWith("mainly on the prior's mtbf.", risk.Reason);
    }

    [Fact]
    public void A_stated_life_is_the_mean_life_of_a_part_that_wears() =>
        AssertNear(
            500,
            (Of(1, 1, 1, new Weibull(3)) with { Prior = new() { Mtbf = 500 } })
                .Given((_, _) => default)
                .RiskOf(ages: [0])
                .ExpectedTimeToFailure,
            0.06
        );

    [Fact]
    public void Data_overrule_a_prior_that_is_thirty_times_wrong()
    {
        Fleet fleet = Of(2, 2, horizon: 1) with
        {
            Prior = new() { Mtbf = 30_000, LoadSharing = 10 },
        };

        Risk risk = fleet.Estimated((_, _) => 0.001, failures: 50).RiskOf([0]);

        AssertNear(0.001, risk.Probability, 0.15);
        Assert.Null(risk.Reason);
    }

    [Fact]
    public void Stated_load_sharing_holds_until_a_system_has_run_degraded()
    {
        Fleet fleet = Of(2, 2, horizon: 1) with { Prior = new() { LoadSharing = 4 } };

        Risk risk = fleet.Given((_, level) => level == 0 ? new(1000, 1e6) : default).RiskOf([0]);

        AssertNear(250, risk.ExpectedTimeToFailure, 0.25);
        Assert.EndsWith("loadSharing.", risk.Reason);
    }

    [Fact]
    public void A_stated_chance_of_failing_to_start_replaces_the_usual_one()
    {
        Fleet pair = Of(2, 2, horizon: 1e-3);
        pair = pair with
        {
            Design = pair.Design with { Duty = 1 },
            Prior = new() { FailureToStart = 0.2, ErrorFactor = 1.2 },
        };

        AssertNear(1e-3 * 0.2, pair.Estimated((_, _) => 1).RiskOf().Probability, 0.03);
    }

    [Fact]
    public void Systems_have_their_own_stated_lives_and_repair_times_from_the_first_day()
    {
        Dictionary<string, SystemSpec> specs = new()
        {
            ["weak"] = new() { Mtbf = 10_000, Mttr = 1 },
            ["strong"] = new() { Mtbf = 40_000, Mttr = 10 },
        };
        var log = new FleetLog(
            Of(2, 2, horizon: 1000) with
            {
                Specs = specs,
                Prior = new StatedPrior { ErrorFactor = 1.1 }.Among([.. specs.Values]),
            }
        );
        log.Add("weak", new(new(0), EventType.Removed, 0));
        log.Add("strong", new(new(0), EventType.Removed, 0));
        FleetHistory history = log.ToHistory(new Instant(0));
        var model = FittedModel.Of(history, default);
        Risk RiskOf(string name)
        {
            var health = model.Profiler.HealthOf(history.Systems.Single(one => one.Name == name), history.AsOf);
            return model.Advisor.Forecast(health.State, history.AsOf, health)!;
        }

        (Risk weak, Risk strong) = (RiskOf("weak"), RiskOf("strong"));

        // A quarter of the rate, for ten times as long.
        AssertNear(4, strong.ExpectedTimeToFailure / weak.ExpectedTimeToFailure, 0.01);
        AssertNear(2.5, strong.WithRepairs!.Probability / weak.WithRepairs!.Probability, 0.2);
        Assert.Equal(0, model.Advisor.Repairs.Summary.Repaired);
    }
}
