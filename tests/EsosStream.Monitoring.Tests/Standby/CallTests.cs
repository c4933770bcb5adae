using System.Globalization;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Monitoring.Tests.Standby;

/// <summary>
/// Each log is of a station of a, b, c and d, of which two run. It gives the minute, type and component.
/// </summary>
public class CallTests
{
    [Theory]
    [InlineData(Turns.Even, "10 failed a", 1, 0)]
    [InlineData(Turns.Even, "10 failed a, 10 failed b", 2, 1)]
    [InlineData(Turns.Even, "10 failed a, 15 failed b, 20 failed c", 2, 2)]
    [InlineData(Turns.Even, "10 failed a, 16 failed b, 17 failed c", 2, 1)]
    [InlineData(Turns.Even, "10 failed a, 10 failed b, 10 failed c, 10 failed d", 2, 2)]
    [InlineData(Turns.Even, "10 removed b, 10 failed a", 2, 1)]
    [InlineData(Turns.Even, "10 failed a, 11 repaired a, 12 failed a", 2, 0)]
    [InlineData(Turns.Even, "5 stopped, 10 failed a, 11 failed b", 0, 0)]
    [InlineData(Turns.Order, "10 failed a, 11 failed c", 2, 1)]
    [InlineData(Turns.Order, "10 failed a, 11 failed b", 2, 0)]
    [InlineData(Turns.Order, "10 failed a, 11 failed b, 12 failed d", 2, 1)]
    [InlineData(Turns.Order, "10 failed d, 11 failed c", 0, 0)]
    [InlineData(Turns.Order, "10 failed b, 10 failed c, 10 failed d", 2, 2)]
    [InlineData(Turns.Reported, "1 idled a, 1 idled b, 10 failed c, 10 failed a", 2, 1)]
    [InlineData(Turns.Reported, "1 idled a, 1 idled b, 10 failed a, 11 failed b", 0, 0)]
    [InlineData(Turns.Reported, "1 idled a, 1 idled b, 10 failed c, 11 engaged a, 12 failed d", 2, 0)]
    [InlineData(Turns.Reported, "1 idled a, 1 idled b, 9 idled c, 9 engaged a, 10 failed c, 11 failed a", 2, 1)]
    public void Calls_and_failures_to_start_are_counted(Turns turns, string log, int calls, int failures)
    {
        FleetHistory history = HistoryOf(turns, log);

        Assert.Equal(new CallCount(calls, failures), history.ReplayRunning(TimelineObserver.None));
    }

    [Fact]
    public void The_papers_tallies_keep_a_failure_to_start_and_the_system_names_it()
    {
        FleetHistory history = HistoryOf(Turns.Order, "10 removed a, 12 failed c");
        IReadOnlyList<Baseline> baselines = history.Fleet.BaselinesAt(BaselineFit.None);
        SystemHealth health = new Profiler(history.Fleet, baselines, null).HealthOf(
            history.Systems.Single(),
            history.AsOf
        );

        Assert.Equal(new Tally(1, 2), history.Tally(baselines)[2, 1]);
        Assert.Equal(1, health.Record.Failures);
        Assert.Equal(
            [
                "Out: It was taken out of service.",
                "Running: It is needed, because no spare is left.",
                "Out: It failed to start when it was called on.",
                "Running: It is needed, because no spare is left.",
            ],
            ComponentReport.AllOf(history.Fleet, health.State, health).Select(one => $"{one.State}: {one.Reason}")
        );
    }

    [Fact]
    public void A_profile_remembers_a_call_that_is_open()
    {
        FleetHistory history = HistoryOf(Turns.Reported, "1 idled a, 1 idled b, 9 idled c, 10 failed c, 12 failed a");
        var profiler = new Profiler(history.Fleet, history.Fleet.BaselinesAt(BaselineFit.None), null);
        Event[] events = [.. history.Systems.Single().Events];

        foreach (int cut in (int[])[2, 3, 4])
        {
            var profile = Profile.Parse(
                profiler.Extend(profiler.Begin("s"), events.AsSpan(..cut)).ToJson(),
                new(history.Fleet.Design)
            );
            SystemHealth health = profiler.HealthOf("s", profile, events.AsSpan(cut..), history.AsOf);

            Assert.Equal(OutageCause.FailedToStart, health.Outages[0]?.Cause);
            Assert.Equal(ComponentState.Standby, ComponentReport.AllOf(history.Fleet, health.State, health)[1].State);
        }
    }

    [Theory]
    [InlineData(Turns.Even, "1 idled a", "ignoredTurns")]
    [InlineData(Turns.Order, "10 failed d, 20 failed c", "dormantFailures")]
    public void Events_that_contradict_the_turns_are_a_finding(Turns turns, string log, string kind) =>
        Assert.Contains(kind, DataQuality.Of(HistoryOf(turns, log)).Select(finding => finding.Kind));

    private static FleetHistory HistoryOf(Turns turns, string events)
    {
        var design = new Design(["a", "b", "c", "d"], FailsAt: 3) { Duty = 2, Turns = turns };
        var log = new FleetLog(new Fleet("f", design) { TimeUnit = TimeUnit.Minute }.InElapsedTime());
        foreach (string[] words in events.Split(", ").Select(text => text.Split(' ')))
        {
            var time = new Instant(int.Parse(words[0], CultureInfo.InvariantCulture));
            EventType type = Enum.Parse<EventType>(words[1], ignoreCase: true);
            log.Add("s", new(time, type, type == Stopped ? Subject.WholeSystem : words[2][0] - 'a'));
        }

        return log.ToHistory();
    }
}
