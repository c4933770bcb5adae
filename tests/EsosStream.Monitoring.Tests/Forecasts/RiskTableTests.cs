using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Forecasts;

/// <summary>The table is a second path to the risk, so it is held against the first.</summary>
public class RiskTableTests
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
