using System.Runtime.InteropServices;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Tests.Effects;

/// <summary>Recent trouble, against the truth that a fleet was made from. Times are in hours.</summary>
public class RecentTests
{
    private const double Life = 8000;
    private const double Horizon = 168;

    private static readonly Lazy<(FleetHistory History, FittedModel Model)> Servers = new(() =>
    {
        FleetHistory history = Simulated(
            parts: 1,
            systems: 200,
            ratio: 1,
            new() { Relapses = new(Ratio: 40, Fading: 60) }
        );
        return (history, FittedModel.Of(history, default));
    });

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    [InlineData(4000)]
    public void The_risk_after_a_repair_fades_as_the_hazard_does(double since)
    {
        // The integral of 1 + 39 exp(-t / 60) over the horizon.
        double hazard = Horizon + (39 * 60 * Math.Exp(-since / 60) * (1 - Math.Exp(-Horizon / 60)));

        Risk risk = RiskAfterRepair(since);

        Assert.InRange(risk.Probability!.Value / (1 - Math.Exp(-hazard / Life)), 0.75, 1.33);
    }

    [Fact]
    public void A_recent_repair_is_the_first_driver_until_it_has_faded()
    {
        Assert.Equal(
            ("recent", "c1", "c1 was repaired 3 h ago"),
            RiskAfterRepair(3).Drivers.Select(driver => (driver.Name, driver.Component, driver.Summary)).First()
        );
        Assert.Empty(RiskAfterRepair(4000).Drivers);
        Assert.Equal(RiskInputs.History | RiskInputs.Time, Servers.Value.Model.Advisor.DependsOn);
    }

    [Fact]
    public void A_stored_model_and_profile_give_the_same_risks()
    {
        (FleetHistory history, FittedModel model) = Servers.Value;
        var stored = new FittedModel(
            history.Fleet,
            model.Fit with
            {
                Effects = EffectsModel.Parse(model.Fit.Effects!.ToJson()),
            },
            model.Tallies
        );
        foreach (SystemHistory system in history.Systems.Take(20))
        {
            Span<Event> events = CollectionsMarshal.AsSpan(system.Events);
            string half = model
                .Profiler.Extend(model.Profiler.Begin(system.Name), events[..(events.Length / 2)])
                .ToJson();

            SystemHealth whole = model.Profiler.HealthOf(system, history.AsOf);
            SystemHealth resumed = stored.Profiler.HealthOf(
                system.Name,
                Profile.Parse(half, new(history.Fleet.Design)),
                events[(events.Length / 2)..],
                history.AsOf
            );

            Assert.Equal(
                model.Forecaster.Probability(whole.State, history.AsOf, whole)!.Value,
                stored.Forecaster.Probability(resumed.State, history.AsOf, resumed)!.Value,
                1e-12
            );
        }
    }

    [Fact]
    public void A_burst_is_not_taken_for_a_bad_system_or_a_wrong_baseline()
    {
        FleetAnalysis analysis = Analyse(Servers.Value.History);
        EffectsReport effects = analysis.Effects!;

        Assert.InRange(effects.Recent!.Ratio, 25, 60);
        Assert.InRange(effects.Systems!.Spread, 0, 0.25);
        Assert.False(analysis.Verdicts.Single(verdict => verdict.Topic == VerdictTopic.Baseline).Warning);
    }

    [Fact]
    public void A_system_that_fails_ten_times_as_often_is_not_taken_for_a_burst()
    {
        FleetHistory usual = Simulated(parts: 3, systems: 10, ratio: 1, new());
        Fleet worse = usual.Fleet with { Multipliers = [.. Enumerable.Repeat<double[]>([10 / Life, 10 / Life], 3)] };
        SystemHistory bad = new FleetSimulator(worse, 1, 12) { ObservationTime = 26_000, RepairTime = 250 }
            .History()
            .Systems.Single();
        FleetHistory history = usual with { Systems = [.. usual.Systems, bad with { Name = "bad" }] };

        EffectsReport effects = Analyse(history).Effects!;

        Assert.False(effects.Recent!.Shows);
        Assert.InRange(effects.Systems!.Spread, 0.5, 1.2);
    }

    [Theory]
    [InlineData(1, "The data do not show it")]
    [InlineData(2.5, "Yes")]
    public void Spells_of_trouble_neither_pass_for_load_sharing_nor_hide_it(double ratio, string verdict)
    {
        FleetAnalysis analysis = Analyse(
            Simulated(parts: 3, systems: 40, ratio, new() { Spells = new(6000, 600, 10) })
        );

        LoadSharingEffect load = analysis.Effects!.LoadSharing;
        Assert.InRange(ratio, load.Lower!.Value, load.Upper!.Value);
        Assert.True(load.Raw > 2 * ratio);
        Assert.Matches($"^{verdict}: .* inflated by recent trouble", analysis.Verdicts[0].Answer);
    }

    [Fact]
    public void A_fleet_without_it_reports_none_and_keeps_risks_that_do_not_move()
    {
        FleetHistory history = Simulated(parts: 3, systems: 40, ratio: 3, new());

        RecentEffect recent = Analyse(history).Effects!.Recent!;

        Assert.False(recent.Shows);
        Assert.InRange(1, recent.Lower, recent.Upper);
        Assert.False(FittedModel.Of(history, default).Advisor.DependsOn.HasFlag(RiskInputs.Time));
    }

    [Fact]
    public void A_pump_that_trips_and_resets_six_times_has_failed_once()
    {
        FleetHistory plant = Simulated(parts: 3, systems: 2, ratio: 2, new());
        Instant At(double seconds) => plant.AsOf - plant.Fleet.DurationOf(10 - (seconds / 3600));
        Risk RiskOfAnother(params (double From, double Until)[] outages)
        {
            List<Event> events = [new(At(-3600), EventType.Started)];
            events.AddRange(
                outages.SelectMany(one =>
                    (Event[])[new(At(one.From), EventType.Failed, 0), new(At(one.Until), EventType.Repaired, 0)]
                )
            );
            var model = FittedModel.Of(plant with { Systems = [.. plant.Systems, new("chattering", events)] }, default);
            SystemHealth other = model.Profiler.HealthOf(plant.Systems.First(), plant.AsOf);
            return model.Advisor.Forecast(other.State, plant.AsOf, other)!;
        }

        Risk once = RiskOfAnother((0, 22));
        Risk chattering = RiskOfAnother((0, 2), (4, 6), (8, 10), (12, 14), (16, 18), (20, 22));

        // Five more failures among some twenty would raise it by a quarter or more.
        Assert.Equal(1, chattering.Probability!.Value / once.Probability!.Value, 0.01);
        Assert.Equal(1, chattering.WithRepairs!.Probability / once.WithRepairs!.Probability, 0.01);
    }

    [Fact]
    public void A_log_that_has_gone_silent_keeps_its_risks_and_says_so()
    {
        FleetHistory heard = Simulated(parts: 1, systems: 300, ratio: 1, new());
        Risk RiskAt(Instant asOf) =>
            FittedModel
                .Of(heard with { AsOf = asOf }, default)
                .Forecaster.Forecast(new(heard.Fleet.Design, default, [], Horizon));

        Risk silent = RiskAt(heard.AsOf + heard.Fleet.DurationOf(2500));

        Assert.Equal(1, silent.Probability!.Value / (1 - Math.Exp(-Horizon / Life)), 0.2);
        Assert.Matches(@"^Hardly a failure has been recorded for 1\d\d days", silent.Reason);
        Assert.Null(RiskAt(heard.AsOf).Reason);
    }

    private static Risk RiskAfterRepair(double since)
    {
        (FleetHistory history, FittedModel model) = Servers.Value;
        Instant Ago(double hours) => history.AsOf - history.Fleet.DurationOf(hours);
        List<Event> events =
        [
            new(Ago(9000), EventType.Started),
            new(Ago(since + 48), EventType.Failed, 0),
            new(Ago(since), EventType.Repaired, 0),
        ];
        SystemHealth health = model.Profiler.HealthOf(new("s", events), history.AsOf);
        return model.Advisor.Forecast(health.State, history.AsOf, health)!;
    }

    private static FleetAnalysis Analyse(FleetHistory history) =>
        FleetAnalysis.Run(history, BaselineFit.None, new(Replicates: 1), default);

    private static FleetHistory Simulated(int parts, int systems, double ratio, TrueEffects effects)
    {
        double[] rates = parts == 1 ? [1 / Life] : [1 / Life, ratio / Life];
        var fleet = new Fleet("f", [.. Enumerable.Range(1, parts).Select(part => $"c{part}")], rates.Length)
        {
            Multipliers = [.. Enumerable.Repeat(rates, parts)],
            Alerts = new() { Horizon = Horizon },
        };
        return new FleetSimulator(fleet, systems, 11)
        {
            ObservationTime = 26_000,
            RepairTime = parts == 1 ? 48 : 250,
            Effects = effects,
        }.History();
    }
}
