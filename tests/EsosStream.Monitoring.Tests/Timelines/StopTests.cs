using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Monitoring.Tests.Timelines;

/// <summary>Stops and jobs that state their ends, in a pair that runs from time 0 and is seen at time 100.</summary>
public class StopTests
{
    private static readonly Fleet Pair = new Fleet("pair", ["a", "b"], failsAt: 2).InElapsedTime();

    [Theory]
    [InlineData(30, 80)]
    [InlineData(15, 95)]
    public void A_higher_revision_moves_the_end_of_a_stop(double until, double running) =>
        Assert.Equal(running, TimeRunning([.. Span(Stopped, 10, 20), .. Span(Stopped, 10, until, revision: 1)]));

    [Fact]
    public void Stops_that_overlap_or_meet_are_one_stretch() =>
        Assert.Equal(70, TimeRunning([.. Span(Stopped, 10, 20), .. Span(Stopped, 15, 30), .. Span(Stopped, 30, 40)]));

    [Fact]
    public void A_report_that_it_runs_ends_a_stop_early_and_the_stated_end_then_cuts_no_other_short() =>
        Assert.Equal(
            10 + 5 + 40,
            TimeRunning([.. Span(Stopped, 10, 50), new(new(20), Resumed), .. Span(Stopped, 25, 60)])
        );

    [Fact]
    public void Jobs_that_meet_end_to_start_are_no_outage() =>
        Assert.Equal((0, 0), OutagesOf([.. Span(Removed, 10, 20, 0), .. Span(Removed, 20, 30, 1)]));

    [Fact]
    public void Jobs_that_overlap_are_one() =>
        Assert.Equal((1, 1), OutagesOf([.. Span(Removed, 10, 21, 0), .. Span(Removed, 20, 30, 1)]));

    [Theory]
    [InlineData(10, 20, 0, 0)]
    [InlineData(12, 18, 0, 0)]
    [InlineData(12, 23, 1, 3)]
    [InlineData(8, 23, 1, 2 + 3)]
    [InlineData(12, 200, 1, 80)]
    public void Jobs_count_as_an_outage_only_outside_a_stop(double from, double until, long outages, double timeDown) =>
        Assert.Equal(
            (outages, timeDown),
            OutagesOf([.. Span(Stopped, 10, 20), .. Span(Removed, from, until, 0), .. Span(Removed, from, until, 1)])
        );

    [Fact]
    public void A_failure_that_is_mended_at_once_is_still_an_outage() =>
        Assert.Equal((1, 0), OutagesOf([.. Span(Removed, 10, 30, 0), .. Span(Failed, 20, 20, 1)]));

    private static Event[] Span(EventType type, double from, double until, Subject of = default, double revision = 0)
    {
        var start = new Event(new(from), type, of) { Until = new(until), Revision = revision };
        return [start, start.OwnEnd()];
    }

    private static RecordKeeper Follow(List<Event> events)
    {
        EventSet.Normalise(events);
        var keeper = new RecordKeeper(Pair, RecordSoFar.Blank(Pair));
        var state = SystemState.Initial(Pair, "one");
        Timeline.Fold(Pair, state, [.. events.Where(e => e.Time.Ticks <= 100)], keeper);
        Timeline.Advance(Pair, state, new(100), keeper);
        return keeper;
    }

    private static double TimeRunning(List<Event> events) => Follow(events).SoFar.Totals.Up.Ticks;

    private static (long Outages, double TimeDown) OutagesOf(List<Event> events)
    {
        SystemRecord record = Follow(events).ToRecord(new(100));
        return (record.Outages, record.TimeDown);
    }
}
