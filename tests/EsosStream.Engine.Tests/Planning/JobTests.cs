using EsosStream.Engine.Housekeeping;
using EsosStream.Engine.Tests.Judging;
using EsosStream.Engine.Views;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Planning;

/// <summary>Systems of three components, down with two out. It is hour 100 when each test begins.</summary>
public sealed class JobTests : IAsyncLifetime
{
    private static readonly Fleet Tanks = Examples.Tanks.Alike() with
    {
        Since = Plant.At(0),
        Systems = new HashSet<string> { "s", "t" },
    };

    private Plant plant = null!;
    private Planner planner = null!;

    public async ValueTask InitializeAsync()
    {
        plant = await Plant.StartAsync(Tanks);
        planner = new(plant);
    }

    public ValueTask DisposeAsync() => plant.DisposeAsync();

    [Fact]
    public async Task A_job_that_is_due_back_is_moved_without_gaining_a_repair()
    {
        await planner.SendAsync(
            Planner.Event("a", 110, until: 114),
            Planner.Event("a", 110, dueBack: 112, revision: 1)
        );
        string id = Assert.Single(await planner.JobsAsync()).Id;

        // The first version left an end at this very hour.
        await planner.MoveAsync(id, 110, dueBack: 114);
        await planner.PassAsync(120);

        JobReport job = Assert.Single(await planner.JobsAsync());
        Assert.Equal((id, "a 110-114 due", JobState.Overdue), (job.Id, Planner.Show(job), job.State));
        Assert.Equal(["a"], (await planner.SystemAsync()).Out);

        await planner.MoveAsync(id, 110, until: 118);
        Assert.Empty((await planner.SystemAsync()).Out);
        Assert.Equal(JobState.Done, (await planner.FindAsync(id)).Job.State);
    }

    [Fact]
    public async Task Stops_as_the_last_release_stored_them_can_be_seen_changed_and_cancelled()
    {
        await plant.SendAsync(
            plant.Event("s", 90, Stopped),
            plant.Event("s", 110, Resumed),
            plant.Event("s", 120, Stopped),
            plant.Event("s", 130, Resumed),
            plant.Event("s", 200, Stopped)
        );
        Assert.Equal("stop 90-110, stop 120-130, stop 200-", await planner.ShowAsync());
        IReadOnlyList<JobReport> stops = await planner.JobsAsync();

        await planner.MoveAsync(stops[0].Id, 90, until: 115);
        await planner.MoveAsync(stops[1].Id, 120, until: 140);
        await planner.CancelAsync(stops[2].Id);

        Assert.Equal("stop 90-115, stop 120-140", await planner.ShowAsync());
        foreach (
            (double hour, bool isStopped) in ((double, bool)[])[(112, true), (116, false), (135, true), (210, false)]
        )
        {
            await planner.PassAsync(hour);
            Assert.Equal(isStopped, (await planner.SystemAsync()).State == Condition.Stopped);
        }
    }

    [Fact]
    public async Task A_stop_that_is_sent_again_with_a_later_end_keeps_its_id_and_lasts_until_then()
    {
        await planner.SendAsync(Planner.Event(null, 110, until: 120));
        JobReport before = Assert.Single(await planner.JobsAsync());

        await planner.SendAsync(Planner.Event(null, 110, until: 130, revision: 1));
        await planner.PassAsync(125);

        JobReport after = Assert.Single(await planner.JobsAsync());
        Assert.Equal((before.Id, "stop 110-130", JobState.Underway), (after.Id, Planner.Show(after), after.State));
        Assert.NotEqual(before.Etag, after.Etag);
    }

    [Fact]
    public async Task Jobs_that_meet_or_lie_inside_a_stop_take_nothing_down_in_the_schedule_the_alerts_or_the_record()
    {
        await planner.BookAsync("a", 110, until: 120);
        await planner.BookAsync("b", 120, until: 130);
        await planner.BookAsync(null, 140, until: 150);
        await planner.BookAsync("a", 140, until: 150);
        await planner.BookAsync("b", 142, until: 150);

        Assert.Equal("a 110-120, b 120-130, stop 140-150, a 140-150, b 142-150", await planner.ShowAsync());
        Assert.All(await planner.JobsAsync(), job => Assert.Empty(job.ClashesWith));
        foreach (double hour in (double[])[100, 110, 120, 130, 140, 145, 150])
        {
            await planner.PassAsync(hour);
            Assert.Empty(await plant.JudgeAsync());
        }

        Assert.Equal(0, (await planner.SystemAsync()).Record!.Outages);
    }

    [Fact]
    public async Task A_job_that_is_moved_onto_the_start_of_another_leaves_that_one()
    {
        await planner.SendAsync(Planner.Event("a", 110, until: 118), Planner.Event("a", 130, until: 132));
        IReadOnlyList<JobReport> jobs = await planner.JobsAsync();

        await planner.MoveAsync(jobs[1].Id, 110, until: 112);
        Assert.Equal(["a 110-112", "a 110-118"], (await planner.JobsAsync()).Select(Planner.Show).Order());

        await planner.CancelAsync(jobs[0].Id);
        Assert.Equal("a 110-112", await planner.ShowAsync());
        await planner.PassAsync(113);
        Assert.Empty((await planner.SystemAsync()).Out);
    }

    [Fact]
    public async Task Of_planners_who_saw_one_version_only_one_changes_it()
    {
        await planner.SendAsync(Planner.Event("a", 110, until: 112));
        BookedJob seen = await planner.FindAsync(Assert.Single(await planner.JobsAsync()).Id);

        Exception?[] outcomes = await Task.WhenAll(
            Enumerable
                .Range(120, 4)
                .Select(async hour =>
                    await Record.ExceptionAsync(() =>
                        planner.StoreAsync(seen, new(From: Planner.Time(hour), Until: Planner.Time(130)))
                    )
                )
        );

        Assert.Equal(3, outcomes.Count(error => error is OvertakenException));
        await Assert.ThrowsAsync<OvertakenException>(() => planner.StoreAsync(seen, request: null));
        Assert.Equal($"a {120 + Array.IndexOf(outcomes, null)}-130", await planner.ShowAsync());
        Assert.Equal(1, await plant.CountAsync("actions"));
    }

    [Fact]
    public async Task A_source_that_repeats_itself_undoes_no_change_and_one_with_news_is_heard()
    {
        object[] sent =
        [
            Planner.Event("a", 110, until: 112),
            Planner.Event("b", 150, until: 152, revision: 1, record: "WO-7"),
        ];
        await planner.SendAsync(sent);
        string[] ids = [.. (await planner.JobsAsync()).Select(job => job.Id)];
        await planner.MoveAsync(ids[0], 120, until: 122);
        await planner.MoveAsync(ids[1], 160, until: 162);

        await planner.SendAsync(sent);
        Assert.Equal("a 120-122, b 160-162", await planner.ShowAsync());

        await planner.SendAsync(
            Planner.Event("a", 110, until: 112, revision: Plant.At(101).Ticks),
            Planner.Event("b", 170, until: 172, revision: 2, record: "WO-7")
        );
        Assert.Equal("a 110-112, a 120-122, b 170-172", await planner.ShowAsync());
        IReadOnlyList<JobReport> jobs = await planner.JobsAsync();
        Assert.Equal(ids, jobs.Skip(1).Select(job => job.Id));

        await planner.CancelAsync(jobs[0].Id);
        Assert.Equal("a 120-122, b 170-172", await planner.ShowAsync());
    }

    [Fact]
    public async Task A_correction_keeps_the_kind_of_an_end_and_fails_if_another_came_first()
    {
        await planner.SendAsync(Planner.Event("a", 50, dueBack: 60), Planner.Event(null, 70, until: 80));
        IReadOnlyList<TimelineEntry> seen = (await planner.SystemAsync()).Timeline.Items;
        Assert.Equal(
            [(Resumed, false, false), (Stopped, true, false), (Removed, true, true)],
            seen.Select(e => (e.Type, e.Version is not null, e.DueBack is not null))
        );
        Event stop = plant.Event("s", 70, Stopped).Event with { Until = Plant.At(105) };

        await planner.CorrectAsync(seen[1], stop, stop.OwnEnd());
        await planner.CorrectAsync(seen[2], plant.Event("s", 55, Removed, "a").Event with { Until = Plant.At(60) });

        Assert.Equal("a 55-60 due, stop 70-105", await planner.ShowAsync());
        await Assert.ThrowsAsync<OvertakenException>(() => planner.CorrectAsync(seen[1]));
        await Assert.ThrowsAsync<OvertakenException>(() =>
            planner.CorrectAsync(seen[2], plant.Event("s", 56, Failed, "a").Event)
        );
        TimelineEntry removal = (await planner.SystemAsync()).Timeline.Items.Single(e =>
            e is { Type: Removed, Retracted: false }
        );
        await Assert.ThrowsAsync<InputException>(() =>
            planner.CorrectAsync(removal, plant.Event("s", 70, Stopped).Event)
        );
        Assert.Equal("a 55-60 due, stop 70-105", await planner.ShowAsync());
    }

    [Fact]
    public async Task WorkClash_follows_the_jobs_what_is_out_now_and_the_calendar()
    {
        const double Fortnight = 14 * 24;
        var timers = new Timers(plant.Store, plant.Ingestor, new(plant.Store, plant), plant);
        async Task<string> AfterAsync(Task change)
        {
            await change;
            await timers.StepAsync(default);
            IEnumerable<Alert> said = (await plant.JudgeAsync()).Where(alert => alert.Name == AlertName.WorkClash);
            return string.Concat(said.Select(alert => $"{alert.Status}: {alert.Summary}"));
        }

        string id = (await planner.BookAsync("b", 101, until: 105)).Id;
        Assert.Empty(await AfterAsync(Task.CompletedTask));
        Assert.Equal(
            "Firing: The work on b from 2026-01-05 05:00 UTC would take s down, unless a is back by then.",
            await AfterAsync(plant.SendAsync(plant.Event("s", 99, Failed, "a")))
        );
        JobReport job = Assert.Single(await planner.JobsAsync());
        Assert.Equal((true, "a", "a"), (job.TakesDown, job.ClashesWith.Single(), job.OutNow.Single()));

        Assert.StartsWith(
            "Resolved",
            await AfterAsync(planner.MoveAsync(id, 110 + Fortnight, until: 500)),
            StringComparison.Ordinal
        );
        Assert.Empty(await AfterAsync(planner.PassAsync(109.9)));
        Assert.StartsWith("Firing", await AfterAsync(planner.PassAsync(110)), StringComparison.Ordinal);
        Assert.StartsWith(
            "Resolved",
            await AfterAsync(plant.SendAsync(plant.Event("s", 110, Repaired, "a"))),
            StringComparison.Ordinal
        );

        // Work that is under way clashes with the next job only once it is overdue.
        await planner.MoveAsync(id, 120, until: 125);
        Assert.Empty(await AfterAsync(planner.BookAsync("c", 108, dueBack: 115)));
        Assert.Contains("unless c is back", await AfterAsync(planner.PassAsync(115.1)), StringComparison.Ordinal);
        Assert.StartsWith("Resolved", await AfterAsync(planner.CancelAsync(id)), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_clash_that_was_stored_without_being_judged_is_found_when_the_service_starts()
    {
        await planner.SendAsync(Planner.Event("a", 110, until: 120), Planner.Event("b", 115, until: 125));
        await plant.ExecuteAsync("DELETE FROM changes");

        await new Timers(plant.Store, plant.Ingestor, new(plant.Store, plant), plant).StepAsync(default);

        Assert.Equal(
            "The work on b from 2026-01-05 19:00 UTC would take s down, together with the work on a.",
            Assert.Single(await plant.JudgeAsync()).Summary
        );
    }

    /// <summary>The hours are few, so that jobs often share a start or an end, in the past as well as ahead.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task After_any_changes_the_jobs_and_states_are_those_of_a_plain_list_and_an_export_gives_the_same(
        int seed
    )
    {
        var random = new Random(seed);
        Dictionary<string, (string? Component, int From, int Until)> list = [];
        HashSet<(string?, int)> used = [];
        int now = 100;
        string[] Open() => [.. list.Keys.Where(id => list[id].Until > now)];
        for (int step = 0; step < 50; step++)
        {
            (string? component, int from) = (
                random.GetItems<string?>(["a", "b", null], 1)[0],
                now + random.Next(-2, 5)
            );
            int until = Math.Max(from, now) + random.Next(1, 5);
            string? id = Open() is [_, ..] open ? random.GetItems(open, 1)[0] : null;
            switch (random.Next(8))
            {
                case 0:
                    await planner.PassAsync(++now);
                    break;
                case 1 when id is not null:
                    await planner.CancelAsync(id);
                    list.Remove(id);
                    break;
                case 2 or 3 or 4 when id is not null:
                    await planner.MoveAsync(id, from, until);
                    list[id] = (list[id].Component, from, until);
                    break;

                // An event with the start of an earlier job would be a version of that.
                case 5
                or 6 when !used.Contains((component, from)):
                    await planner.SendAsync(
                        Planner.Event(component, from, until, record: step % 2 == 0 ? $"WO-{step}" : null)
                    );
                    list[(await planner.JobsAsync()).Single(job => !list.ContainsKey(job.Id)).Id] = (
                        component,
                        from,
                        until
                    );
                    break;
                default:
                    list[(await planner.BookAsync(component, from, until)).Id] = (component, from, until);
                    break;
            }

            used.UnionWith(list.Values.Select(job => (job.Component, job.From)));
            await AssertListedAsync(planner);
        }

        await using Plant copy = await Plant.StartAsync(Tanks);
        copy.Now = plant.Now;
        await new Planner(copy).CopyFromAsync(plant);
        await AssertListedAsync(new(copy));
        Assert.Equal(
            (await planner.JobsAsync()).Select(job => job.Etag),
            (await new Planner(copy).JobsAsync()).Select(job => job.Etag)
        );
        Assert.Empty((await Verification.RunAsync(plant.Store, Tanks, _ => { }, default)).Differences);

        async Task AssertListedAsync(Planner of)
        {
            Assert.Equal(
                Open().Select(id => $"{id} {list[id].Component ?? "stop"} {list[id].From}-{list[id].Until}").Order(),
                (await of.JobsAsync()).Select(job => $"{job.Id} {Planner.Show(job with { TakesDown = false })}").Order()
            );
            string?[] begun = [.. Open().Where(id => list[id].From <= now).Select(id => list[id].Component).Distinct()];
            SystemDetail system = await of.SystemAsync();
            Assert.Equal(begun.OfType<string>().Order(), system.Out.Order());
            Assert.Equal(begun.Contains(null), system.State == Condition.Stopped);
        }
    }
}
