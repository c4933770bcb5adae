using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Ingest;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;
using EsosStream.Testing;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Ingest;

/// <summary>Long histories of an ageing fleet, in which a change never cancels out.</summary>
public class LateEventTests
{
    private static readonly Fleet Fans = new("fans", ["a", "b", "c"], failsAt: 3)
    {
        Baselines = [.. Enumerable.Repeat(new BaselineSpec(new Weibull(1.5, 20)), 3)],
    };

    [Fact]
    public async Task An_event_one_second_late_reads_only_the_end_of_its_systems_history()
    {
        await using Plant plant = await Plant.StartAsync(Fans);
        FleetEvent[] history = History(plant, 5000);
        FleetEvent late = plant.Event("x", 99 - (1 / 3600.0), Failed, "c");
        await plant.SendAsync(history);

        // A refold that began before hour 80 would now go wrong.
        const string Early = "events WHERE time < '2026-01-04 08:00Z'";
        await plant.ExecuteAsync($"CREATE TABLE aside AS SELECT * FROM {Early}; DELETE FROM {Early}");
        await plant.SendAsync(late);
        await plant.ExecuteAsync("INSERT INTO events SELECT * FROM aside");

        Assert.Equal(0, await plant.CountAsync("deferred_events"));
        await plant.AssertHoldsAsync([.. history, late]);
    }

    [Fact]
    public async Task A_history_that_arrives_backwards_is_refolded_once_and_is_whole_meanwhile()
    {
        await using Plant plant = await Plant.StartAsync(Fans);
        FleetEvent[] history = History(plant, 8000);
        int stored = 0;
        foreach (FleetEvent[] batch in history.Reverse().Chunk(200))
        {
            stored += (await plant.SendAsync(batch)).Stored;
        }

        // Refolding 200 events into more than 1,024 + 4 * 200 is put off. Pages of 64, 256 and 1,024 stay below that.
        Assert.InRange(await plant.CountAsync("deferred_events"), 2000, 6200);
        Assert.Equal((8000, 0), (stored, (await plant.SendAsync(history)).Stored));
        Assert.Equal(8000, (await plant.Overview.EventsAsync(default)).Stored);
        List<FleetEvent> exported = [];
        await Export.RunAsync(plant.Database, only: null, exported.Add, default);
        Assert.Equal(history.Select(e => e.Event), exported.Select(e => e.Event).OrderBy(e => e.Time));
        Assert.Empty((await Verification.RunAsync(plant.Store, Fans, _ => { }, default)).Differences);

        // The first failure is also the start of its system, and so does not count.
        Assert.Equal(
            3999,
            (await plant.View.EstimatesAsync(withHistories: false, default)).Estimates.Sum(row => row.Failures)
        );
        Assert.Equal(0, await plant.CountAsync("deferred_events"));
        await plant.AssertHoldsAsync(history);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Long_random_logs_with_retractions_equal_the_reference_while_workers_defer_and_fold(int seed)
    {
        var random = new Random(seed);
        string database = await Servers.NewDatabaseAsync();
        await using Plant first = await Plant.StartAsync(database, [Fans]);
        await using Plant second = await Plant.StartAsync(database, [Fans]);
        FleetEvent[] history = History(first, 8000);
        FleetEvent[] strays =
        [
            .. RandomLog
                .Events(random, Fans, 150, 1)
                .Where(e => e.Event.Type < Replaced)
                .Select(e => e with { System = "x" }),
        ];
        FleetEvent[] retractions =
        [
            .. random
                .GetItems([.. history, .. strays, .. strays], 150)
                .Select(e => e with { Event = e.Event with { Retracted = true } }),
        ];
        FleetEvent[] late = [.. strays, .. retractions, .. strays];
        random.Shuffle(late);
        await first.SendAsync(history);

        long mostDeferred = 0;
        foreach (FleetEvent[] batch in late.Chunk(20))
        {
            await Task.WhenAll(
                first.SendAsync(batch),
                second.SendAsync(batch[5..]),
                random.Next(4) == 0 ? second.Ingestor.FoldDeferredAsync(Fans, default) : Task.CompletedTask
            );
            mostDeferred = Math.Max(mostDeferred, await first.CountAsync("deferred_events"));
        }

        Assert.NotEqual(0, mostDeferred);
        await first.AssertHoldsAsync([.. history, .. late]);
    }

    [Theory]
    [InlineData(0.9, 59, false)]
    [InlineData(1, 1, true)]
    [InlineData(0, 60, true)]
    public void Deferred_events_are_folded_after_a_quiet_second_or_a_minute(double newest, double oldest, bool due) =>
        Assert.Equal(
            due,
            DeferredFolding.IsDue(new("fans", TimeSpan.FromSeconds(oldest), TimeSpan.FromSeconds(newest)))
        );

    [Fact]
    public async Task Verification_finds_a_wrong_checkpoint()
    {
        await using Plant plant = await Plant.StartAsync(Fans);
        await plant.SendAsync(History(plant, 2000));

        await plant.ExecuteAsync("UPDATE checkpoints SET state = set_byte(state, 0, 3)");

        Assert.Contains(
            "state of x",
            Assert.Single((await Verification.RunAsync(plant.Store, Fans, _ => { }, default)).Differences)
        );
    }

    // Failures of a and b in turn, each with its repair, from hour 1 to hour 99.
    private static FleetEvent[] History(Plant plant, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                    plant.Event(
                        "x",
                        1 + (98.0 * i / (count - 1)),
                        i % 2 == 0 ? Failed : Repaired,
                        i / 2 % 2 == 0 ? "a" : "b"
                    )
                ),
        ];
}
