using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Tests.Backtesting;

public sealed class SkillTests
{
    private static readonly Fleet Singles = new Fleet("f", ["a"], failsAt: 1)
    {
        Multipliers =
        [
            [1 / 1000.0],
        ],
        Alerts = new() { Horizon = 100 },
    };

    [Fact]
    public void The_rivals_know_only_the_horizons_that_have_passed()
    {
        // Three of four systems fail in the first horizon, which is only learned from. Then the first alone does.
        var log = new FleetLog(Singles.InElapsedTime());
        double[][] failures =
        [
            [50, 150, 250],
            [50],
            [50],
            [],
        ];
        foreach ((int index, double[] times) in failures.Index())
        {
            log.Add($"s{index}", new(new(0), EventType.Started));
            log.AddRange(
                $"s{index}",
                [
                    .. times.SelectMany(time =>
                        (Event[])[new(new(time), EventType.Failed, 0), new(new(time + 1), EventType.Repaired, 0)]
                    ),
                ]
            );
        }

        FleetHistory history = log.ToHistory(new Instant(300));
        var card = new Scorecard(history.Fleet, [], Duration.Zero);
        ReplayedSystem[] systems =
        [
            .. history.Systems.OrderBy(one => one.Name).Select(one => new ReplayedSystem(history, one, card)),
        ];
        var trials = new SkillTrials(systems, new(100));
        Contestants contestants = Contestants.Of(Monitoring.Analysis.FittedModel.Of(history, default));
        for (double now = 0; now <= 300; now += 100)
        {
            foreach (ReplayedSystem system in systems)
            {
                while (system.NextEvent is { } next && next.Ticks <= now)
                {
                    system.Step();
                    system.Look(next, contestants, default);
                }
            }

            Assert.True(trials.Pass(new(now)));
            Array.ForEach([0, 1, 2, 3], system =>
                trials.Begin(system, system == 0 ? 0.9 : 0.2, withoutConditions: 0.5)
            );
        }

        Skill skill = trials.Result()!;

        // The average is 3.5 of 5, and then 4.5 of 9.
        double ours = -2 * (Math.Log(0.9) + (3 * Math.Log(0.8)));
        double average = -(Math.Log(0.7) + (3 * Math.Log(0.3)) + (4 * Math.Log(0.5)));
        Assert.Equal((8, 2), (skill.Forecasts, skill.Outages));
        Assert.Equal(1 - (ours / average), skill.Average.Saved, 1e-12);
        Assert.Equal(1 - (ours / (8 * Math.Log(2))), skill.WithoutConditions.Saved, 1e-12);
    }

    [Fact]
    public void Forecasts_for_alike_systems_are_said_to_be_no_better_than_the_average() =>
        Assert.StartsWith("The forecasts were no better than", SkillOf(new()).Summary);

    [Fact]
    public void Forecasts_that_know_of_recent_trouble_beat_both_rivals()
    {
        Skill skill = SkillOf(new() { Relapses = new(Ratio: 15, Fading: 50) });

        Assert.EndsWith("They also beat each system's own record.", skill.Summary);
        Assert.InRange(skill.Expected / skill.Outages, 0.85, 1.15);
    }

    private static Skill SkillOf(TrueEffects effects)
    {
        var simulator = new FleetSimulator(Singles, 30, 5)
        {
            ObservationTime = 10_000,
            RepairTime = 10,
            Effects = effects,
        };
        return Backtest.Run(simulator.History(), [], _ => { }, default).Skill!;
    }
}
