using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;
using EsosStream.Storage.Alerts;
using EsosStream.Testing;
using static EsosStream.Engine.Tests.Judging.Examples;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

/// <summary>Forecasts of any length delay no alert about a state.</summary>
public class LaneTests
{
    private static readonly Fleet Ageing = Tanks with
    {
        Baselines = [.. Enumerable.Repeat(new BaselineSpec(new Weibull(2, 1000)), 3)],
    };

    [Fact]
    public async Task SystemDown_is_raised_while_a_model_never_gets_ready_and_the_risks_follow_later()
    {
        await using Plant plant = await StartAsync(Ageing);
        await using var stalled = new StalledClock(plant);
        using var live = new Engine.Fleets.LiveModel(plant.Store, Ageing, stalled);
        var lane = new StateLane(plant.Database, plant.Judge, live, TimeProvider.System);
        await plant.SendAsync([.. plant.Losing("degraded", 1, "a"), .. plant.Losing("down", 1, "a", "b")]);

        Judgement judgement = (await lane.StepAsync(default))!;

        Assert.Equal("down SystemDown Critical, degraded RedundancyLost Warning", Show(judgement.Alerts));
        Assert.Equal([1, null], judgement.Alerts.Select(alert => alert.Risk!.Probability));
        Assert.Contains("not ready", judgement.Alerts[1].Risk!.Reason);
        await plant.AgeChangesAsync(61);
        Unjudged waiting = Assert.Single(await plant.Overview.UnjudgedAsync(default), oldest =>
            oldest.Problem is not null
        );
        Assert.Equal(Lane.Risk, waiting.Lane);

        plant.TakeAlerts();
        Assert.Empty(await plant.JudgeAsync());
        Assert.Equal(0, await plant.CountAsync("changes"));
    }

    [Fact]
    public async Task The_risk_lane_stops_at_its_budget_and_holds_no_lock_while_it_forecasts()
    {
        await using Plant plant = await StartAsync(Ageing);
        await plant.SendAsync(Enumerable.Range(0, 100).SelectMany(i => plant.Losing($"s{i}", 1, "a")));
        await plant.ExecuteAsync($"UPDATE changes SET kind = {(int)ChangeKind.LiveRisk}");
        await plant.Analyst.FitAsync(default);
        Assert.Equal(RiskStep.RenewModel, await plant.Risks.StepAsync(default));

        // Each forecast takes a tenth of a second on the test's clock, so three fill the quarter second.
        List<long> locks = [];
        plant.Timing = () =>
        {
            plant.Now = plant.Now.AddMilliseconds(100);
            locks.Add(Task.Run(() => plant.CountAsync(OurAdvisoryLocks)).GetAwaiter().GetResult());
        };
        Assert.Equal(RiskStep.JudgeLive, await plant.Risks.StepAsync(default));

        Assert.Equal(97, await plant.CountAsync("changes, unnest(system_ids)"));
        Assert.All(locks, held => Assert.Equal(0, held));
    }

    [Fact]
    public async Task With_a_queue_the_state_lane_waits_a_tenth_as_long_for_forecasts()
    {
        await using Plant plant = await StartAsync(Ageing);
        await plant.SendAsync(Enumerable.Range(0, 520).Select(i => plant.Event($"s{i}", 0, Started)));
        while (await plant.States.StepAsync(default) is not null) { }

        // Each reading of the stopwatch takes a second of the lane's minute.
        async Task<int> WithFiguresAsync(int first, int count)
        {
            await plant.SendAsync(Enumerable.Range(first, count).Select(i => plant.Event($"s{i}", 1, Removed, "a")));
            plant.Timing = () => plant.Now = plant.Now.AddSeconds(1);
            Judgement judgement = (await plant.States.StepAsync(default))!;
            plant.Timing = null;
            return judgement.Alerts.Count(alert => alert.Risk!.Probability is not null);
        }

        Assert.InRange(await WithFiguresAsync(first: 0, ChangeTable.RowSize), 0, 6);
        Assert.Equal(20, await WithFiguresAsync(first: ChangeTable.RowSize, count: 20));
    }

    [Fact]
    public async Task A_system_that_is_down_goes_ahead_of_a_long_queue()
    {
        await using Plant plant = await StartAsync(Tanks.Alike());
        await plant.SendAsync(
            Enumerable.Range(0, 3 * ChangeTable.RowSize).Select(i => plant.Event($"s{i}", 0, Started))
        );
        await plant.SendAsync(plant.Losing("x", 1, "a", "b"));

        Assert.Equal("x SystemDown Critical", Show((await plant.States.StepAsync(default))!.Alerts));
        Assert.Equal(2 * ChangeTable.RowSize, await plant.CountAsync("changes, unnest(system_ids)"));
    }

    [Fact]
    public async Task A_forecast_is_not_used_for_a_system_that_has_changed_since()
    {
        await using Plant plant = await StartAsync(Ageing);
        await plant.SendAsync(Enumerable.Range(0, 200).SelectMany(i => plant.Losing($"s{i}", 1, "a")));
        await plant.JudgeAsync();
        await plant.SendAsync(plant.Losing("x", 1, "a"));
        Caseload caseload = (await plant.Judge.PeekAsync([ChangeKind.Live], default))!;
        Assessments assessments = await plant.AssessAsync(caseload);

        await plant.SendAsync(plant.Event("x", 2, Repaired, "a"), plant.Event("x", 3, Removed, "b"));
        Alert alert = Assert.Single((await plant.Judge.CommitAsync(caseload, assessments, default))!.Alerts);

        Assert.Equal(["b"], alert.Out);
        Assert.Null(alert.Risk!.Probability);
    }

    private static string OurAdvisoryLocks =>
        "pg_locks l JOIN pg_database d ON d.oid = l.database WHERE locktype = 'advisory' AND datname = current_database()";

    /// <summary>Whoever reads its stopwatch waits until the test is over.</summary>
    private sealed class StalledClock(TimeProvider inner) : TimeProvider, IAsyncDisposable
    {
        private readonly TaskCompletionSource over = new();

        public override long GetTimestamp()
        {
            over.Task.Wait(Wait.Timeout);
            return inner.GetTimestamp();
        }

        public ValueTask DisposeAsync()
        {
            over.SetResult();
            return ValueTask.CompletedTask;
        }
    }
}
