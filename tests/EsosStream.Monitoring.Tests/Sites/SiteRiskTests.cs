using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Timelines;
using EsosStream.Testing.Answers;
using static EsosStream.Testing.Answers.SiteAnswers;

namespace EsosStream.Monitoring.Tests.Sites;

public sealed class SiteRiskTests
{
    private static readonly Need Either = TrueSite.Vote(1, 0, 1);
    private static readonly TruePlant Single = new("single", [12_000], FailsAt: 1);
    private static readonly Event Failure = new(new(1), EventType.Failed, 0);

    public static TheoryData<string> Kinds => [.. TrueSite.Kinds.Select(kind => kind.Name)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_answer_is_near_the_truth(string kind)
    {
        Answer[] answers = Ask(TrueSite.Kinds.Single(one => one.Name == kind), runs: 20_000, seed: 1);

        TestContext.Current.TestOutputHelper?.WriteLine(
            string.Join(
                "; ",
                answers.Select(one => $"{one.Question} {one.Given / one.Truth:0.00} of {one.Truth:0.000}")
            )
        );

        Assert.All(answers, one => Assert.InRange(one.Given / one.Truth, 0.85, 1.18));
    }

    [Fact]
    public void Members_of_one_fleet_share_its_errors_and_those_of_two_do_not()
    {
        FittedModel model = ModelOf(Single, failures: 3);
        Site apart = SiteOf(Either, 2);
        Site together = apart with { Members = [new("f0", "m0"), new("f0", "m1")] };
        SiteReport Report(Site site) => SiteReport.Of(new(site, [MemberOf(model), MemberOf(model)], new(1)));
        double square = Math.Pow(Report(apart).Members[0].Probability!.Value, 2);

        // A rate that rests on about three failures has a mean square of about 1 + 1/3 times its squared mean.
        Assert.InRange(Report(apart).Risk.Probability!.Value / square, 0.93, 1.07);
        Assert.InRange(Report(together).Risk.Probability!.Value / square, 1.2, 1.45);
    }

    [Fact]
    public void Each_test_run_of_a_generator_counts_as_a_call()
    {
        Fleet fleet = new Fleet(
            "generators",
            new Design(["set"], 1) { Duty = 0, Turns = Turns.Reported }
        ).InElapsedTime();
        var log = new FleetLog(fleet);
        log.Add("one", new(new(0), EventType.Idled, 0));
        foreach (int week in Enumerable.Range(1, 20))
        {
            log.AddRange(
                "one",
                [new(new(168 * week), EventType.Engaged, 0), new(new((168 * week) + 1), EventType.Idled, 0)]
            );
        }

        log.AddRange("one", [new(new(168.01), EventType.Failed, 0), new(new(170), EventType.Repaired, 0)]);

        // This one comes too long after its start to count as a failure to start.
        log.AddRange("one", [new(new(336.5), EventType.Failed, 0), new(new(340), EventType.Repaired, 0)]);

        FleetFit fit = FittedModel.Of(log.ToHistory(), TestContext.Current.CancellationToken).Fit;

        Assert.Equal((20, 1), (fit.Effects!.Calls.Calls, fit.Effects.Calls.Failures));
    }

    [Fact]
    public void A_stopped_member_is_unavailable()
    {
        SiteForecast site = Forecast(Either, [new(new(1), EventType.Stopped)], []);

        var report = SiteReport.Of(site);

        Assert.Equal((Condition.Degraded, "f0/m0"), (report.State, report.Out.Single()));
        Assert.Equal(1 - Math.Exp(-0.01), report.Risk.Probability!.Value, 1e-4);
        Assert.Equal(["f1/m1"], report.Cuts.Single().Members);
    }

    [Theory]
    [InlineData(20, true)]
    [InlineData(30, false)]
    public void Work_on_both_of_two_clashes_only_if_it_overlaps(double second, bool clashes)
    {
        SiteForecast site = Forecast(
            Either,
            LoggedPlant.Events(new(0, 10, 30), 1),
            LoggedPlant.Events(new(0, second, 50), 1)
        );

        Schedule schedule = SiteSchedule.Of(site);

        Assert.All(schedule.Jobs, job =>
            Assert.Equal(
                (clashes, clashes, clashes),
                (job.TakesDown, job.ClashesWith.Count == 1, job.Risk!.Probability > 0.99)
            )
        );
    }

    [Fact]
    public void Work_clashes_with_a_member_that_is_down_now()
    {
        JobReport job = SiteSchedule
            .Of(Forecast(Either, [Failure], LoggedPlant.Events(new(0, 10, 30), 1)))
            .Jobs.Single();

        Assert.Equal((true, "f0/m0"), (job.TakesDown, job.OutNow.Single()));
    }

    [Fact]
    public void Work_on_a_degraded_member_takes_the_site_down_only_unless_that_member_is_mended()
    {
        FittedModel pairs = ModelOf(new("pair", [12_000, 12_000], FailsAt: 2));
        MemberState member = MemberOf(pairs, [Failure, .. LoggedPlant.Events(new(1, 10, 30), 1)]);

        JobReport job = SiteSchedule.Of(new(SiteOf(TrueSite.Vote(1, 0), 1), [member], new(1))).Jobs.Single();

        Assert.Equal((true, "f0/m0", 0), (job.TakesDown, job.OutNow.Single(), job.ClashesWith.Count));
    }

    [Fact]
    public void The_plan_puts_first_the_repair_that_the_site_has_no_cover_for()
    {
        SiteForecast site = Forecast(
            Need.Group(2, TrueSite.Vote(1, 0, 1, 2), TrueSite.Vote(1, 3, 4)),
            [Failure],
            [],
            [],
            [Failure],
            []
        );

        PlanItem[] plan = [.. SitePlan.Merge([], [site])];

        // With p = 0.00995 for each that is up, the gains are p - p^2 and p^2 - p^3.
        Assert.Equal(["m3", "m0"], plan.Select(item => item.System));
        Assert.Equal(0.00985, plan[0].Benefit!.Value, 1e-4);
        Assert.Equal(0.000097, plan[1].Benefit!.Value, 2e-6);
    }

    private static SiteForecast Forecast(Need needs, params Event[][] events)
    {
        FittedModel model = ModelOf(Single);
        return new(SiteOf(needs, events.Length), Array.ConvertAll(events, own => MemberOf(model, own)), new(1));
    }
}
