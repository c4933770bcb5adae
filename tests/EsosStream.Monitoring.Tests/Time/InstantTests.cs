using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Tests.Time;

public class InstantTests
{
    [Fact]
    public void An_instant_is_whole_microseconds_since_1970_in_UTC()
    {
        var instant = Instant.From(new DateTimeOffset(1970, 1, 1, 1, 0, 2, TimeSpan.FromHours(1)).AddTicks(19));

        Assert.Equal(2_000_001, instant.Ticks);
        Assert.Equal(new DateTime(1970, 1, 1, 0, 0, 2, 0, 1, DateTimeKind.Utc), instant.ToUtc());
    }

    [Fact]
    public void A_fleet_turns_durations_into_its_own_units()
    {
        var fleet = new Fleet("f", ["a"], failsAt: 1) { TimeUnit = TimeUnit.Minute };

        Assert.Equal(90, fleet.InUnits(Duration.From(TimeSpan.FromHours(1.5))));
        Assert.Equal(new Duration(30e6), fleet.DurationOf(0.5));
        Assert.Equal(new Duration(0.5), fleet.InElapsedTime().DurationOf(0.5));
    }
}
