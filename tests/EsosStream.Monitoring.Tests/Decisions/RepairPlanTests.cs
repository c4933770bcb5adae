using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Tests.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Tests.Decisions;

public sealed class RepairPlanTests
{
    // Three of four take a system down, each fails at 0.001 an hour, and the horizon is 100 hours.
    private static readonly Fleet Four = Plant.Of(4, failsAt: 3, horizon: 100);
    private static readonly Advisor Known = new(Four.Estimated((_, _) => 0.001), RepairRecord.None);

    [Fact]
    public void A_system_that_is_down_comes_early_even_if_it_is_expected_to_fall_again_at_once()
    {
        var young = new Advisor(Plant.Of(2, failsAt: 2, horizon: 100).Estimated((_, _) => 1), RepairRecord.None);

        PlanItem first = RepairPlan
            .BestFirst([.. Items(Known, "brink", [0, 1]), .. Items(young, "down", [0, 1])])
            .First();

        Assert.Equal(("down", 0.5), (first.System, first.Benefit));
    }

    [Fact]
    public void A_repair_in_hand_leaves_less_for_a_second_crew_to_gain()
    {
        PlanItem[] unaided = Items(Known, "s", [0, 1]);
        PlanItem[] aided = Items(Known, "s", [0, 1], firstBackIn: 10);

        // Two that are left give 1 - exp(-0.2) = 0.181. Back after ten hours, it is 0.020, and then two of three within
        // 90 hours: 0.98 × 0.021.
        Assert.Equal(0.181, unaided[1].Before!.Value, 0.002);
        Assert.Equal(0.040, aided[1].Before!.Value, 0.002);
        Assert.Equal((10, null), (aided[0].DueBack?.Time.Ticks, aided[1].DueBack));
        Assert.InRange(aided[1].Benefit!.Value, 0.03, 0.04);
    }

    [Fact]
    public void A_system_that_a_repair_in_hand_will_soon_bring_back_does_not_head_the_plan()
    {
        PlanItem first = RepairPlan
            .BestFirst([.. Items(Known, "aided", [0, 1, 2], firstBackIn: 1), .. Items(Known, "waiting", [0, 1, 2])])
            .First();

        Assert.Equal("waiting", first.System);

        // A second crew gains what it would once the first is done, 0.181 - 0.025, and the hour of the outage.
        Assert.Equal(0.156 + 0.008, Items(Known, "aided", [0, 1, 2], firstBackIn: 1)[1].Benefit!.Value, 0.003);
    }

    [Theory]
    [InlineData(null, "down brink hurt")]
    [InlineData(3, "down brink hurt")]
    [InlineData(2, "hurt down brink")]
    public void Swamped_crews_first_make_systems_whole(int? crews, string order)
    {
        PlanItem[] items =
        [
            .. Items(Known, "hurt", [0]),
            .. Items(Known, "brink", [0, 1]),
            .. Items(Known, "down", [0, 1, 2]),
        ];

        PlanItem[] plan = [.. RepairPlan.ForCrews(Four with { Crews = crews }, items, componentsOut: 20)];

        Assert.Equal(order, string.Join(' ', plan.Select(item => item.System).Distinct()));
        Assert.Equal(crews == 2, plan[0].Reason is not null);
    }

    private static PlanItem[] Items(Advisor advisor, string system, byte[] failed, double? firstBackIn = null)
    {
        SystemState state = advisor.Forecaster.Fleet.Running(failed);
        state.Bounded = firstBackIn is { } hours ? [new BoundedOutage(failed[0], EventType.Failed, new(hours))] : [];
        return RepairPlan.Of(advisor, system, state, Instant.Epoch, health: null);
    }
}
