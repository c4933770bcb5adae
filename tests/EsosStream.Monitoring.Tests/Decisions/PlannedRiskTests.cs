using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Testing.Answers;

namespace EsosStream.Monitoring.Tests.Decisions;

/// <summary>Repairs, work and suppositions together.</summary>
public sealed class PlannedRiskTests
{
    private static readonly LoggedPlant Pairs = new(
        new("pairs", [2000, 2000], FailsAt: 2),
        systems: 20,
        hours: 30_000,
        seed: 5
    );
    private static readonly Instant Now = new(30_001);

    [Fact]
    public void A_job_on_the_only_pump_that_is_left_all_but_surely_takes_the_pair_down()
    {
        SystemHealth hurt = Pairs.HealthOf(0, Now, new Event(Now, EventType.Failed, 0));
        Job job = JobOn(1, from: 1, until: 9);

        BoundedChance risk = Pairs.Model.Advisor.RisksDuring(hurt.State, Now, hurt, [job], [(job.From, job.Until)])[0]!;

        // Repairs take two days, and hardly any ends within the hour.
        Assert.InRange(risk.Lower, 0.98, 1);
    }

    [Fact]
    public void A_job_on_a_system_with_more_out_than_takes_it_down_has_a_risk_before_any_repair_is_known()
    {
        var log = new FleetLog(new Fleet("trios", ["a", "b", "c"], failsAt: 1).InElapsedTime());
        log.AddRange(
            "one",
            [new(new(0), EventType.Started), new(Now, EventType.Failed, 0), new(Now, EventType.Failed, 1)]
        );
        FleetHistory history = log.ToHistory();
        var model = FittedModel.Of(history, default);
        SystemHealth down = model.Profiler.HealthOf(history.Systems.Single(), Now);
        Job job = JobOn(2, from: 1, until: 9);

        BoundedChance? risk = model.Advisor.RisksDuring(down.State, Now, down, [job], [(job.From, job.Until)])[0];

        Assert.Equal(1, risk!.Probability);
    }

    [Fact]
    public void What_if_allows_for_booked_work_and_says_so()
    {
        SystemHealth whole = Pairs.HealthOf(0, Now);
        Supposition withoutFirst = new(ComponentSet.Of([0]), default, Horizon: 48);

        var answer = WhatIf.Of(
            Pairs.Model.Advisor,
            whole,
            whole.State,
            Now,
            withoutFirst,
            [JobOn(1, from: 10, until: 12)]
        );

        Assert.InRange(answer.Risk.Probability!.Value, 0.03, 0.07);
        Assert.Equal(1, answer.Risk.AsPlanned!.Probability, 1e-4);
        Assert.Equal(1, answer.Risk.WithRepairs!.Probability, 1e-4);
        Assert.Equal(10, answer.TimeToCritical!.Value, 0.1);
        Assert.StartsWith("One booked job begins within this time", answer.Risk.Reason);
    }

    [Theory]
    [InlineData("unlike")]
    [InlineData("wearing, stated")]
    [InlineData("standby")]
    [InlineData("common cause")]
    [InlineData("ten components")]
    public void Nothing_that_comes_back_raises_a_risk_over_any_horizon(string kind)
    {
        var plant = new LoggedPlant(TruePlant.Kinds.Single(one => one.Name == kind), systems: 8, hours: 6000, seed: 6);
        var asOf = new Instant(6001);
        foreach (double horizon in (double[])[0.5, 20, 500, 1e5])
        {
            foreach (
                Event[] events in (Event[][])
                    [
                        [],
                        [new(asOf, EventType.Failed, 0)],
                        LoggedPlant.Events(new(1, 0, 0.9 * horizon), asOf.Ticks),
                    ]
            )
            {
                SystemHealth system = plant.HealthOf(0, asOf, events);

                Risk risk = WhatIf
                    .Of(plant.Model.Advisor, system, system.State, asOf, new(default, default, horizon))
                    .Risk;

                // Where nothing comes back in time, the figures differ only by how finely time and states are cut.
                double most = risk.Probability!.Value * (kind == "ten components" ? 1.02 : 1.002);
                Assert.InRange(risk.WithRepairs!.Probability, 0, most);
                Assert.InRange(risk.AsPlanned?.Probability ?? 0, 0, most);
            }
        }
    }

    private static Job JobOn(int component, double from, double until) =>
        new(component, new(Now.Ticks + from), new(Now.Ticks + until));
}
