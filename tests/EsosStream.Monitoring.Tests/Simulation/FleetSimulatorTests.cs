using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Analysis;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Simulation;

public class FleetSimulatorTests
{
    [Fact]
    public void Mean_life_is_that_of_two_exponential_races()
    {
        FleetEvent[] events = [.. new FleetSimulator(Logs.Truly(null, [1, 2], [3, 5]), 20_000, Seed: 1).Events()];

        // 1/4 for the first failure; then b (5) is left with chance 1/4, and a (2) with chance 3/4.
        Assert.Equal(
            0.25 + (0.25 / 5) + (0.75 / 2),
            events.GroupBy(e => e.System).Average(life => life.Last().Event.Time.Ticks),
            0.015
        );
        Assert.Equal(60_000, events.Length);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Estimates_from_a_repaired_fleet_of_four_families_give_back_its_multipliers(bool replace)
    {
        Fleet fleet = Logs.Truly(null, [1, 2], [0.5, 3], [2, 1], [1, 1]) with
        {
            Baselines = [new(new Weibull(2)), new(new Gamma(2, 0.5)), new(new Lognormal(0, 1)), new(new Pareto(0.1))],
        };

        var simulator = new FleetSimulator(fleet, 500, Seed: 2)
        {
            ObservationTime = 3,
            RepairTime = 0.2,
            Replace = replace,
        };

        Assert.All(
            simulator
                .History()
                .Report(replicates: 1)
                .Estimates.Zip(FleetSimulator.MultipliersOf(fleet).SelectMany(levels => levels)),
            cell =>
                Assert.Equal(
                    1,
                    Assert.NotNull(cell.First.Unrestricted) / cell.Second,
                    4 / Math.Sqrt(cell.First.Failures)
                )
        );
    }

    [Fact]
    public void Events_come_in_time_order_with_listed_systems_first_and_a_heartbeat_last()
    {
        Fleet fleet = new("f", ["a", "b"], 2)
        {
            Systems = new HashSet<string> { "system-2", "north" },
        };

        FleetEvent[] events =
        [
            .. new FleetSimulator(fleet, 4, Seed: 3)
            {
                Start = new(1e15),
                ObservationTime = 10,
                RepairTime = 1,
            }.Events(),
        ];

        Assert.Equal(["north", "system-2", "system-1", "system-3"], events[..4].Select(e => e.System));
        Assert.Equal(
            events.Select(e => Math.Round(e.Event.Time.Ticks)).Order(),
            events.Select(e => e.Event.Time.Ticks)
        );
        Assert.Equal(new(new Instant(1e15 + 36e9), EventType.Heartbeat), events[^1].Event);
    }

    [Fact]
    public void More_systems_leave_the_first_ones_as_they_were()
    {
        var few = new FleetSimulator(Logs.Design(3, 2), 5, Seed: 4);

        Assert.Equal(
            few.Events(),
            (few with { Systems = 9 }).Events().Where(e => string.CompareOrdinal(e.System, "system-5") <= 0)
        );
    }
}
