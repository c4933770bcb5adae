using EsosStream.Engine.Analysis;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Housekeeping;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Engine.Tests.Analysis;

public class RefitTests
{
    private static readonly Fleet Fans = new("fans", ["a", "b"], failsAt: 2)
    {
        Clock = FleetClock.Event,
        Alerts = new() { Settle = TimeSpan.Zero },
    };
    private static readonly Fleet Fitted = Fans with
    {
        Baselines = [.. Enumerable.Repeat(new BaselineSpec(new Weibull(1)) { FitShape = true }, 2)],
    };

    [Fact]
    public async Task Refits_while_events_keep_coming_leave_the_statistics_of_a_clean_fold()
    {
        await using Plant plant = await Plant.StartAsync(Fitted);
        var random = new Random(3);
        FleetEvent[] events = RandomLog.Events(random, Fitted, 3000, 30);
        var ingest = Task.Run(async () =>
        {
            foreach (FleetEvent[] batch in RandomLog.Batches(random, events, 60))
            {
                await plant.SendAsync(batch);
            }
        });

        // Checked after each, since the next refit would hide a slip.
        double shape = 1;
        do
        {
            await Refit.ApplyAsync(
                plant.Store,
                new(
                    await plant.Store.ReadAsync(Fitted, default),
                    FleetFit.None with
                    {
                        Baselines = new([shape += 0.01, shape], null, null),
                    }
                ),
                default
            );
            Assert.Empty((await Verification.RunAsync(plant.Store, Fitted, _ => { }, default)).Differences);
        } while (!ingest.IsCompleted);

        await ingest;
        Assert.Equal(shape, (await plant.ModelAsync()).Fitted.Baselines.Shapes![0]);
        await plant.AssertHoldsAsync(events);
    }

    [Fact]
    public async Task The_analyst_fits_the_shape_once_and_rebuilds_the_statistics_to_match()
    {
        await using Plant plant = await Plant.StartAsync(Fitted);
        Fleet truth = Fans with { Baselines = [.. Enumerable.Repeat(new BaselineSpec(new Weibull(2, 10)), 2)] };
        FleetEvent[] events =
        [
            .. new FleetSimulator(truth, 400, Seed: 5) { Start = Plant.At(0) }
                .Events()
                .Select(e => e with { Fleet = Fitted }),
        ];
        await plant.SendAsync(events);

        await plant.AnalyseAsync();

        // The standard error of a shape from 800 failures is about 0.78 * 2 / sqrt(800) = 0.055.
        FleetModel model = await plant.ModelAsync();
        Assert.InRange(model.Fitted.Baselines.Shapes![0]!.Value, 1.8, 2.2);
        Assert.NotNull((await plant.View.EstimatesAsync(withHistories: false, default)).Tests!.Homogeneity.PValue);
        await plant.AssertHoldsAsync(events);
        Assert.Equal(AnalysisStep.UpToDate, await plant.Analyst.NextAsync(default));
    }

    [Fact]
    public async Task Hazards_that_fall_with_the_level_fire_OrderViolated_until_the_restriction_is_dropped()
    {
        await using Plant plant = await Plant.StartAsync(Fans);
        Fleet truth = Fans with
        {
            Multipliers =
            [
                [1, 0.2],
                [1, 0.2],
            ],
        };
        await plant.SendAsync(
            new FleetSimulator(truth, 100, Seed: 1) { Start = Plant.At(0) }
                .Events()
                .Select(e => e with { Fleet = Fans })
        );

        Alert firing = Assert.Single(await plant.AnalyseAsync());
        await using Plant free = await Plant.StartAsync(plant.Connection, [Fans with { OrderRestricted = false }]);
        Alert resolved = Assert.Single(await free.AnalyseAsync());

        Assert.Equal((AlertName.OrderViolated, AlertStatus.Firing, null), (firing.Name, firing.Status, firing.System));
        Assert.Contains("orderRestricted: false", firing.Summary);
        Assert.Equal((AlertStatus.Resolved, firing.StartsAt), (resolved.Status, resolved.StartsAt));
    }

    [Fact]
    public async Task A_burst_of_failures_fires_HazardShift_for_its_component_and_calm_resolves_it()
    {
        await using Plant plant = await Plant.StartAsync(Fans);
        IEnumerable<FleetEvent> Outages(string component, double from, double to, double every) =>
            Enumerable
                .Range(0, (int)((to - from) / every))
                .SelectMany(i =>
                    new[]
                    {
                        plant.Event($"s{i % 20}", from + (i * every), EventType.Failed, component),
                        plant.Event($"s{i % 20}", from + (i * every) + 0.01, EventType.Repaired, component),
                    }
                );

        // Each fails every 100 hours across the fleet, and then b every hour.
        await plant.SendAsync([
            .. Enumerable.Range(0, 20).Select(i => plant.Event($"s{i}", -9000, EventType.Started)),
            .. Outages("a", -8950, -4000, 100),
            .. Outages("b", -8900, -4000, 100),
            .. Outages("b", -4000, -3980, 1),
        ]);
        Alert firing = Assert.Single(await plant.AnalyseAsync());
        await plant.SendAsync([.. Outages("a", -3950, 50, 100), .. Outages("b", -3900, 0, 100)]);
        Alert resolved = Assert.Single(await plant.AnalyseAsync());

        Assert.Equal((AlertName.HazardShift, AlertStatus.Firing, "b"), (firing.Name, firing.Status, firing.Component));
        Assert.Equal(
            (AlertName.HazardShift, AlertStatus.Resolved, "b"),
            (resolved.Name, resolved.Status, resolved.Component)
        );
    }
}
