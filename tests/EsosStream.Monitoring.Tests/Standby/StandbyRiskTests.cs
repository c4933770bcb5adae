using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Tests.Forecasts;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Chains;
using EsosStream.Statistics.Forecasting;
using EsosStream.Testing;
using Rota = EsosStream.Statistics.Forecasting.Standby;

namespace EsosStream.Monitoring.Tests.Standby;

/// <summary>The solvers, at multipliers that are known.</summary>
public class StandbyRiskTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_cold_pair_goes_down_at_its_second_failure_or_at_a_failed_start(bool inOrder)
    {
        // One pump runs at any time. It fails once with 0.3 e^-0.3, and then the other starts 9 times in 10.
        double expected = 1 - Math.Exp(-0.3) - (0.9 * 0.3 * Math.Exp(-0.3));
        Survivors pair = Of(2, depth: 2, new(1, inOrder, 0), failsToStart: 0.1);

        Plant.AssertNear(expected, Exact(pair, [1, 1], 0.3), 1e-9);
        (Hazards hazards, Chain chain) = ChainOf(pair, Rates([1, 1], 2), horizon: 1);
        Plant.AssertNear(1.9, chain.MeanTime(StepCutter.Lifetime(hazards, Rates([1, 1], 2), 1)), 1e-3);
    }

    [Fact]
    public void A_standby_that_fails_while_it_waits_calls_on_nobody()
    {
        // The lead fails at 2, and the standby at 3 when it runs and at half that while it waits. Up at t = 1 are:
        // neither failed, e^-3.5; the lead first, 2 × 0.8 (e^-3 - e^-3.5) / 0.5; the standby first, e^-2 - e^-3.5.
        double up = Math.Exp(-3.5) + (3.2 * (Math.Exp(-3) - Math.Exp(-3.5))) + Math.Exp(-2) - Math.Exp(-3.5);

        Plant.AssertNear(
            1 - up,
            Exact(Of(2, depth: 2, new(1, InOrder: true, 0.5), failsToStart: 0.2), [2, 3], 1),
            1e-9
        );
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.5)]
    [InlineData(20)]
    public void Failed_starts_follow_each_other_while_spares_last(double horizon)
    {
        var stations = new Stations((2, 2)) { Rate = horizon / Stations.Horizon, FailsToStart = 0.3 };

        Plant.AssertNear(
            stations.Risk(0, 0),
            Exact(Of(4, depth: 3, new(2, false, 0), 0.3), [1, 1, 1, 1], horizon),
            1e-3
        );
    }

    [Theory]
    [InlineData(false, 0.001)]
    [InlineData(false, 0.4)]
    [InlineData(true, 0.001)]
    [InlineData(true, 0.4)]
    public void Simulation_agrees_with_the_exact_chain(bool inOrder, double horizon)
    {
        double[] rates = [1, 4, 0.5, 2, 3, 0.2];
        Survivors survivors = Of(6, depth: 5, new(2, inOrder, 0.2), failsToStart: 0);
        Multipliers multipliers = Rates(rates, 5);
        Hazards hazards = ChainOf(survivors, multipliers, horizon).Hazards;

        Chance simulated = new SimulatedChain(
            hazards,
            multipliers,
            Timetable.Until(horizon, [], hazards, multipliers, 1e-3)
        ).Risk(budget: 400_000);

        Assert.InRange(simulated.Error!.Value / simulated.Value, 0, 0.02);
        Assert.Equal(Exact(survivors, rates, horizon), simulated.Value, 4 * simulated.Error.Value);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Like_standbys_in_one_pool_give_the_risk_of_the_whole_chain(bool inOrder)
    {
        double[] rates = [1, 1, 1, 1, 1, 1];
        Survivors survivors = Of(6, depth: 5, new(2, inOrder, 0.2), failsToStart: 0.15);

        Plant.AssertNear(Exact(survivors, rates, 0.4), Exact(survivors, rates, 0.4, pools: "aaaaaa"), 1e-9);
    }

    [Theory]
    [InlineData(1, 0, 0.1, 1.02)]
    [InlineData(1, 1, 0.1, 1.02)]
    // With everything new, the lead fails later in the horizon than is assumed, so the risk errs high.
    [InlineData(0, 0, 0.3, 1.5)]
    [InlineData(0, 0, 1.5, 1.3)]
    public void A_cold_standby_ages_only_once_it_runs(double leadAge, double spareAge, double horizon, double most)
    {
        // The lead fails at t, and the spare within what is left. Both have H(age) = age².
        const int Steps = 10_000;
        double Failed(double age, double time) => 1 - Math.Exp((age * age) - Math.Pow(age + time, 2));
        double expected = Enumerable
            .Range(0, Steps)
            .Sum(step =>
                (Failed(leadAge, horizon * (step + 1) / Steps) - Failed(leadAge, horizon * step / Steps))
                * Failed(spareAge, horizon * (Steps - step - 0.5) / Steps)
            );
        var pair = new Survivors([new Weibull(2), new Weibull(2)], [leadAge, spareAge], 0, 2)
        {
            Standby = new(1, true, 0),
        };

        Assert.InRange(Exact(pair, [1, 1], horizon) / expected, 0.98, most);
    }

    [Fact]
    public void The_estimates_of_a_component_that_cannot_run_are_not_needed()
    {
        Fleet fleet = Plant.Of(2, failsAt: 2, horizon: 1);
        fleet = fleet with { Design = fleet.Design with { Duty = 1, Turns = Turns.Order } };

        // The spare has never run beside the lead.
        Risk risk = fleet
            .Given((component, level) => (component, level) == (1, 0) ? default : new(1000, 1000))
            .RiskOf();

        Plant.AssertNear(1 - (2 / Math.E), risk.AtEstimates, 1e-9);
        Assert.EndsWith("mostly an assumed 5%.", risk.Reason);
    }

    private static Survivors Of(int count, int depth, Rota rota, double failsToStart) =>
        new([.. Enumerable.Repeat(new Exponential(), count)], [], 0, depth)
        {
            Standby = rota,
            Starts = StartChances.Exactly(failsToStart),
        };

    private static Multipliers Rates(double[] rates, int levels) =>
        new(1, rates.Length, levels, (_, component, _) => rates[component]);

    private static (Hazards Hazards, Chain Chain) ChainOf(
        Survivors survivors,
        Multipliers multipliers,
        double horizon,
        string? pools = null
    )
    {
        var hazards = new Hazards(survivors, () => multipliers, horizon);
        return (
            hazards,
            new(hazards, Lattice.Of(Shape.Of(survivors, goesOn: false) with { Pools = pools }), multipliers, 1e-13)
        );
    }

    private static double Exact(Survivors survivors, double[] rates, double horizon, string? pools = null)
    {
        Multipliers multipliers = Rates(rates, survivors.Levels);
        (Hazards hazards, Chain chain) = ChainOf(survivors, multipliers, horizon, pools);
        return chain.Risks(Timetable.Until(horizon, [], hazards, multipliers, 1e-8), [(0, horizon)])[0][0];
    }
}
