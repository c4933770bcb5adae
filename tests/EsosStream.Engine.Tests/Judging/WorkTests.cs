using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using static EsosStream.Engine.Tests.Judging.Examples;
using static EsosStream.Engine.Tests.Plant;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

/// <summary>The alerts of a system while work is done on it, or a repair is awaited.</summary>
public class WorkTests
{
    private static readonly Fleet Pairs = new Fleet("pairs", ["a", "b"], failsAt: 2)
    {
        Alerts = new()
        {
            Settle = TimeSpan.Zero,
            Horizon = 10,
            Warning = 0.05,
            Critical = 0.2,
        },
    }.Alike();

    [Fact]
    public async Task SystemAtRisk_follows_asPlanned_down_as_a_job_nears_its_end_and_up_when_it_overruns()
    {
        await using Plant plant = await StartAsync(Pairs);
        await plant.SendAsync([.. History(plant), plant.DueBack("x", "a", from: 100, due: 108)]);

        // b alone must last 8 hours at 0.05 an hour: 1 - exp(-0.4) = 0.33. A whole pair is safe.
        Alert begun = Assert.Single(await plant.AtHourAsync(100), alert => alert.System == "x");
        Assert.Equal((AlertName.SystemAtRisk, Severity.Critical), (begun.Name, begun.Severity));
        Assert.Equal(0.33, begun.Risk!.AsPlanned!.Probability, 0.04);

        // Two hours give 0.095, and a quarter of an hour 0.012. Once it is overdue it is all 10 hours: 0.39.
        Assert.Equal("x SystemAtRisk Warning", Show(await plant.AtHourAsync(106)));
        Assert.Equal("x SystemAtRisk resolved", Show(await plant.AtHourAsync(107.75)));
        Assert.Equal("x SystemAtRisk Critical, x WorkOverdue Warning", Show(await plant.AtHourAsync(108.1)));
    }

    [Fact]
    public async Task SystemAtRisk_fires_when_the_estimates_lift_asPlanned_over_a_threshold()
    {
        await using Plant plant = await StartAsync(
            Pairs with
            {
                Alerts = Pairs.Alerts with { Horizon = 100, Warning = 0.15 },
            }
        );
        await plant.SendAsync([.. History(plant), plant.DueBack("x", "a", from: 100, due: 101)]);
        Assert.DoesNotContain(await plant.AtHourAsync(100), alert => alert.System == "x");

        // With b's hazard at 0.5 its last hour is a risk of 0.39. The risk with no return was critical all along.
        await plant.SendAsync(Enumerable.Range(0, 3).SelectMany(i => FailingAlone(plant, $"worse{i}", failures: 1500)));

        Assert.Contains("x SystemAtRisk Critical", Show(await plant.AtHourAsync(100.01)));
    }

    [Fact]
    public async Task Under_assume_repairs_SystemAtRisk_goes_by_the_risk_with_repairs()
    {
        await using Plant plant = await StartAsync(
            Pairs with
            {
                Alerts = Pairs.Alerts with { Assume = Assumption.Repairs },
            }
        );

        // Repairs take two hours, and so b must last two: 1 - exp(-0.1) = 0.095, where ten would give 0.39.
        await plant.SendAsync([.. History(plant), .. Repairs(plant, hours: 2), plant.Event("x", 100, Failed, "a")]);
        await plant.Analyst.FitAsync(default);

        Alert alert = Assert.Single(await plant.AtHourAsync(100), alert =>
            alert is { System: "x", Name: AlertName.SystemAtRisk }
        );
        Assert.Equal(Severity.Warning, alert.Severity);
        Assert.Equal(0.095, alert.Risk!.WithRepairs!.Probability, 0.04);
        Assert.Equal(0.39, alert.Risk.Probability!.Value, 0.04);
    }

    [Fact]
    public async Task A_later_dueBack_ends_WorkOverdue_until_that_is_overrun_too()
    {
        await using Plant plant = await StartAsync(Tanks);
        await plant.SendAsync(plant.DueBack("x", "a", from: 99, due: 101));
        Assert.Empty(await plant.AtHourAsync(100));
        Assert.Equal("x WorkOverdue Warning", Show(await plant.AtHourAsync(102)));

        await plant.SendAsync(plant.DueBack("x", "a", from: 99, due: 105));

        Assert.Equal("x WorkOverdue resolved", Show(await plant.AtHourAsync(103)));
        Assert.Empty(await plant.FiringAsync());
        Assert.Equal(1, await plant.CountAsync("messages WHERE resolved"));
        Assert.Null(await plant.HandleAsync("x", AlertName.WorkOverdue, HandlingKind.Acknowledged));
        Assert.Equal("x WorkOverdue Warning", Show(await plant.AtHourAsync(106)));
    }

    /// <summary>x runs, and b fails 0.05 times an hour while a is out. With both in, next to nothing fails.</summary>
    private static IEnumerable<FleetEvent> History(Plant plant) =>
        [
            .. Enumerable.Range(0, 60).SelectMany(i => FailingAlone(plant, $"alone{i}", failures: 5)),
            .. Enumerable.Range(0, 100).Select(i => plant.Event($"whole{i}", 0, Started)),
            plant.Event("x", 0, Started),
        ];

    // Each failure is followed by a new run, so that none counts as a repair.
    private static IEnumerable<FleetEvent> FailingAlone(Plant plant, string system, int failures) =>
        Enumerable
            .Range(0, failures)
            .SelectMany(i =>
                (FleetEvent[])
                    [
                        plant.Event(system, 99.0 * i / failures, Started),
                        plant.Event(system, (99.0 * i / failures) + 1e-4, Removed, "a"),
                        plant.Event(system, (99.0 * (i + 1) / failures) - 1e-4, Failed, "b"),
                    ]
            );

    private static IEnumerable<FleetEvent> Repairs(Plant plant, double hours) =>
        Enumerable
            .Range(0, 10)
            .SelectMany(i =>
                (FleetEvent[])
                    [plant.Event($"whole{i}", 50, Failed, "a"), plant.Event($"whole{i}", 50 + hours, Repaired, "a")]
            );
}
