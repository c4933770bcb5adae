using EsosStream.Engine.Analysis;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Judging;
using EsosStream.Engine.Tests.Judging;
using EsosStream.Engine.Views;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Testing;
using static EsosStream.Engine.Tests.Judging.Examples;
using static EsosStream.Engine.Tests.Plant;

namespace EsosStream.Engine.Tests.Analysis;

public class EffectsTests
{
    private static readonly Fleet Stations = new("stations", ["a", "b", "c"], failsAt: 2)
    {
        Clock = FleetClock.Event,
        Baselines = [.. Enumerable.Repeat(new BaselineSpec(new Exponential(0.2)), 3)],
        Alerts = new() { Settle = TimeSpan.Zero, Horizon = 0.5 },
    };

    [Fact]
    public async Task Events_in_any_order_give_the_risks_of_a_file()
    {
        FleetEvent[] events = UnlikeStations();
        await using Plant plant = await StartAsync(Stations);
        FleetEvent[] shuffled = [.. events];
        new Random(1).Shuffle(shuffled);
        foreach (FleetEvent[] batch in shuffled.Chunk(400))
        {
            await plant.SendAsync(batch);
            await plant.AnalyseAsync();
        }

        var log = new FleetLog(Stations);
        Array.ForEach(events, e => log.Add(e.System, e.Event));
        FleetHistory history = log.ToHistory();
        var model = FittedModel.Of(history, default);
        Forecaster forecaster = model.Forecaster;
        Assert.True(forecaster.DependsOn.HasFlag(RiskInputs.History));
        Dictionary<string, SystemReport> served = await ListAsync(plant);
        foreach (SystemHistory system in history.Systems)
        {
            SystemHealth health = model.Profiler.HealthOf(system, history.AsOf);
            Risk risk = forecaster.Forecast(health.State, history.AsOf, health)!;
            SystemReport report = served[system.Name];
            Assert.Equal(health.Record, report.Record);
            Assert.Equal(health.Factor!.Ratio, report.Factor!.Ratio, 1e-6);
            Assert.Equal(risk.Probability!.Value, report.Risk!.Probability!.Value, 1e-6);
        }
    }

    [Fact]
    public async Task Between_fits_a_record_goes_on_from_its_profile()
    {
        FleetEvent[] events = UnlikeStations();
        await using Plant plant = await StartAsync(Stations);
        await plant.SendAsync(events[..^100]);
        await plant.AnalyseAsync();
        Assert.InRange(await plant.CountAsync("profiles"), 1, 11);

        await plant.SendAsync(events[^100..]);

        foreach ((string name, SystemReport listed) in await ListAsync(plant))
        {
            // A system's own page reads all of its events.
            SystemDetail detail = (await plant.View.SystemAsync(name, before: null, limit: 1, default))!;
            int failures = events.Count(e => e.System == name && e.Event.Type == EventType.Failed);
            Assert.Equal(failures, listed.Record!.Failures);
            Assert.Equal((detail.Record, detail.Factor), (listed.Record, listed.Factor));
        }
    }

    // A pooler's connections would otherwise all go to fits that each wait for one more.
    [Fact]
    public async Task A_fleet_too_large_to_keep_in_memory_is_fitted_on_two_connections()
    {
        const int Systems = 600;
        const int Each = 2 * (1 + (FleetEvents.MostKept / Systems / 2));
        await using Plant plant = await Plant.StartAsync(
            $"{await Servers.NewDatabaseAsync()};Maximum Pool Size=2",
            [Stations]
        );
        await plant.SendAsync(
            from system in Enumerable.Range(0, Systems)
            from step in Enumerable.Range(0, Each)
            select plant.Event(
                $"s{system}",
                step / 10.0,
                step % 2 == 0 ? EventType.Failed : EventType.Replaced,
                Stations.Components[0]
            )
        );

        Assert.True(await plant.Analyst.FitAsync(default));

        Assert.Equal(Systems, await plant.CountAsync("profiles"));
    }

    [Fact]
    public async Task Only_the_bad_lamp_pages_and_not_before_the_effects_are_fitted()
    {
        // Taken as alike, 130 failures in 1,100 hours would give all eleven a risk of 0.11.
        await using Plant plant = await StartAsync(Lamps);
        await plant.SendAsync(GoodLampsAndABadOne(plant));

        Assert.Empty(await plant.JudgeAsync(fits: false));
        Assert.Equal(RiskStep.WaitForFit, await plant.Risks.StepAsync(default));
        Assert.Equal(AnalysisStep.Fit, await plant.Analyst.NextAsync(default));
        Assert.Contains("not yet been fitted", (await ListAsync(plant))["bad"].Risk!.Reason);

        Alert alert = Assert.Single(await plant.JudgeAsync());
        Assert.Equal("bad SystemAtRisk Critical", Show([alert]));
        Assert.Matches(@"but fails \d+ times as often as a typical system", alert.Summary);
        Assert.InRange(1 - Math.Exp(-1.2), alert.Risk!.Lower!.Value, alert.Risk.Upper!.Value);
    }

    [Fact]
    public async Task Switching_the_effects_off_and_on_judges_every_system_again()
    {
        await using Plant plant = await StartAsync(Lamps);
        await plant.SendAsync(GoodLampsAndABadOne(plant));
        await plant.JudgeAsync();

        await using Plant off = await StartAsync(plant.Connection, [Lamps.Alike()]);
        List<Alert> alike = await off.JudgeAsync();
        Assert.Equal(11, alike.Count);
        Assert.All(alike, alert => Assert.Equal(Severity.Warning, alert.Severity));

        await using Plant on = await StartAsync(plant.Connection, [Lamps]);
        Assert.Empty(await on.JudgeAsync(fits: false));
        Assert.Equal(10, (await on.JudgeAsync()).Count(alert => alert.Status == AlertStatus.Resolved));
    }

    private static IEnumerable<FleetEvent> GoodLampsAndABadOne(Plant plant) =>
        Enumerable
            .Range(0, 10)
            .SelectMany(i => plant.Busy($"good{i}", 1, lastHour: 5 + (10 * i)))
            .Concat(plant.Busy("bad", 120));

    private static FleetEvent[] UnlikeStations() =>
        [
            .. new FleetSimulator(Stations, Systems: 12, Seed: 1)
            {
                Start = At(0),
                ObservationTime = 90,
                RepairTime = 0.3,
                Effects = new() { Spread = 0.9 },
            }.Events(),
        ];

    private static async Task<Dictionary<string, SystemReport>> ListAsync(Plant plant) =>
        (await plant.View.SystemsAsync("", condition: null, skip: 0, limit: 100, default)).Items.ToDictionary(system =>
            system.System
        );
}
