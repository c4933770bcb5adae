using EsosStream.Engine.Ingest;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using Npgsql;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Ingest;

/// <summary>Batches too large for one transaction.</summary>
public class SliceTests
{
    private const int Systems = IngestBatch.SliceSize;

    private static readonly Fleet Tanks = new("tanks", ["a", "b", "c"], failsAt: 2);

    [Fact]
    public async Task The_slices_add_up_to_the_batch()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        FleetEvent[] events = Events(plant);
        IngestBatch batch = BatchOf([.. events, .. events[..7], plant.Event("", 50, Heartbeat)]);
        batch.Reject(new("t[0] offset 1", "t", null, "junk", [1]));

        IngestResult result = await plant.Ingestor.StoreAsync(batch, default);

        // As of hour 100, each system has had a in for 10 + 70 hours, and b has had 20 at level 2.
        Assert.Equal(4, batch.Slices);
        Assert.Equal((3 * Systems, 7, 1, 1), (result.Stored, result.Repeated, result.Heartbeats, result.Rejected));
        Assert.Equal(new(Systems, 80 * Systems), (await plant.ModelAsync()).Tallies[0, 0]);
        Assert.Equal(new(0, 20 * Systems), (await plant.ModelAsync()).Tallies[1, 1]);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public async Task The_position_waits_for_every_slice_and_a_second_try_counts_nothing_twice(int failing)
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        FleetEvent[] events = Events(plant);
        IngestBatch batch = BatchOf(events);
        await plant.ExecuteAsync(
            $"ALTER TABLE systems ADD CONSTRAINT fault CHECK (name <> '{batch.Slice(failing)[0].Systems.Keys.First()}')"
        );

        await Assert.ThrowsAsync<PostgresException>(() => plant.Ingestor.StoreAsync(batch, default));
        Assert.Equal(0, await plant.CountAsync("positions"));

        await plant.ExecuteAsync("ALTER TABLE systems DROP CONSTRAINT fault");
        await plant.Ingestor.StoreAsync(batch, default);
        Assert.Equal(1, await plant.CountAsync($"positions WHERE next_offset = {events.Length}"));
        await plant.AssertHoldsAsync(events);
    }

    [Fact]
    public async Task A_recycled_batch_holds_only_its_own_events()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        FleetEvent own = plant.Event("line-1", 40, Failed, "b");

        IngestBatch batch = BatchOf(Events(plant)).Recycle();
        batch.Add(own);

        Assert.Equal([own], batch.Events);
        Assert.Empty(batch.Stretches);
    }

    private static FleetEvent[] Events(Plant plant) =>
        [
            .. Enumerable
                .Range(0, Systems)
                .Select(i => $"line-{i}")
                .SelectMany(name =>
                    new[]
                    {
                        plant.Event(name, 30, Repaired, "a"),
                        plant.Event(name, 0, Started),
                        plant.Event(name, 10, Failed, "a"),
                    }
                ),
        ];

    private static IngestBatch BatchOf(FleetEvent[] events)
    {
        var batch = new IngestBatch { Stretches = { new("g", "t", 0, 0, events.Length, 0, MayOpen: true) } };
        Array.ForEach(events, e => batch.Add(e));
        return batch;
    }
}
