using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Tests.Timelines;

public class UnnamedTests
{
    private static readonly Fleet Fans = new Fleet("fans", ["a", "b", "c"], failsAt: 3).InElapsedTime();

    [Fact]
    public void Overlapping_outages_take_different_components_and_each_end_frees_its_own()
    {
        var log = new FleetLog(Fans);
        Event[] outages =
        [
            Unnamed(10, EventType.Failed) with
            {
                Until = new(40),
            },
            Unnamed(20, EventType.Failed) with
            {
                Until = new(25),
            },
        ];
        log.AddRange(
            "s",
            [
                .. outages,
                .. outages.Select(e => e.OwnEnd()),
                Unnamed(30, EventType.Failed),
                Unnamed(33, EventType.Repaired),
            ]
        );

        Tally[] pooled = log.ToHistory(new(50)).Tally(Fans.BaselinesAt(BaselineFit.None)).Pooled();

        // None out for 10 + 10; one out for 10 + 5 + 7; two out for 5 + 3.
        Assert.Equal([new(1, 3 * 20), new(2, 2 * 22), new(0, 1 * 8)], pooled);
    }

    [Fact]
    public void No_component_takes_the_blame()
    {
        var log = new FleetLog(Fans);
        foreach (int trip in Enumerable.Range(1, 900))
        {
            log.AddRange("s", [Unnamed(10 * trip, EventType.Failed), Unnamed((10 * trip) + 1, EventType.Repaired)]);
        }

        TallyTable tallies = log.ToHistory().Tally(Fans.BaselinesAt(BaselineFit.None));

        // 300 each, give or take three standard deviations of 14.
        Assert.All([0, 1, 2], component => Assert.InRange(tallies[component, 0].Failures, 258, 342));
    }

    private static Event Unnamed(double time, EventType type) => new(new(time), type, Subject.AnyComponent);
}
