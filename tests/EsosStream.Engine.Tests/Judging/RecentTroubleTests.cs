using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

public sealed class RecentTroubleTests
{
    private const double Hours = 20_000;

    private static readonly Fleet Servers = new("servers", ["gpu"], failsAt: 1)
    {
        Multipliers =
        [
            [1 / 4000.0],
        ],
        Alerts = new()
        {
            Settle = TimeSpan.Zero,
            Warning = 0.1,
            Critical = 0.9,
        },
    };

    [Fact]
    public async Task A_repair_raises_an_alert_that_gives_its_reason_and_time_alone_ends_it()
    {
        // Within 72 h, the true risk is 24% just after a repair, and 2% long after.
        await using Plant plant = await StartAsync(Servers);
        var simulator = new FleetSimulator(plant.Fleet, 60, 1)
        {
            Start = At(0),
            ObservationTime = Hours,
            RepairTime = 24,
            Effects = new() { Relapses = new(Ratio: 30, Fading: 48) },
        };
        plant.Now = Start.AddHours(Hours);
        await plant.SendAsync([
            .. simulator
                .History()
                .Systems.SelectMany(one => one.Events, (one, e) => new FleetEvent(plant.Fleet, one.Name, e)),
            plant.Event("x", 0, Started),
            plant.Event("x", Hours - 20, Failed, "gpu"),
        ]);
        await plant.AnalyseAsync();
        await plant.JudgeAsync();

        await plant.SendAsync(plant.Event("x", Hours - 2, Repaired, "gpu"));
        List<Alert> soon = await plant.JudgeAsync();
        List<Alert> later = await plant.AtHourAsync(Hours + 250);

        static bool IsOfX(Alert alert) => alert is { System: "x", Name: AlertName.SystemAtRisk };
        Assert.StartsWith("x: gpu was repaired 2 h ago: ", Assert.Single(soon, IsOfX).Summary);
        Assert.Equal(AlertStatus.Resolved, Assert.Single(later, IsOfX).Status);
    }
}
