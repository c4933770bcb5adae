using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Chains;

namespace EsosStream.Monitoring.Tests.Forecasts;

/// <summary>A single draw is a second path to a number, so it is held against the first.</summary>
public class SingleDrawTests
{
    private static readonly Scenario Kind = new(new Fleet("f", ["a", "b"], 2).Design, default, [], 1);

    [Theory]
    [InlineData("wear", Assumption.Nothing)]
    [InlineData("wear", Assumption.Repairs)]
    [InlineData("spread and season", Assumption.Nothing)]
    [InlineData("relapses", Assumption.Nothing)]
    public void Rough_risks_are_close_and_change_no_alert(string plant, Assumption assumption)
    {
        FleetHistory history = Simulated(plant, assumption);
        var model = FittedModel.Of(history, default);
        var rules = new SystemRules(history.Fleet, new(DateTime.UnixEpoch, history.AsOf));
        int rough = 0;
        foreach (SystemHealth health in history.Systems.Select(one => model.Profiler.HealthOf(one, history.AsOf)))
        {
            Assessment quick = rules.Assess(model.Advisor, health.State, SystemAlerts.None, health);
            Assessment full = rules.AssessBriefly(model.Advisor, health.State, health);

            AlertSettings settings = history.Fleet.Alerts;
            Assert.Equal(SystemRules.Band(settings, full.Deciding), SystemRules.Band(settings, quick.Deciding));
            if (quick.Probability != full.Probability)
            {
                rough++;
                Assert.InRange(quick.Probability!.Value / full.Probability!.Value, 0.85, 1.15);
                Assert.True(quick.Risk is null || quick.Risk.Lower is not null, "A message has the full forecast.");
            }
        }

        Assert.InRange(rough, 150, 600);
    }

    [Theory]
    [InlineData("wear")]
    [InlineData("spread and season")]
    public void A_fleets_totals_are_close_to_the_sum_of_every_draw_of_every_system(string plant)
    {
        FleetHistory history = Simulated(plant, Assumption.Nothing);
        var model = FittedModel.Of(history, default);
        (Scenario Scenario, double)[] kinds =
        [
            .. from system in history.Systems.Take(300)
            let health = model.Profiler.HealthOf(system, history.AsOf)
            let scenario = model.Advisor.ScenarioOf(health.State, history.AsOf, health)!
            select (
                scenario with
                {
                    Horizon = 2000,
                    Factor = scenario.Factor is { } own ? own with { Variance = 0 } : null,
                },
                1.0
            ),
        ];
        Totals[] each = Array.ConvertAll(kinds, kind => model.Forecaster.TotalsOf(kind.Scenario));

        Totals total = FleetTotals.Of(model.Forecaster, kinds, default);

        Assert.All(Enumerable.Range(0, total.Outages.Length), draw =>
        {
            Assert.Equal(1, total.Failures[1][draw] / each.Sum(one => one.Failures[1][draw]), 0.05);
            Assert.Equal(1, total.Outages[draw] / each.Sum(one => one.Outages[draw]), 0.1);
        });
        Assert.Equal(1, total.TimeDown.Sum() / each.Sum(one => one.TimeDown.Sum()), 0.03);
    }

    [Fact]
    public void A_cell_serves_after_eight_forecasts_and_until_one_disagrees()
    {
        var table = new RiskTable();
        for (int check = 0; check < 8; check++)
        {
            Assert.Null(table.Find(Kind, 0.005));
            table.Add(Kind, atMedians: 0.004, risk: 0.006);
        }

        Assert.Equal(0.0075, table.Find(Kind, 0.005)!.Value, 1e-15);
        Assert.Null(table.Find(Kind, 0.00003));
        Assert.Null(table.Find(Kind with { Horizon = 2 }, 0.005));
        Assert.Equal(2, Enumerable.Range(0, 200).Count(_ => table.Find(Kind, 0.005) is null));

        table.Add(Kind, atMedians: 0.004, risk: 0.007);

        Assert.Null(table.Find(Kind, 0.005));
    }

    private static FleetHistory Simulated(string plant, Assumption assumption)
    {
        var plain = new Fleet("pumps", ["a", "b", "c"], failsAt: 2);
        plain = plain with { Alerts = plain.Alerts with { Assume = assumption } };
        Fleet truth = plain with
        {
            Baselines = [.. plain.Components.Select(_ => new BaselineSpec(new Weibull(2.5, 12_000)))],
        };
        var simulator = new FleetSimulator(truth, 600, Seed: 41)
        {
            ObservationTime = 26_000,
            RepairTime = 500,
            Replace = true,
            Effects = plant switch
            {
                "spread and season" => new() { Spread = 0.7, Season = 0.8 },
                "relapses" => new() { Relapses = new(Ratio: 20, Fading: 300) },
                _ => new(),
            },
        };
        return simulator.History() with { Fleet = plain };
    }
}
