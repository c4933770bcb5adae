using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;
using static EsosStream.Engine.Tests.Judging.Examples;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

public class JudgeTests
{
    [Fact]
    public async Task Alerts_follow_a_system_down_and_up_again()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);

        async Task<string> AfterAsync(FleetEvent e)
        {
            await plant.SendAsync(e);
            return Show(await plant.JudgeAsync());
        }

        FleetEvent lastStraw = plant.Event("x", 7, Failed, "a");
        Assert.Equal("", await AfterAsync(plant.Event("x", 0, Started)));
        Assert.Equal("x RedundancyLost Warning", await AfterAsync(plant.Event("x", 1, Failed, "a")));
        Assert.Equal("", await AfterAsync(plant.Event("x", 1.5, Failed, "a")));
        Assert.Equal(
            "x SystemDown Critical, x RedundancyLost resolved",
            await AfterAsync(plant.Event("x", 2, Failed, "b"))
        );
        Assert.Equal("x SystemDown resolved", await AfterAsync(plant.Event("x", 3, Stopped)));
        Assert.Equal("x SystemDown Critical", await AfterAsync(plant.Event("x", 4, Resumed)));
        Assert.Equal(
            "x SystemDown resolved, x RedundancyLost Warning",
            await AfterAsync(plant.Event("x", 5, Repaired, "a"))
        );
        Assert.Equal("x SystemDown Critical, x RedundancyLost resolved", await AfterAsync(lastStraw));
        Assert.Equal(
            "x SystemDown resolved, x RedundancyLost Warning",
            await AfterAsync(lastStraw with { Event = lastStraw.Event with { Retracted = true } })
        );
    }

    [Fact]
    public async Task A_failure_is_in_the_estimates_behind_its_own_alert()
    {
        await using Plant plant = await Plant.StartAsync(Tanks);
        await plant.SendAsync(plant.Event("x", 0, Started));
        await plant.JudgeAsync();
        await plant.SendAsync(plant.Event("x", 1, Failed, "a"));

        Alert alert = Assert.Single(await plant.JudgeAsync());

        // Without that failure there is no time at level 2, and so no estimate.
        Assert.Equal(0, alert.Risk!.AtEstimates);
    }

    [Fact]
    public async Task Several_workers_raise_an_alert_once_and_a_restart_does_not_raise_it_again()
    {
        await using Plant first = await Plant.StartAsync(Tanks);
        await using Plant second = await Plant.StartAsync(first.Connection, [Tanks]);
        await first.SendAsync(
            Enumerable
                .Range(0, 50)
                .SelectMany(i => new[] { first.Event($"s{i}", 0, Started), first.Event($"s{i}", 1, Failed, "a") })
        );

        List<Alert>[] raised = await Task.WhenAll(
            Task.Run(() => first.JudgeAsync()),
            Task.Run(() => second.JudgeAsync())
        );
        await using Plant restarted = await Plant.StartAsync(
            first.Connection,
            [Tanks with { OrderRestricted = false }]
        );

        Assert.Equal(50, raised.Sum(alerts => alerts.Count));
        Assert.Empty(await restarted.JudgeAsync());
        await restarted.SendAsync(restarted.Event("s7", 2, Repaired, "a"));
        Assert.Equal(
            raised.SelectMany(alerts => alerts).Single(alert => alert.System == "s7").StartsAt,
            Assert.Single(await restarted.JudgeAsync()).StartsAt
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_system_that_sends_nothing_is_judged_again_as_estimates_move_and_time_passes(bool ageing)
    {
        // A shape a hair from 1 has the same figures, and takes the way of ageing fleets.
        await using Plant plant = await Plant.StartAsync(
            ageing ? Lamps.Alike() with { Baselines = [new(new Weibull(1.000001))] } : Lamps.Alike()
        );

        async Task<Alert[]> QuietAsync(double hoursLater)
        {
            await plant.JudgeAsync();
            plant.Now = plant.Now.AddHours(hoursLater + 0.1);
            await plant.JudgeAsync();
            return [.. (await plant.HistoryAsync("quiet")).Take(1)];
        }

        // 30 failures in 100 + 100 + 100 hours: a risk of 1 - exp(-0.1) = 0.095.
        await plant.SendAsync([
            plant.Event("quiet", 0, Started),
            plant.Event("other", 0, Started),
            .. plant.Busy("busy", 30),
        ]);
        Assert.Equal("quiet SystemAtRisk Warning", Show(await QuietAsync(0)));

        // 150 in 400: 0.31.
        await plant.SendAsync(plant.Busy("busier", 120));
        Alert escalated = Assert.Single(await QuietAsync(0));
        Assert.Equal((Severity.Critical, Severity.Warning), (escalated.Severity, escalated.PreviousSeverity));
        Assert.Equal(0.31, escalated.Risk!.Probability!.Value, 0.02);

        // 150 in 800 is 0.171, within the hysteresis; 150 in 1,600 is 0.089; 150 in 5,600 is 0.026.
        Assert.Equal(escalated.Id, Assert.Single(await QuietAsync(100)).Id);
        Assert.Equal("quiet SystemAtRisk Warning", Show(await QuietAsync(200)));
        Assert.Equal("quiet SystemAtRisk resolved", Show(await QuietAsync(1000)));
    }

    [Fact]
    public async Task With_constant_baselines_no_system_is_read_while_no_state_crosses_a_threshold()
    {
        await using Plant plant = await Plant.StartAsync(Lamps.Alike());
        await plant.SendAsync([
            .. Enumerable.Range(0, 2500).Select(i => plant.Event($"s{i}", 0, Started)),
            .. plant.Busy("busy", 10),
        ]);
        await plant.JudgeAsync();

        await plant.SendAsync(plant.Busy("busier", 20));

        Assert.Equal(1, (await plant.States.StepAsync(default))!.Judged);
        plant.Now = plant.Now.AddHours(1);
        Assert.Equal(RiskStep.RenewModel, await plant.Risks.StepAsync(default));
        Assert.Equal(RiskStep.StartSweep, await plant.Risks.StepAsync(default));
        Assert.Equal(0, await plant.CountAsync("changes"));
    }

    [Fact]
    public async Task A_risk_must_hold_for_the_wait_even_across_a_restart()
    {
        Fleet patient = Lamps.Waiting(TimeSpan.FromHours(2));
        await using Plant plant = await Plant.StartAsync(patient);
        await plant.SendAsync(plant.Busy("busy", 60));
        Assert.Empty(await plant.JudgeAsync());

        await using Plant restarted = await Plant.StartAsync(plant.Connection, [patient]);
        restarted.Now = plant.Now.AddHours(1.9);
        Assert.Empty(await restarted.JudgeAsync());
        restarted.Now = plant.Now.AddHours(2);
        Assert.Equal("busy SystemAtRisk Critical", Show(await restarted.JudgeAsync()));
    }

    [Fact]
    public async Task An_event_dated_ahead_does_not_shorten_another_systems_wait()
    {
        await using Plant plant = await Plant.StartAsync(Lamps.Waiting(TimeSpan.FromMinutes(3)));
        await plant.SendAsync(plant.Busy("busy", 60));
        Assert.Empty(await plant.JudgeAsync());

        await plant.SendAsync(plant.Event("ahead", 100 + (4 / 60.0), Stopped));
        plant.Now = plant.Now.AddSeconds(179);
        Assert.Empty(await plant.JudgeAsync());

        plant.Now = plant.Now.AddSeconds(1);
        Assert.Equal("busy SystemAtRisk Critical", Show(await plant.JudgeAsync()));
    }

    [Fact]
    public async Task A_silent_feed_fires_and_a_heartbeat_resolves_it()
    {
        await using Plant plant = await Plant.StartAsync(
            Tanks with
            {
                Alerts = Tanks.Alerts with { Silence = TimeSpan.FromHours(1) },
            }
        );

        async Task<string> LookAsync()
        {
            await plant.Silence.StepAsync(default);
            return Show(plant.TakeAlerts());
        }

        plant.Now = DateTimeOffset.UtcNow.AddMinutes(59);
        Assert.Empty(await LookAsync());

        // A worker that has only just looked again gives the feed half a minute.
        List<string> seen = [];
        for (plant.Now = plant.Now.AddMinutes(2); seen.Count < 6; plant.Now = plant.Now.AddSeconds(8))
        {
            seen.Add(await LookAsync());
        }

        Assert.Equal(["", "", "", "", " FeedSilent Critical", ""], seen);
        await plant.SendAsync(plant.Event("", 0, Heartbeat));
        plant.Now = DateTimeOffset.UtcNow;
        Assert.Equal(" FeedSilent resolved", await LookAsync());
    }
}
