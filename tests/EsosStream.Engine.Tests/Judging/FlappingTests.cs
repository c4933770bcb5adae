using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

public sealed class FlappingTests
{
    private const double Second = 1 / 3600.0;
    private const double Minute = 1 / 60.0;

    private static readonly Fleet Pairs = new("pairs", ["a", "b"], failsAt: 2)
    {
        Alerts = new() { Settle = TimeSpan.Zero },
        Prior = new() { Mtbf = 1000 },
    };

    [Fact]
    public async Task A_pump_that_trips_and_resets_six_times_sends_twelve_messages_and_moves_no_other_system()
    {
        await using Plant plant = await RunningAsync(Pairs);

        List<Alert> sent = await ChatterAsync(plant, from: 100, times: 6, every: 4 * Second);
        IReadOnlyList<Alert> held = await plant.FiringAsync();
        List<Alert> tooSoon = await plant.AtHourAsync(100 + (10 * Minute));
        List<Alert> atLast = await plant.AtHourAsync(100 + (11 * Minute));

        // RedundancyLost and SystemAtRisk each come and go twice, and then come to stay.
        Assert.Equal(10, sent.Count);
        Assert.All(sent, alert => Assert.Equal("x", alert.System));
        Assert.Equal([true, true], held.Select(alert => alert.Flapping));
        Assert.Equal(2, sent.Count(alert => alert.Flapping == true));
        Assert.Empty(tooSoon);
        Assert.Equal("x RedundancyLost resolved, x SystemAtRisk resolved", Show(atLast));
        Assert.Empty(await plant.FiringAsync());
    }

    [Theory]
    [InlineData(10, 6)]
    [InlineData(0, 0.1)]
    public async Task Trips_that_are_further_apart_than_the_fleet_says_are_each_announced(double flapping, double apart)
    {
        await using Plant plant = await RunningAsync(
            Pairs with
            {
                Alerts = Pairs.Alerts with { Flapping = TimeSpan.FromMinutes(flapping) },
            }
        );

        List<Alert> sent = await ChatterAsync(plant, from: 100, times: 4, every: apart * Minute);

        Assert.Equal(8, sent.Count(alert => alert is { Name: AlertName.RedundancyLost, Flapping: null }));
    }

    [Fact]
    public async Task A_flapping_alert_can_be_handled_stays_while_its_condition_does_and_ends_with_a_stop()
    {
        await using Plant plant = await RunningAsync(Pairs);
        await ChatterAsync(plant, from: 100, times: 3, every: Minute);
        Alert? handled = await plant.HandleAsync("x", AlertName.RedundancyLost, HandlingKind.Acknowledged);

        await plant.AtHourAsync(100.1);
        await plant.SendAsync(plant.Event("x", 100.1, Failed, "a"));
        await plant.JudgeAsync();
        await plant.AtHourAsync(101);
        Alert still = Assert.Single(await plant.FiringAsync(), alert => alert.Name == AlertName.RedundancyLost);
        await plant.SendAsync(plant.Event("x", 101, Stopped));
        await plant.JudgeAsync();

        Assert.Equal((true, handled!.Id), (handled.Flapping, still.Id));
        Assert.Empty(await plant.FiringAsync());
    }

    private static async Task<Plant> RunningAsync(Fleet fleet)
    {
        Plant plant = await StartAsync(fleet);
        await plant.SendAsync([
            plant.Event("x", 0, Started),
            .. Enumerable.Range(0, 9).Select(i => plant.Event($"other{i}", 0, Started)),
        ]);
        await plant.JudgeAsync();
        return plant;
    }

    private static async Task<List<Alert>> ChatterAsync(Plant plant, double from, int times, double every)
    {
        List<Alert> sent = [];
        for (int step = 0; step < 2 * times; step++)
        {
            double hour = from + (step * every / 2);
            sent.AddRange(await plant.AtHourAsync(hour));
            await plant.SendAsync(plant.Event("x", hour, step % 2 == 0 ? Failed : Repaired, "a"));
            sent.AddRange(await plant.JudgeAsync());
        }

        return sent;
    }
}
