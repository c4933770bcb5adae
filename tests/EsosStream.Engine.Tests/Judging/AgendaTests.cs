using EsosStream.Engine.Fleets;
using EsosStream.Engine.Judging;

namespace EsosStream.Engine.Tests.Judging;

public class AgendaTests
{
    // A current model, and a sweep that has just ended.
    private static readonly Situation Calm = new(Model(Drift.None, ageMs: 0, costMs: 10))
    {
        LastSweep = new(Drift.None, Cost: Ms(100), Ago: Ms(0)),
    };

    [Fact]
    public void With_nothing_to_do_it_rests() => Assert.Equal(RiskStep.Rest, Agenda.Next(Calm));

    [Fact]
    public void Nothing_is_judged_on_a_stale_fit()
    {
        Situation busy = Calm with
        {
            FitIsStale = true,
            Live = 5,
            Released = 5,
            Sweeping = 5,
            SincePendingCheck = Ms(9000),
        };

        Assert.Equal(RiskStep.WaitForFit, Agenda.Next(busy));
    }

    [Fact]
    public void A_queue_that_has_doubled_is_rid_of_repeats_even_while_nothing_can_be_judged()
    {
        Situation stuck = Calm with { FitIsStale = true, Distinct = 4000 };

        Assert.Equal(RiskStep.WaitForFit, Agenda.Next(stuck with { Live = 8000 }));
        Assert.Equal(RiskStep.RemoveRepeats, Agenda.Next(stuck with { Live = 8001 }));
    }

    [Fact]
    public void A_load_holds_up_sweeps_and_models_but_no_live_system_and_no_pending_alert()
    {
        Situation backfilling = Calm with { Backfilling = true, Sweeping = 100 };

        Assert.Equal(RiskStep.WaitForBackfill, Agenda.Next(backfilling with { Model = ModelAge.Missing }));
        Assert.Equal(RiskStep.JudgeLive, Agenda.Next(backfilling with { Live = 1, LiveWentLast = true }));
        Assert.Equal(RiskStep.QueuePending, Agenda.Next(backfilling with { SincePendingCheck = Ms(1000) }));
        Assert.Equal(RiskStep.WaitForBackfill, Agenda.Next(backfilling with { SincePendingCheck = Ms(999) }));
    }

    [Fact]
    public void Live_systems_alternate_with_the_rest()
    {
        Situation both = Calm with { Live = 1, Released = 1, Sweeping = 1 };

        Assert.Equal(RiskStep.JudgeLive, Agenda.Next(both));
        Assert.Equal(RiskStep.JudgeReleased, Agenda.Next(both with { LiveWentLast = true }));
        Assert.Equal(RiskStep.ContinueSweep, Agenda.Next(both with { LiveWentLast = true, Released = 0 }));
        Assert.Equal(RiskStep.JudgeLive, Agenda.Next(Calm with { Live = 1, LiveWentLast = true }));
    }

    // After events: 20 times the cost, at most 1 s, at least 3 times. After time alone: 20 times, at least 0.9 s.
    [Theory]
    [InlineData("Slight", 10, 200)]
    [InlineData("Slight", 100, 1000)]
    [InlineData("Slight", 2000, 6000)]
    [InlineData("Time", 10, 900)]
    [InlineData("Time", 2000, 40_000)]
    public void A_model_is_renewed_after_a_time_that_grows_with_its_cost(string drift, int costMs, int dueMs)
    {
        RiskStep At(int ageMs) =>
            Agenda.Next(Calm with { Live = 1, Model = Model(Enum.Parse<Drift>(drift), ageMs, costMs) });

        Assert.Equal((RiskStep.JudgeLive, RiskStep.RenewModel), (At(dueMs - 1), At(dueMs)));
    }

    [Fact]
    public void A_model_that_is_far_behind_is_stale_whatever_it_costs()
    {
        Assert.Equal(Freshness.Stale, Model(Drift.Material, ageMs: 0, costMs: 60_000).ForAlerts);
        Assert.Equal(Freshness.Due, Model(Drift.Time, ageMs: 60_900, costMs: 10).ForAlerts);
        Assert.Equal(Freshness.Stale, Model(Drift.Time, ageMs: 60_901, costMs: 10).ForAlerts);
        Assert.Equal(Freshness.Fresh, Model(Drift.None, ageMs: 9_000_000, costMs: 10).ForAlerts);
    }

    // At least 0.5 s. After many events, twice its length and up to 30 s; after a few, 10 times and 2 minutes; after
    // time alone, 20 times and 5 minutes.
    [Theory]
    [InlineData("Slight", 10, 500)]
    [InlineData("Material", 4000, 8000)]
    [InlineData("Material", 100_000, 30_000)]
    [InlineData("Slight", 4000, 40_000)]
    [InlineData("Slight", 100_000, 120_000)]
    [InlineData("Time", 4000, 80_000)]
    [InlineData("Time", 100_000, 300_000)]
    public void The_rest_after_a_sweep_grows_with_its_length(string drift, int tookMs, int restMs)
    {
        RiskStep At(int agoMs) =>
            Agenda.Next(Calm with { LastSweep = new(Enum.Parse<Drift>(drift), Ms(tookMs), Ms(agoMs)) });

        Assert.Equal((RiskStep.Rest, RiskStep.StartSweep), (At(restMs - 1), At(restMs)));
    }

    [Fact]
    public void A_fleet_in_which_nothing_moves_is_swept_only_by_state()
    {
        Situation still = Calm with { LastSweep = new(Drift.None, Ms(1), Ago: Ms(9_000_000)) };

        Assert.Equal(RiskStep.Rest, Agenda.Next(still));
        Assert.Equal(
            RiskStep.StartSweep,
            Agenda.Next(still with { LastSweep = still.LastSweep! with { WasByState = true } })
        );
    }

    private static TimeSpan Ms(int milliseconds) => TimeSpan.FromMilliseconds(milliseconds);

    private static ModelAge Model(Drift drift, int ageMs, int costMs) => new(drift, Ms(ageMs), Ms(costMs), Fleets: 1);
}
