using EsosStream.Engine.Delivery;
using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Ingest;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Feeds;
using EsosStream.Monitoring.Fleets;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Housekeeping;

public class RetentionTests
{
    private static readonly Fleet Tanks = new("tanks", ["a", "b"], failsAt: 2)
    {
        Alerts = new()
        {
            Settle = TimeSpan.Zero,
            Warning = 2,
            Critical = 2,
        },
    };
    private static readonly Retention Month = new(TimeSpan.FromDays(30));

    [Fact]
    public async Task Garbage_is_capped_by_count_and_bytes_and_the_newest_stays()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        var batch = new IngestBatch();
        Enumerable
            .Range(1, 50)
            .Select(i => new RejectedEvent($"offset {i}", null, null, "junk", new byte[100]))
            .ToList()
            .ForEach(batch.Reject);
        await plant.Ingestor.StoreAsync(batch, default);

        // Those that Kafka has not had yet get twice the room.
        Assert.Equal(
            10,
            await (Month with { MostRejected = 20 }).TrimRejectedAsync(plant.Database, published: true, default)
        );
        Assert.Equal(
            20,
            await (Month with { MostRejected = 20 }).TrimRejectedAsync(plant.Database, published: false, default)
        );
        Assert.Equal(
            17,
            await (Month with { MostRejectedBytes = 350 }).TrimRejectedAsync(plant.Database, published: false, default)
        );

        Assert.Equal(3, await plant.CountAsync("rejected WHERE origin IN ('offset 48', 'offset 49', 'offset 50')"));
        await plant.ExecuteAsync("UPDATE rejected SET at = at - interval '31 days'");
        await Month.TrimRejectedAsync(plant.Database, published: true, default);
        Assert.Equal(0, await plant.CountAsync("rejected"));
        Assert.Equal(50, (await plant.Overview.EventsAsync(default)).Rejected);
    }

    [Fact]
    public async Task Old_alerts_go_unless_they_are_firing_or_undelivered()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        await Sender.RegisterAsync(plant.Database, ["hook"], default);
        await plant.SendAsync(
            plant.Event("x", 0, Started),
            plant.Event("x", 1, Failed, "a"),
            plant.Event("y", 0, Started),
            plant.Event("y", 1, Failed, "a")
        );
        await plant.JudgeAsync();
        await plant.SendAsync(plant.Event("x", 2, Repaired, "a"));
        await plant.JudgeAsync();
        await plant.ExecuteAsync(
            "UPDATE messages SET at = now() - interval '31 days'; "
                + "INSERT INTO past_estimates (fleet_id, revision, at, body) SELECT 1, 1, at, '' FROM messages"
        );

        await Month.TrimAsync(plant.Database, default);
        Assert.Equal((3, 0), (await plant.CountAsync("messages"), await plant.CountAsync("past_estimates")));

        // A destination that no worker has had for a day takes its backlog with it.
        await plant.ExecuteAsync("UPDATE destinations SET last_seen = now() - interval '25 hours'");
        await Month.TrimAsync(plant.Database, default);
        Assert.Equal("y", Assert.Single(await plant.HistoryAsync()).System);
    }

    [Fact]
    public async Task Heartbeats_do_not_pile_up_and_events_stay()
    {
        await using Plant plant = await Plant.StartAsync(Tanks with { Clock = FleetClock.Event });
        FleetEvent[] events =
        [
            plant.Event("x", -90_000, Started),
            .. Enumerable.Range(0, 1500).Select(i => plant.Event("", i / 100.0, Heartbeat)),
        ];
        await plant.SendAsync(events);

        await Month.TrimAsync(plant.Database, default);

        Assert.Equal(1000, await plant.CountAsync("heartbeats"));
        await plant.AssertHoldsAsync(events);
    }
}
