using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Tests.Quality;

public class StrayTimeTests
{
    private static readonly Fleet Pairs = new("pairs", ["a", "b"], failsAt: 2) { Since = Day(0) };

    [Theory]
    [InlineData(43, false)]
    [InlineData(200, true)]
    public void A_lone_event_long_after_the_rest_is_a_finding(double day, bool found)
    {
        FleetLog log = DailyOutages();
        log.Add("odd", new(Day(day), EventType.Replaced, 0));

        Finding? stray = StrayOf(log);

        Assert.Equal(found, stray is not null);
        Assert.Equal(
            found,
            stray?.Summary.Contains("of odd at 1970-07-20 00:00 UTC, follows a silence of 160 days") == true
        );
        Assert.Equal(found, stray?.Remedy.EndsWith("--as-of 1970-02-10T06:00:00Z.", StringComparison.Ordinal) == true);
    }

    [Theory]
    [InlineData(EventType.Failed, 42, 42)]
    [InlineData(EventType.Failed, 200, 40.25)]
    [InlineData(EventType.Stopped, 200, 40.25)]
    public void A_stated_end_moves_the_time_of_a_history_only_a_little(EventType type, double until, double asOf)
    {
        FleetLog log = DailyOutages();
        AddOutage(
            log,
            "odd",
            new(Day(30), type, type == EventType.Failed ? 0 : Subject.WholeSystem) { Until = Day(until) }
        );

        Assert.Equal(Day(asOf), log.ToHistory().AsOf);
        Assert.Equal(until > asOf ? ["odd"] : [], log.EndsAfter(Day(asOf)).Select(end => end.System));
        Assert.Null(StrayOf(log));
    }

    [Fact]
    public void The_last_repairs_of_a_busy_log_do_not_pass_for_a_calm_spell()
    {
        // A failure each hour, and repairs of two days.
        var log = new FleetLog(Pairs);
        foreach (int hour in Enumerable.Range(1, 240))
        {
            AddOutage(log, $"s{hour}", new(Day(hour / 24.0), EventType.Failed, 0) { Until = Day((hour / 24.0) + 2) });
        }

        Assert.InRange(log.ToHistory().AsOf, Day(10), Day(10.25));
    }

    private static Instant Day(double day) => Instant.Epoch + Duration.From(TimeSpan.FromDays(day));

    private static Finding? StrayOf(FleetLog log) =>
        DataQuality.Of(log.ToHistory()).SingleOrDefault(finding => finding.Kind == "strayTime");

    // Up to day 40.
    private static FleetLog DailyOutages()
    {
        var log = new FleetLog(Pairs);
        foreach (int day in Enumerable.Range(1, 40))
        {
            AddOutage(log, $"s{day % 5}", new(Day(day), EventType.Failed, 0) { Until = Day(day + 0.25) });
        }

        return log;
    }

    private static void AddOutage(FleetLog log, string system, Event start)
    {
        log.Add(system, start);
        log.Add(system, start.OwnEnd());
    }
}
