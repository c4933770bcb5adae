using EsosStream.Engine.Fleets;
using EsosStream.Engine.Ingest;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Feeds;
using EsosStream.Monitoring.Fleets;
using EsosStream.Testing;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Ingest;

public class IngestTests
{
    private static readonly Fleet Tanks = new("tanks", ["a", "b", "c"], failsAt: 2);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Random_logs_in_random_orders_and_batches_equal_a_fresh_fold(int seed)
    {
        var random = new Random(seed);
        string database = await Servers.NewDatabaseAsync();
        Fleet[] fleets = [.. Enumerable.Range(0, 14).Select(i => RandomLog.Fleet(random, $"fleet-{i}"))];
        foreach (Fleet fleet in fleets)
        {
            await using Plant plant = await Plant.StartAsync(database, [fleet, .. fleets.Except([fleet])]);
            FleetEvent[] events = RandomLog.Events(random, fleet, random.Next(20, 500), random.Next(1, 6));
            foreach (FleetEvent[] batch in RandomLog.Batches(random, events, events.Length / 12))
            {
                await plant.SendAsync(batch);
            }

            await plant.AssertHoldsAsync(events);
        }
    }

    [Fact]
    public async Task Workers_that_start_together_and_meet_on_the_same_systems_lose_no_update()
    {
        var random = new Random(7);
        Fleet[] fleets = [RandomLog.Fleet(random, "first"), RandomLog.Fleet(random, "second")];
        string database = await Servers.NewDatabaseAsync();
        Plant[] workers = await Task.WhenAll(
            Enumerable
                .Range(0, 4)
                .Select(i => Task.Run(() => Plant.StartAsync(database, [fleets[i % 2], fleets[1 - (i % 2)]])))
        );
        FleetEvent[] events =
        [
            .. fleets
                .SelectMany(fleet => RandomLog.Events(random, fleet, 1500, 12))
                .OrderBy(e => e.Event.Time.Ticks + (random.Next(5) * Plant.Hour)),
        ];
        FleetEvent[][] batches = [.. RandomLog.Batches(random, events, 100)];

        // Each batch goes to two of them at about the same time.
        await Task.WhenAll(
            workers.Select(
                (worker, i) =>
                    Task.Run(async () =>
                    {
                        foreach (FleetEvent[] batch in batches.Where((_, n) => n % 2 == i / 2))
                        {
                            await worker.SendAsync(batch);
                        }
                    })
            )
        );

        foreach (Plant worker in workers)
        {
            await worker.AssertHoldsAsync(events.Where(e => e.Fleet == worker.Fleet));
            await worker.DisposeAsync();
        }
    }

    [Fact]
    public async Task Counts_and_exposure_are_those_worked_by_hand_and_grow_with_the_clock()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        FleetEvent[] events =
        [
            plant.Event("x", 0, Started),
            plant.Event("y", 50, Started),
            plant.Event("x", 40, Failed, "a"),
        ];

        IngestResult first = await plant.SendAsync([.. events, events[0]]);
        IngestResult again = await plant.SendAsync(events);

        // As of hour 100, b has 40 + 50 hours at level 1 and 60 at level 2.
        Assert.Equal((3, 1, 0, 3), (first.Stored, first.Repeated, again.Stored, again.Repeated));
        Assert.Equal([new(0, 90), new(0, 60)], (await plant.ModelAsync()).Tallies.Of(1).ToArray());
        plant.Now = plant.Now.AddHours(5);
        Assert.Equal([new(1, 95), new(0, 0)], (await plant.ModelAsync()).Tallies.Of(0).ToArray());
    }

    [Fact]
    public async Task An_event_in_order_reads_none_of_its_systems_history()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        await plant.SendAsync(
            plant.Event("x", 0, Started),
            plant.Event("x", 10, Failed, "a"),
            plant.Event("x", 20, Repaired, "a")
        );
        await plant.ExecuteAsync("DELETE FROM events WHERE time < '2026-01-01 20:00Z'");

        await plant.SendAsync(plant.Event("x", 20, Failed, "c"), plant.Event("x", 30, Failed, "b"));

        // c fails at level 2, since failures come first in their instant.
        FleetModel model = await plant.ModelAsync();
        Assert.Equal([new(0, 10), new(1, 10 + 10)], model.Tallies.Of(1).ToArray());
        Assert.Equal([new(0, 10), new(1, 10)], model.Tallies.Of(2).ToArray());
    }

    [Fact]
    public async Task Retracting_the_latest_event_takes_an_event_clock_back()
    {
        await using Plant plant = await Plant.StartAsync(Tanks with { Clock = FleetClock.Event });
        FleetEvent beat = plant.Event("", 30, Heartbeat),
            failure = plant.Event("x", 50, Failed, "a");
        await plant.SendAsync(plant.Event("x", 5, Started), beat, failure);
        Assert.Equal(Plant.At(50), (await plant.ModelAsync()).AsOf);

        await plant.SendAsync(failure with { Event = failure.Event with { Retracted = true } });
        Assert.Equal(Plant.At(30), (await plant.ModelAsync()).AsOf);

        await plant.SendAsync(beat with { Event = beat.Event with { Retracted = true } });
        await plant.SendAsync(beat, failure);
        Assert.Equal(Plant.At(5), (await plant.ModelAsync()).AsOf);
    }

    [Fact]
    public async Task The_last_of_64_components_is_stored_like_the_first()
    {
        await using Plant plant = await Plant.StartAsync(
            new Fleet("wide", [.. Enumerable.Range(0, 64).Select(i => $"c{i}")], 64)
        );
        FleetEvent[] events =
        [
            plant.Event("x", 0, Started),
            plant.Event("y", 0, Started),
            plant.Event("y", 1, Failed, "c63"),
            .. Enumerable.Range(0, 64).Select(i => plant.Event("x", 64 - i, Failed, $"c{i}")),
        ];

        await plant.SendAsync(events);

        await plant.AssertHoldsAsync(events);
        Assert.Equal(2, (await plant.ModelAsync()).Tallies[63, 0].Failures);
    }

    [Fact]
    public async Task A_rejection_is_kept_once_whatever_its_bytes_and_does_not_fail_its_batch()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        var batch = new IngestBatch();
        batch.Reject(new("t[0] offset 1", "t", "f\0", "bad \0 \ud800", [0, 0xff]));
        batch.Add(plant.Event("x", 0, Started));

        await plant.Ingestor.StoreAsync(batch, default);
        await plant.Ingestor.StoreAsync(batch, default);

        Assert.Equal(new(1, 1), await plant.Overview.EventsAsync(default));
        Assert.Equal(1, await plant.CountAsync(@"rejected WHERE payload = '\x00ff'"));
    }

    [Fact]
    public async Task A_stretch_that_does_not_join_on_to_the_stored_position_is_a_gap()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);

        async Task<IReadOnlyList<PartitionGap>> ReadAsync(long from, long next) =>
            (
                await plant.Ingestor.StoreAsync(
                    new() { Stretches = { new("g", "t", 0, from, next, 0, MayOpen: from == 0) } },
                    default
                )
            ).Gaps;

        Assert.Equal([new("t", 0, null)], await ReadAsync(5, 9));
        Assert.Empty(await ReadAsync(0, 9));
        Assert.Empty(await ReadAsync(7, 12));
        Assert.Equal([new("t", 0, 12)], await ReadAsync(13, 20));
        Assert.Equal(1, await plant.CountAsync("positions WHERE next_offset = 12 AND dropped = 0"));
    }
}
