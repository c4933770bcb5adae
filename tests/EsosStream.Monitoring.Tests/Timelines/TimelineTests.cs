using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Monitoring.Tests.Timelines;

/// <summary>The seven rules, worked by hand, in hours.</summary>
public class TimelineTests
{
    private const int A = 0,
        B = 1,
        C = 2;
    private const double Hour = 3600e6;

    private static readonly Fleet Plain = new("tanks", ["a", "b", "c"], failsAt: 2);

    // H(age) = age squared.
    private static readonly Fleet Ageing = Plain with
    {
        Baselines = [.. Enumerable.Repeat(new BaselineSpec(new Weibull(2)), 3)],
    };

    [Fact]
    public void Exposure_includes_the_stretch_that_is_still_open()
    {
        TallyTable table = Tally(Plain, asOf: 10, At(0, Started), At(4, Failed, A));

        Assert.Equal([new(1, 4), new(0, 0)], table.Of(A).ToArray());
        Assert.Equal([new(0, 4), new(0, 6)], table.Of(B).ToArray());
    }

    [Fact]
    public void A_repeat_does_nothing_and_a_retraction_wins_in_either_order()
    {
        Event failure = At(4, Failed, A),
            retraction = failure with { Retracted = true };

        Assert.Equal(new(1, 4), Tally(Plain, 10, At(0, Started), failure, failure)[A, 0]);
        Assert.Equal(new(0, 10), Tally(Plain, 10, At(0, Started), failure, retraction, failure)[A, 0]);
        Assert.Equal(new(0, 10), Tally(Plain, 10, retraction, failure, At(0, Started))[A, 0]);
    }

    [Fact]
    public void Nothing_is_exposed_while_the_system_is_down_or_stopped()
    {
        // c runs 0-1 at level 1, 1-2 at level 2, is idle 2-5, runs 5-6 at level 2, is off 6-8,
        // and runs 8-10 at level 2.
        TallyTable table = Tally(
            Plain,
            10,
            At(0, Started),
            At(1, Failed, A),
            At(2, Failed, B),
            At(5, Repaired, B),
            At(6, Stopped),
            At(8, Resumed)
        );

        Assert.Equal([new(0, 1), new(0, 1 + 1 + 2)], table.Of(C).ToArray());
        Assert.Equal([new(0, 1), new(1, 1 + 1 + 2)], table.Of(B).ToArray());
    }

    [Fact]
    public void Simultaneous_failures_all_count_at_the_level_before_them()
    {
        TallyTable table = Tally(Plain, 10, At(0, Started), At(3, Failed, C), At(3, Failed, A), At(3, Failed, B));

        Assert.All([A, B, C], component => Assert.Equal([new(1, 3), new(0, 0)], table.Of(component).ToArray()));
    }

    [Fact]
    public void Removal_raises_the_level_and_counts_no_failure()
    {
        TallyTable table = Tally(Plain, 10, At(0, Started), At(2, Removed, A), At(5, Failed, B));

        Assert.Equal(new(0, 2), table[A, 0]);
        Assert.Equal(new(1, 3), table[B, 1]);
    }

    [Fact]
    public void A_repaired_component_is_as_old_as_it_was_and_a_replaced_one_is_new()
    {
        // a is 2 old when it fails at 2, and is back from 5 to 8: 4 + (25 - 4) if repaired, 4 + 9 if replaced.
        Assert.Equal(25, Tally(Ageing, 8, At(0, Started), At(2, Failed, A), At(5, Repaired, A))[A, 0].Exposure, 1e-12);
        Assert.Equal(13, Tally(Ageing, 8, At(0, Started), At(2, Failed, A), At(5, Replaced, A))[A, 0].Exposure, 1e-12);

        // b ages throughout: 25 - 4 at level 2.
        Assert.Equal(21, Tally(Ageing, 8, At(0, Started), At(2, Failed, A), At(5, Repaired, A))[B, 1].Exposure, 1e-12);
    }

    [Fact]
    public void A_start_can_give_an_age() =>
        Assert.Equal(25 - 9, Tally(Ageing, 2, At(0, Started) with { Age = 3 })[A, 0].Exposure, 1e-12);

    [Fact]
    public void In_a_running_system_a_start_comes_last_in_its_instant()
    {
        (SystemState state, Outcome[] outcomes) = Fold(Plain, At(0, Started), At(3, Started), At(3, Failed, A));

        Assert.Equal([Outcome.Applied, Outcome.Counted, Outcome.Applied], outcomes);
        Assert.Equal(0, state.OutCount);
    }

    [Fact]
    public void In_a_system_that_was_not_running_a_start_comes_first()
    {
        (SystemState state, Outcome[] outcomes) = Fold(Plain, At(3, Failed, A), At(3, Started));

        Assert.Equal([Outcome.Applied, Outcome.FailedAtStart], outcomes);
        Assert.Equal(["a"], state.OutNames(Plain));
    }

    [Fact]
    public void A_system_with_no_start_counts_from_since_or_else_from_its_first_instant()
    {
        Assert.Equal(new(1, 3), Tally(Plain with { Since = new(1 * Hour) }, 10, At(4, Failed, A))[A, 0]);
        Assert.Equal(new(0, 0), Tally(Plain with { Since = new(5 * Hour) }, 10, At(4, Failed, A))[A, 0]);
        Assert.Equal(new(0, 6), Tally(Plain, 10, At(4, Failed, A))[B, 1]);
    }

    [Fact]
    public void Events_before_since_only_set_what_is_out_and_the_age_of_new_parts()
    {
        Fleet fleet = Ageing with { Since = new(100 * Hour) };
        Event[] events = [At(1, Failed, B), At(2, Repaired, B), At(3, Stopped), At(97, Replaced, C), At(99, Failed, A)];

        // From 100 to 102 with a out, b ages from 0 to 2, and c from 3 to 5.
        TallyTable table = Tally(fleet, 102, events);
        Assert.Equal([new(0, 0), new(0, 0)], table.Of(A).ToArray());
        Assert.Equal([new(0, 0), new(0, 4)], table.Of(B).ToArray());
        Assert.Equal([new(0, 0), new(0, 25 - 9)], table.Of(C).ToArray());

        var log = new FleetLog(fleet);
        log.AddRange("x", [.. events]);
        Assert.Equal(
            3,
            Monitoring
                .Quality.DataQuality.Of(log.ToHistory())
                .Single(finding => finding.Kind == "eventsBeforeSince")
                .Count
        );
    }

    [Fact]
    public void Up_to_count_from_parts_age_and_nothing_is_counted()
    {
        TallyTable table = Tally(
            Ageing with
            {
                CountFrom = new(4 * Hour),
            },
            7,
            At(0, Started),
            At(1, Failed, A),
            At(2, Replaced, A),
            At(4, Failed, C),
            At(6, Failed, B)
        );

        // From 4 to 6 with c out, a ages from 2 to 4, and b from 4 to 6.
        Assert.Equal([new(0, 0), new(0, 16 - 4)], table.Of(A).ToArray());
        Assert.Equal([new(0, 0), new(1, 36 - 16)], table.Of(B).ToArray());
        Assert.Equal([new(0, 0), new(0, 0)], table.Of(C).ToArray());
    }

    [Fact]
    public void A_listed_system_counts_without_any_event() =>
        Assert.Equal(
            new(0, 2 * 9),
            Tally(
                Plain with
                {
                    Since = new(1 * Hour),
                    Systems = new HashSet<string> { "x", "y" },
                },
                10
            )[A, 0]
        );

    [Fact]
    public void An_event_that_does_not_count_says_why()
    {
        (_, Outcome[] outcomes) = Fold(
            Plain,
            At(0, Started),
            At(1, Repaired, A),
            At(2, Resumed),
            At(3, Failed, A),
            At(4, Failed, A),
            At(5, Stopped),
            At(6, Stopped),
            At(7, Failed, B),
            At(8, Resumed),
            At(9, Failed, C),
            At(10, Repaired, C) with
            {
                Retracted = true,
            }
        );

        Assert.Equal(
            [
                Outcome.Applied,
                Outcome.AlreadyIn,
                Outcome.AlreadyRunning,
                Outcome.Counted,
                Outcome.AlreadyOut,
                Outcome.Applied,
                Outcome.AlreadyStopped,
                Outcome.FailedWhileStopped,
                Outcome.Applied,
                Outcome.FailedWhileDown,
                Outcome.Retracted,
            ],
            outcomes
        );
    }

    [Fact]
    public void A_late_repair_makes_a_second_failure_count()
    {
        Event[] events = [At(0, Started), At(2, Failed, A), At(7, Failed, A)];

        Assert.Equal(new(1, 2), Tally(Plain, 10, events)[A, 0]);
        Assert.Equal(new(2, 2 + 3), Tally(Plain, 10, [.. events, At(4, Repaired, A)])[A, 0]);
    }

    [Fact]
    public void A_refold_stops_once_the_old_and_the_new_history_agree()
    {
        List<Event> stored = [At(0, Started), .. Enumerable.Range(1, 1000).Select(i => At(10 * i, Replaced, A))];
        SystemFold fold = SystemFold.Initial(Plain, "s").Append(Plain, [.. stored], TimelineObserver.None, []);
        var refold = new Refold(Plain, "s", fold, new[] { At(14, Failed, A) });
        Ledger undone = new(Plain, Plain.BaselinesAt(BaselineFit.None)),
            done = new(Plain, Plain.BaselinesAt(BaselineFit.None));

        refold.Feed([.. stored[..3]], undone, done);

        // The replacement at 20 ends the difference: 10 hours at level 1 become 4 there and 6 at level 2.
        Assert.Same(fold, refold.Result);
        Assert.Equal([new(0, 10), new(0, 0)], undone.ToTable().Of(B).ToArray());
        Assert.Equal([new(0, 4), new(0, 6)], done.ToTable().Of(B).ToArray());
    }

    private static Event At(double hour, EventType type, Subject component = default) =>
        new(new Instant(hour * Hour), type, component);

    private static TallyTable Tally(Fleet fleet, double asOf, params Event[] events)
    {
        var log = new FleetLog(fleet);
        Array.ForEach(events, e => log.Add("s", e));
        return log.ToHistory(new(asOf * Hour)).Tally(fleet.BaselinesAt(BaselineFit.None));
    }

    private static (SystemState State, Outcome[] Outcomes) Fold(Fleet fleet, params List<Event> events)
    {
        var state = SystemState.Initial(fleet, "s");
        var outcomes = new Outcomes();
        EventSet.Normalise(events);
        Timeline.Fold(fleet, state, [.. events], outcomes);
        return (state, [.. outcomes.Seen]);
    }

    private sealed class Outcomes : TimelineObserver
    {
        public List<Outcome> Seen { get; } = [];

        public override void Applied(SystemState state, Event applied, Outcome outcome) => Seen.Add(outcome);
    }
}
