using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Testing;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Fleets;

public class RegisterTests
{
    private static readonly Design Whole = new(["a", "b", "c"], FailsAt: 3) { Duty = 1 };
    private static readonly SystemSpec Pair = new() { Design = Whole with { LineUp = [0, 1], FailsAt = 2 } };

    [Fact]
    public async Task Any_designs_in_any_order_and_through_changes_of_the_register_give_the_reference()
    {
        string[] listed = ["s0", "s1", "s2", "s9", "silent"];
        string connection = await Servers.NewDatabaseAsync();
        List<string> earlier = [];
        for (int seed = 0; seed < 12; seed++)
        {
            var random = new Random(seed);
            Instant AnyTime() => Plant.At(random.Next(30));
            Fleet fleet = RandomDesigns.Vary(random, RandomLog.Fleet(random, $"f{seed}"), listed, AnyTime);
            FleetEvent[] events = RandomDesigns.WithTurns(random, RandomLog.Events(random, fleet, 900, systems: 4));
            List<FleetEvent> sent = [];
            foreach (FleetEvent[] third in events.Chunk((events.Length / 3) + 1))
            {
                await using Plant plant = await Plant.StartAsync(connection, [fleet], [.. earlier], _ =>
                    Assert.Empty(sent)
                );
                foreach (FleetEvent[] batch in RandomLog.Batches(random, third, 150))
                {
                    await plant.SendAsync(batch.Select(e => e with { Fleet = fleet }));
                }

                sent.AddRange(third);
                await plant.AssertHoldsAsync(sent);
                fleet = RandomDesigns.Relist(random, fleet, listed, AnyTime);
            }

            earlier.Add(fleet.Name);
        }
    }

    [Fact]
    public async Task Each_system_is_down_by_its_own_design()
    {
        await using Plant plant = await Plant.StartAsync(Listing(("mill", Pair), ("works", new())));

        await plant.SendAsync([.. TwoOut(plant, "mill"), .. TwoOut(plant, "works")]);

        Assert.Equal(
            "mill SystemDown Critical, works RedundancyLost Warning",
            Plant.Show((await plant.JudgeAsync()).OrderBy(alert => alert.System))
        );
        IReadOnlyDictionary<Condition, long> counts = (await plant.Overview.FleetsAsync(default))[0].Systems;
        Assert.Equal((1, 1), (counts[Condition.Down], counts[Condition.Degraded]));
        Assert.Equal(
            "mill",
            Assert.Single((await plant.View.SystemsAsync("", Condition.Down, 0, 10, default)).Items).System
        );
    }

    [Fact]
    public async Task Adding_a_system_writes_no_other_and_changes_no_alert()
    {
        AlertSettings alerts = new() { Settle = TimeSpan.Zero };
        await using Plant before = await Plant.StartAsync(
            Listing(("mill", Pair), ("works", new())) with
            {
                Alerts = alerts,
            }
        );
        await before.SendAsync([.. TwoOut(before, "mill"), .. TwoOut(before, "works")]);
        Assert.Contains(await before.JudgeAsync(), alert => alert.Name == AlertName.SystemAtRisk);
        await before.AnalyseAsync();
        await before.JudgeAsync();
        await before.ExecuteAsync("CREATE TABLE was AS SELECT id, version FROM systems");
        Fleet grown = Listing(("mill", Pair), ("works", new()), ("weir", Pair with { Since = Plant.At(99) })) with
        {
            Alerts = alerts,
            Attributes = new([new("weir", "kw", "75")]),
        };

        await using Plant after = await Plant.StartAsync(before.Connection, [grown]);

        Assert.DoesNotContain(await after.JudgeAsync(), alert => alert.System != "weir");
        Assert.Equal(2, await after.CountAsync("systems NATURAL JOIN was"));
        Assert.Equal(1, await after.CountAsync("analyses"));
        await after.AssertHoldsAsync([.. TwoOut(after, "mill"), .. TwoOut(after, "works")]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public async Task A_system_that_is_listed_at_last_takes_the_events_of_its_other_spellings(double dormancy)
    {
        await using Plant before = await Plant.StartAsync(Listing(("works", new())));
        await before.SendAsync([.. TwoOut(before, "MILL"), before.Event("mill", 10, Failed, "a")]);
        await before.JudgeAsync();
        Fleet fleet = Listing(("works", new()), ("Mill", new())) with { Design = Whole with { Dormancy = dormancy } };

        await using Plant after = await Plant.StartAsync(before.Connection, [fleet]);

        await after.AssertHoldsAsync(TwoOut(after, "Mill"));
        Assert.Equal(
            "MILL RedundancyLost resolved, Mill RedundancyLost Warning",
            Plant.Show((await after.JudgeAsync()).OrderBy(alert => alert.System, StringComparer.Ordinal))
        );
    }

    [Fact]
    public async Task Tags_that_change_places_by_their_rows_alone_are_refused()
    {
        static Fleet Tagged(params string[] tags) =>
            Listing(("mill", new() { Tags = [.. tags.Select((tag, row) => new AssetTag(tag, row, ByRow: true))] }));
        await using Plant before = await Plant.StartAsync(Tagged("T1", "T2"));
        await before.SendAsync(TwoOut(before, "mill"));

        InputException refusal = await Assert.ThrowsAsync<InputException>(() =>
            Plant.StartAsync(before.Connection, [Tagged("T0", "T1", "T2")])
        );
        await using Plant appended = await Plant.StartAsync(before.Connection, [Tagged("T1", "T2", "T0")]);

        Assert.Contains("the tag T1 has moved among the rows of mill", refusal.Message);
    }

    private static FleetEvent[] TwoOut(Plant plant, string system) =>
        [plant.Event(system, 10, Failed, "a"), plant.Event(system, 50, Failed, "b")];

    // Its thresholds are out of reach, so that only states raise alerts.
    private static Fleet Listing(params (string Name, SystemSpec Spec)[] systems) =>
        new("pumps", Whole)
        {
            Since = Plant.At(0),
            Systems = systems.Select(system => system.Name).ToHashSet(),
            Specs = systems.ToDictionary(),
            Alerts = new()
            {
                Settle = TimeSpan.Zero,
                Warning = 2,
                Critical = 2,
            },
        };
}
