using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Tests.Analysis;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Tests.Exposure;

public class KeyedTalliesTests
{
    private static readonly Fleet Pair = Logs.Design(2, failsAt: 2, new(new Weibull(2)));
    private static readonly IReadOnlyList<Baseline> Squares = Pair.BaselinesAt(BaselineFit.None);

    [Fact]
    public void A_key_by_age_cuts_each_component_at_its_own_boundaries()
    {
        var log = new FleetLog(Pair);
        log.Add("s", new(Instant.Epoch, EventType.Started, Age: 5));
        log.Add("s", new(new Instant(2), EventType.Replaced, 1));
        log.Add("s", new(new Instant(18), EventType.Failed, 0));
        var tallies = new ByDecadeOfAge();

        log.ToHistory(new Instant(20)).Replay(tallies);

        // a ages from 5 until it fails at 23. b ages from 5 to 7, and its replacement from 0 to 18.
        Assert.Equal([0, 1, 2], tallies.ByKey.Keys.Order());
        Assert.Equal([new(0, 100 - 25), new(0, 49 - 25 + 100)], tallies.ByKey[0]);
        Assert.Equal([new(0, 400 - 100), new(0, 324 - 100)], tallies.ByKey[1]);
        Assert.Equal([new(1, 529 - 400), new(0, 0)], tallies.ByKey[2]);
    }

    [Fact]
    public void A_key_by_date_cuts_one_stretch_into_every_period_that_it_crosses()
    {
        // The periods reach back 1, 2, 4 and 8 from time 6.
        Fleet fleet = Pair with { Alerts = new() { Horizon = 256 } };
        var periods = new PeriodTallies(fleet, Squares, new Instant(6));

        (
            Logs.Of(
                fleet,
                [
                    [],
                ]
            ) with
            {
                AsOf = new(6),
            }
        ).Replay(periods);

        Tally[] expected = [new(0, 36 - 25), new(0, 25 - 16), new(0, 16 - 4), new(0, 4), new(0, 0)];
        Assert.Equal(expected, periods.ToTables().Take(5).Select(table => table[0, 0]));
    }

    [Fact]
    public void A_stretch_allocates_nothing()
    {
        var state = new SystemState(Pair.Design, Phase.Running, Instant.Epoch, [], [5, 17]);
        var observers = new ObserverPair(new Ledger(Pair, Squares), new ByDecadeOfAge());
        observers.Exposed(state, new Duration(30));

        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int stretch = 0; stretch < 1000; stretch++)
        {
            observers.Exposed(state, new Duration(30));
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private sealed class ByDecadeOfAge() : KeyedTallies<int>(Pair, Squares)
    {
        protected override int KeyOf(SystemState state, int component) => (int)(state.Age(Pair, component) / 10);

        protected override Boundary<int>? EndOf(int key, in Stretch stretch) =>
            new(Pair.DurationOf(10 * (key + 1)) - stretch.StartAge, key + 1);
    }
}
