using EsosStream.Engine.Fleets;
using EsosStream.Engine.Housekeeping;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Engine.Tests.Fleets;

public sealed class DueChangesTests
{
    private const string Systems = """
        [{name: mill, components: [a, b], changes: [{from: 2026-01-03, components: [a, b, c]}, {from: 2026-01-06, components: [b, c]}]},
         {name: ford, until: 2026-01-07}, {name: quiet, until: 2026-01-04}, plain]
        """;

    [Fact]
    public async Task A_change_that_comes_due_moves_the_alerts_with_no_event()
    {
        await using Plant plant = await Plant.StartAsync(
            FleetOf(Systems, "alerts: {settle: 0, warning: 1, critical: 1}, effects: none")
        );
        var changes = new DueChanges(plant.Store, plant.Fleet, plant);
        async Task<string> AlertsAtAsync(double hour)
        {
            plant.Now = Plant.Start.AddHours(hour);
            await changes.StepAsync(default);
            return Plant.Show((await plant.JudgeAsync()).Where(alert => $"{alert.Name}" == "SystemDown"));
        }

        await AlertsAtAsync(10);
        await plant.SendAsync(
            from system in (string[])["mill", "ford"]
            from part in (string[])["a", "b", "c"]
            select plant.Event(system, 9, EventType.Failed, part)
        );
        Assert.Contains("mill SystemDown Critical", await AlertsAtAsync(47), StringComparison.Ordinal);
        Assert.Equal("mill SystemDown resolved", await AlertsAtAsync(48));
        Assert.Equal("ford SystemDown resolved", await AlertsAtAsync(145));
        IReadOnlyDictionary<Condition, long> counts = (await plant.Overview.FleetsAsync(default)).Single().Systems;
        Assert.Equal((1, 1, 2), (counts[Condition.Healthy], counts[Condition.Degraded], counts[Condition.Stopped]));
    }

    [Theory]
    [InlineData("baseline: {family: weibull, shape: fit}")]
    [InlineData("clock: event, duty: 1, turns: order")]
    public async Task Late_events_and_a_changed_register_leave_the_statistics_of_one_pass(string keys)
    {
        var random = new Random(5);
        Fleet earlier = FleetOf("[{name: mill, until: 2026-01-05}, ford, quiet]", keys);
        await using Plant first = await Plant.StartAsync(earlier);
        List<FleetEvent> sent = [];
        await SendSomeAsync(first);

        await using Plant second = await Plant.StartAsync(first.Connection, [FleetOf(Systems, keys)]);
        second.Now = first.Now;
        await SendSomeAsync(second);

        async Task SendSomeAsync(Plant plant)
        {
            var changes = new DueChanges(plant.Store, plant.Fleet, plant);
            for (int round = 0; round < 6; round++)
            {
                plant.Now += TimeSpan.FromHours(6);
                FleetEvent[] batch = [.. Enumerable.Range(0, 12).Select(_ => Draw(plant))];
                sent.AddRange(batch);
                await plant.SendAsync(batch);
                await plant.Ingestor.FoldDeferredAsync(plant.Fleet, default);
                await changes.StepAsync(default);
                if (round == 3)
                {
                    await plant.AnalyseAsync();
                }

                await AssertEqualsOnePassAsync(plant, sent);
            }
        }

        // On a grid, so that many fall on the very instant of a change.
        FleetEvent Draw(Plant plant)
        {
            EventType type = random.GetItems(
                [EventType.Failed, EventType.Failed, EventType.Repaired, EventType.Replaced],
                1
            )[0];
            int hour = 6 * random.Next(1, (int)(plant.Now - Plant.Start).TotalHours / 6);
            return plant.Event(
                random.GetItems(["mill", "ford", "plain"], 1)[0],
                hour,
                type,
                $"{"abc"[random.Next(3)]}"
            );
        }
    }

    private static async Task AssertEqualsOnePassAsync(Plant plant, List<FleetEvent> sent)
    {
        FleetModel model = await plant.ModelAsync();
        var log = new FleetLog(plant.Fleet);
        sent.ForEach(e => log.Add(e.System, e.Event));
        TallyTable expected = log.ToHistory(model.AsOf).Tally(plant.Fleet.BaselinesAt(model.Fitted.Baselines));
        foreach ((int component, int outCount) in Enumerable.Range(0, 9).Select(cell => (cell / 3, cell % 3)))
        {
            Tally tally = expected[component, outCount];
            Assert.Equal(tally.Failures, model.Tallies[component, outCount].Failures);
            Assert.Equal(tally.Exposure, model.Tallies[component, outCount].Exposure, 1e-9 * tally.Exposure);
        }

        Assert.Empty((await Verification.RunAsync(plant.Store, plant.Fleet, _ => { }, default)).Differences);
    }

    private static Fleet FleetOf(string systems, string keys) =>
        FleetFile
            .Parse(
                $"fleets: [{{name: pumps, components: [a, b, c], since: 2026-01-01, systems: {systems}, {keys}}}]",
                "fleets.yaml"
            )
            .Choose(null);
}
