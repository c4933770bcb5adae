using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Engine.Tests.Ingest;

public class EventClockTests
{
    private static readonly Fleet Pairs = new("pairs", ["a", "b"], failsAt: 2)
    {
        Clock = FleetClock.Event,
        Since = Plant.At(-5000),
    };

    [Theory]
    [InlineData(EventType.Failed, "a")]
    [InlineData(EventType.Stopped, null)]
    public async Task A_far_stated_end_waits_until_other_events_bring_the_clock_near(EventType type, string? component)
    {
        await using Plant plant = await Plant.StartAsync(Pairs);
        FleetEvent start = plant.Event("x", -4000, type, component);
        start = start with { Event = start.Event with { Until = Plant.At(-1000) } };
        FleetEvent end = start with { Event = start.Event.OwnEnd() };
        FleetEvent early = plant.Event("y", -3900, EventType.Failed, "b");
        FleetEvent near = plant.Event("y", -1072, EventType.Repaired, "b");

        await plant.SendAsync(end);
        await plant.SendAsync(start, early);
        await plant.Ingestor.FoldDueAsync(Pairs, default);
        Assert.Equal(Plant.At(-3900), (await plant.View.EstimatesAsync(withHistories: false, default)).AsOf.Time);

        await plant.SendAsync(near);
        Assert.Equal(Plant.At(-1000), (await plant.View.EstimatesAsync(withHistories: false, default)).AsOf.Time);
        await plant.AssertHoldsAsync([start, end, early, near]);
    }
}
