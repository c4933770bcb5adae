using EsosStream.Engine.Fleets;
using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Ingest;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;
using EsosStream.Testing;
using Npgsql;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Fleets;

public class FleetChangeTests
{
    private static readonly Fleet Tanks = new("tanks", ["a", "b", "c"], failsAt: 2)
    {
        Alerts = new()
        {
            Settle = TimeSpan.Zero,
            Warning = 2,
            Critical = 2,
        },
    };

    [Fact]
    public async Task A_new_design_is_rebuilt_from_the_stored_events_and_takes_more()
    {
        await using Plant before = await Plant.StartAsync(Tanks);
        FleetEvent[] events = RandomLog.Events(new(1), Tanks, 600, 20);
        await before.SendAsync(events[..400]);
        Fleet wider = new("tanks", ["new", "c", "a", "b"], failsAt: 3)
        {
            Baselines = [.. Enumerable.Repeat(new BaselineSpec(new Weibull(1.5, 10)), 4)],
            Since = Plant.At(0),
            Systems = new HashSet<string> { "s1", "silent" },
        };
        FleetEvent[] renumbered =
        [
            .. events.Select(e => new FleetEvent(
                wider,
                e.System,
                e.Event with
                {
                    Subject = e.Event.Subject.Component is { } old ? ((int[])[2, 3, 1])[old] : e.Event.Subject,
                }
            )),
        ];
        List<RebuildProgress> progress = [];

        await using Plant after = await Plant.StartAsync(before.Connection, [wider], progress: progress.Add);

        await after.AssertHoldsAsync(renumbered[..400]);
        Assert.Equal(progress[^1].Total, progress[^1].Events);
        await after.SendAsync(renumbered);
        await after.AssertHoldsAsync(renumbered);
    }

    [Theory]
    [InlineData("components: [a, b, c, d], systems: [s1, s2]", "d is added to s1 and 1 more with no date")]
    [InlineData("components: [a, b, c], systems: [s1, s2]", "c is added to s2 with no date")]
    [InlineData("components: [c, b, a], systems: [s1, {name: s2, components: [a, b]}, s3]", null)]
    [InlineData(
        "components: [a, b, c, d], systems: [{name: s2, components: [a, b]}, "
            + "{name: s1, components: [a, b, c], changes: [{from: 2026-06-01, components: [a, b, c, d]}]}]",
        null
    )]
    public async Task A_part_that_is_added_without_a_date_is_warned_of(string after, string? expected)
    {
        using var folder = new TemporaryDirectory();
        FleetCatalog CatalogOf(string keys) =>
            FleetFile.Load(
                folder.Write("fleets.yaml", $"fleets: [{{name: tanks, failsAt: 2, since: 2020-01-01, {keys}}}]")
            );
        Fleet before = CatalogOf("components: [a, b, c], systems: [s1, {name: s2, components: [a, b]}]").Fleets[0];
        await using Plant plant = await Plant.StartAsync(before);
        await plant.SendAsync(new FleetEvent(before, "s1", new(Plant.At(1), Failed, 0)));
        List<string> warnings = [];
        var registry = new FleetRegistry(new(plant.Database, CatalogOf(after))) { Warn = warnings.Add };

        await plant.Database.ReadAsync(registry.PreviewAsync, default);
        await registry.ApplyAsync(abandoned: null, default);
        await plant.Database.ReadAsync(registry.PreviewAsync, default);

        // Once it is in force, there is nothing more to say.
        Assert.Equal(expected is null ? 0 : 2, warnings.Count);
        Assert.All(warnings, warning => Assert.Contains(expected!, warning, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_rebuild_that_is_cut_off_changes_nothing()
    {
        await using Plant before = await Plant.StartAsync(Tanks);
        FleetEvent[] events = RandomLog.Events(new(2), Tanks, 300, 20);
        await before.SendAsync(events);
        Fleet changed = Tanks with { Design = Tanks.Design with { FailsAt = 3 } };

        // By now the systems are rewritten and the tallies deleted.
        await Assert.ThrowsAnyAsync<NpgsqlException>(() =>
            Plant.StartAsync(before.Connection, [changed], progress: _ =>
                before
                    .ExecuteAsync(
                        "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity "
                            + "WHERE datname = current_database() AND backend_xid IS NOT NULL"
                    )
                    .GetAwaiter()
                    .GetResult()
            )
        );

        await before.AssertHoldsAsync(events);
        await using Plant after = await Plant.StartAsync(before.Connection, [changed]);
        await after.AssertHoldsAsync(events);
    }

    [Fact]
    public async Task A_worker_with_the_earlier_file_neither_stores_nor_rejects_nor_judges()
    {
        await using Plant earlier = await Plant.StartAsync(Tanks);
        await using Plant later = await Plant.StartAsync(
            earlier.Connection,
            [Tanks with { Design = Tanks.Design with { FailsAt = 3 } }]
        );
        var junk = new IngestBatch();
        junk.Reject(new("o", null, null, "r", []));

        await Assert.ThrowsAsync<FleetFileMismatchException>(() => earlier.SendAsync(earlier.Event("x", 0, Started)));
        await Assert.ThrowsAsync<FleetFileMismatchException>(() => earlier.Ingestor.StoreAsync(junk, default));
        await Assert.ThrowsAsync<FleetFileMismatchException>(() => earlier.JudgeAsync());
        Assert.Equal(new(0, 0), await later.Overview.EventsAsync(default));
    }

    [Fact]
    public async Task A_change_that_would_orphan_events_or_change_their_meaning_is_refused()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        FleetEvent start = plant.Event("x", 0, Started);
        FleetEvent[] events = [start with { Event = start.Event with { Age = 5 } }, plant.Event("x", 1, Failed, "b")];
        await plant.SendAsync(events);

        async Task<string> RefusalAsync(Fleet fleet) =>
            (await Assert.ThrowsAsync<InputException>(() => Plant.StartAsync(plant.Connection, [fleet]))).Message;

        Assert.Contains("lacks the component b", await RefusalAsync(new("tanks", ["a", "c"], 2)));
        Assert.Contains("--retire tanks", await RefusalAsync(Tanks with { Name = "vats" }));
        Assert.Contains("ages are in hours", await RefusalAsync(Tanks with { TimeUnit = TimeUnit.Day }));
        await plant.AssertHoldsAsync(events);

        // Nothing names c, so it can go.
        await using Plant narrower = await Plant.StartAsync(plant.Connection, [new("tanks", ["a", "b"], 2)]);
        await narrower.AssertHoldsAsync(events);
    }

    [Fact]
    public async Task A_retired_fleet_resolves_its_alerts_and_can_come_back_whole()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        FleetEvent[] events = [plant.Event("x", 0, Started), plant.Event("x", 1, Failed, "b")];
        await plant.SendAsync(events);
        await plant.JudgeAsync();

        await using Plant without = await Plant.StartAsync(
            plant.Connection,
            [Tanks with { Name = "vats" }],
            retired: ["tanks"]
        );
        await using Plant restarted = await Plant.StartAsync(plant.Connection, [Tanks with { Name = "vats" }]);

        Assert.Equal(
            [AlertStatus.Resolved, AlertStatus.Firing],
            (await plant.HistoryAsync()).Select(alert => alert.Status)
        );
        await using Plant back = await Plant.StartAsync(plant.Connection, [Tanks]);
        await back.AssertHoldsAsync(events);
        Assert.Equal(AlertName.RedundancyLost, Assert.Single(await back.JudgeAsync()).Name);
    }

    [Fact]
    public async Task A_new_failsAt_is_judged_at_once()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        await plant.SendAsync(
            plant.Event("x", 0, Started),
            plant.Event("x", 1, Failed, "a"),
            plant.Event("x", 2, Failed, "b")
        );
        await plant.JudgeAsync();

        await using Plant after = await Plant.StartAsync(
            plant.Connection,
            [Tanks with { Design = Tanks.Design with { FailsAt = 3 } }]
        );

        Assert.Equal(
            [(AlertName.SystemDown, AlertStatus.Resolved), (AlertName.RedundancyLost, AlertStatus.Firing)],
            (await after.JudgeAsync()).Select(alert => (alert.Name, alert.Status))
        );
    }
}
