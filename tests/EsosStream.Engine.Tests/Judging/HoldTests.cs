using EsosStream.Engine.Judging;
using static EsosStream.Engine.Tests.Judging.Examples;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

/// <summary>Old events, under a <c>settle</c> of one minute. It is now hour 100.</summary>
public class HoldTests
{
    private const double TenMinutesAgo = 100 - (10 / 60.0);

    [Fact]
    public async Task Loading_history_pages_only_for_what_still_holds_and_delays_no_live_alert()
    {
        await using Plant plant = await StartAsync(Tanks.Settling());
        await plant.SendAsync([.. plant.Losing("over", 1, "a", "b"), .. plant.Losing("holds", 1, "a", "b")]);
        await plant.SendAsync(plant.Losing("live", 100, "a"));
        Assert.Equal("live RedundancyLost Warning", Show(await plant.JudgeAsync()));

        // Quiet for long enough, but Kafka has more.
        await plant.AgeChangesAsync(61);
        plant.KafkaHasBacklog = true;
        Assert.Empty(await plant.JudgeAsync());

        await plant.SendAsync(plant.Event("over", 3, Started));
        await plant.AgeChangesAsync(61);
        plant.KafkaHasBacklog = false;
        Assert.Equal("holds SystemDown Critical", Show(await plant.JudgeAsync()));
    }

    [Fact]
    public async Task A_system_that_is_quiet_in_the_middle_of_a_load_waits_for_its_end()
    {
        await using Plant plant = await StartAsync(Tanks.Settling());
        await plant.SendAsync(plant.Losing("x", 1, "a", "b"));
        await plant.AgeChangesAsync(61);
        await plant.SendAsync(Enumerable.Range(0, 10).Select(i => plant.Event($"s{i}", 2, Started)));

        Assert.Equal(HoldStep.WaitForBackfill, await plant.Holds.StepAsync(default));

        await plant.SendAsync(plant.Event("x", 3, Started));
        await plant.AgeChangesAsync(61);
        Assert.Empty(await plant.JudgeAsync());
        Assert.Equal(0, await plant.CountAsync("changes"));
    }

    [Fact]
    public async Task A_system_that_keeps_reporting_late_holds_no_other_held_system()
    {
        await using Plant plant = await StartAsync(Tanks.Settling());
        await plant.SendAsync([.. plant.Losing("settled", 1, "a"), .. plant.Losing("late", 1, "a")]);
        await plant.AgeChangesAsync(61);
        await plant.SendAsync(plant.Event("late", TenMinutesAgo, Failed, "b"));

        Assert.Equal("settled RedundancyLost Warning", Show(await plant.JudgeAsync()));

        await plant.AgeChangesAsync(61);
        Assert.Equal("late SystemDown Critical", Show(await plant.JudgeAsync()));
    }

    [Fact]
    public async Task A_system_that_reports_late_holds_no_other_systems_pending_alert()
    {
        await using Plant plant = await StartAsync(Lamps.Settling().Waiting(TimeSpan.FromSeconds(3)));
        await plant.SendAsync(plant.Busy("busy", 60, lastHour: 100));
        Assert.Empty(await plant.JudgeAsync());

        await plant.SendAsync(plant.Event("late", TenMinutesAgo, Started));
        plant.Now = plant.Now.AddSeconds(3);

        // The late one shares the fleet's risk, and stays held.
        Assert.Equal("busy SystemAtRisk Critical", Show(await plant.JudgeAsync()));
        Assert.Equal(HoldStep.WaitToSettle, await plant.Holds.StepAsync(default));
    }

    [Fact]
    public async Task A_backlog_that_never_ends_hides_a_state_for_five_minutes_at_most_and_shows_meanwhile()
    {
        await using Plant plant = await StartAsync(Tanks.Settling());
        plant.KafkaHasBacklog = true;
        await plant.SendAsync(plant.Losing("x", 1, "a"));
        await plant.AgeChangesAsync(200);
        await plant.SendAsync(plant.Event("x", 2, Failed, "b"));
        Assert.Empty(await plant.JudgeAsync());
        Unjudged late = Assert.Single(await plant.Overview.UnjudgedAsync(default), oldest =>
            oldest.Problem is not null
        );
        Assert.Equal(Lane.Held, late.Lane);

        await plant.AgeChangesAsync(100);
        await plant.SendAsync(plant.Losing("y", 1, "a"));

        Assert.Equal("x SystemDown Critical", Show(await plant.JudgeAsync()));
    }
}
