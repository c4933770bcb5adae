using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Forecasts;

public class ScenarioTests
{
    private static readonly Fleet Ageing = Plant.Of(3, failsAt: 2, horizon: 9, new Weibull(2));

    [Fact]
    public void Only_the_components_that_are_in_have_aged_since_the_last_event()
    {
        Scenario scenario = Scenario.Of(Ageing, Ageing.Running([1], [3, 4, 5]), new Instant(10))!;

        Assert.Equal(new Scenario(Ageing.Design, new ComponentSet(0b010), [13, 4, 15], Horizon: 9), scenario);
        Assert.Equal(new Scenario(Ageing.Design, ComponentSet.Empty, [13, 4, 15], Horizon: 9), scenario.Repairing(1));
        Assert.Equal(new Scenario(Ageing.Design, ComponentSet.Empty, [13, 0, 15], Horizon: 9), scenario.Replacing(1));
    }

    [Theory]
    [InlineData(Phase.Stopped)]
    [InlineData(Phase.Unseen)]
    public void A_system_that_does_not_run_has_none(Phase phase) =>
        Assert.Null(Scenario.Of(Ageing, new(Ageing.Design, phase, Instant.Epoch, [], [0, 0, 0]), Instant.Epoch));

    [Fact]
    public void Each_horizon_has_its_own_forecast()
    {
        Forecaster forecaster = Plant.Of(1, failsAt: 1, horizon: 1).Estimated((_, _) => 0.1);
        var scenario = new Scenario(forecaster.Fleet.Design, ComponentSet.Empty, [], Horizon: 1);

        Plant.AssertNear(1 - Math.Exp(-0.1), forecaster.Forecast(scenario).AtEstimates, 1e-9);
        Plant.AssertNear(1 - Math.Exp(-0.5), forecaster.Forecast(scenario with { Horizon = 5 }).AtEstimates, 1e-9);
    }
}
