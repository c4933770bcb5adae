using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Analysis;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Quality;

/// <summary>Systems of one component, watched until time 100 and mended at once when they fail.</summary>
public class DominantSystemTests
{
    // From age A, a system gathers ((A + 100)² - A²) / 100² = 1 + A / 50.
    private static readonly Fleet Ageing = Logs.Design(1, failsAt: 1, new(new Weibull(2, 100)));
    private static readonly Fleet Constant = Logs.Design(1, failsAt: 1);

    [Fact]
    public void An_absurd_age_is_reported_with_its_system_until_it_is_retracted()
    {
        FleetLog log = Others(Ageing, count: 9, failuresEach: 1);
        Add(log, "odd", failures: 1, age: 1.7e9);

        Finding finding = Assert.Single(Find(log));
        Assert.Equal((1, 10), (finding.Count, finding.Total));
        Assert.StartsWith(
            "odd holds over 99% of the fleet's exposure, but only 1 of the 10 failures.",
            finding.Summary
        );
        Assert.Contains("retract", finding.Remedy);

        log.Add("odd", new(Instant.Epoch, EventType.Started, Age: 1.7e9, Retracted: true));
        Assert.Empty(Find(log));
    }

    [Theory]
    [InlineData(81, false)]
    [InlineData(9, false)]
    [InlineData(8, true)]
    public void An_older_system_is_reported_only_if_it_fails_under_a_tenth_as_often(int failures, bool reported)
    {
        // It gathers 1 + 4000 / 50 = 81 of 90, and the others fail once for each 1 that they gather.
        FleetLog log = Others(Ageing, count: 9, failuresEach: 1);
        Add(log, "old", failures, age: 4000);

        Assert.Equal(reported, Find(log).Any());
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(3, true)]
    public void Few_failures_in_the_others_can_be_chance(int othersFailures, bool reported)
    {
        // It gathers 20 of 21. Two failures both miss it with a chance of 1/441, and three with 1/9261.
        FleetLog log = Others(Ageing, count: 1, othersFailures);
        Add(log, "old", failures: 0, age: 950);

        Assert.Equal(reported, Find(log).Any());
    }

    [Fact]
    public void In_a_fleet_of_two_it_is_not_enough_to_hold_most()
    {
        // 9 of 10, with none of the 50 failures.
        FleetLog log = Others(Ageing, count: 1, failuresEach: 50);
        Add(log, "old", failures: 0, age: 400);

        Assert.Empty(Find(log));
    }

    [Fact]
    public void A_system_alone_is_never_reported()
    {
        var log = new FleetLog(Ageing);
        Add(log, "only", failures: 0, age: 1.7e9);

        Assert.Empty(Find(log));
    }

    [Theory]
    [InlineData(1e5, false)]
    [InlineData(1.7e9, true)]
    public void Before_any_failure_only_a_millionfold_hazard_is_reported(double age, bool reported)
    {
        // Its hazard is 2,001 or 34 million times theirs.
        FleetLog log = Others(Ageing, count: 9, failuresEach: 0);
        Add(log, "old", failures: 0, age);

        Assert.Equal(reported, Find(log).Any());
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(2, true)]
    public void A_start_far_too_early_shows_under_a_constant_baseline_once_others_fail(int failuresEach, bool reported)
    {
        FleetLog log = Others(Constant, count: 9, failuresEach);
        log.Add("early", new(new Instant(-1e9), EventType.Started));

        Assert.Equal(reported, Find(log).Any());
    }

    [Fact]
    public void A_component_with_a_large_constant_exposure_does_not_hide_an_ageing_one()
    {
        // Of a, the odd system gathers 201 of 210. Of b, each system gathers 100.
        Fleet mixed = Logs.Design(2, failsAt: 2) with { Baselines = [Ageing.Baselines[0], BaselineSpec.Default] };
        FleetLog log = Others(mixed, count: 9, failuresEach: 1);
        Add(log, "odd", failures: 0, age: 10_000);

        Assert.StartsWith("odd holds 96% of the exposure of a, but only 0 of the 9", Assert.Single(Find(log)).Summary);
    }

    [Fact]
    public void A_fitted_shape_is_used_when_it_is_given()
    {
        Fleet fitted = Logs.Design(1, failsAt: 1, new(new Weibull(1, 100)) { FitShape = true });
        FleetLog log = Others(fitted, count: 9, failuresEach: 1);
        Add(log, "odd", failures: 0, age: 1.7e9);

        Assert.Empty(Find(log));
        Assert.Single(Find(log, new BaselineFit([2], null, null)));
    }

    [Fact]
    public async Task The_report_on_a_history_carries_the_finding()
    {
        FleetLog log = Others(Ageing, count: 9, failuresEach: 1);
        Add(log, "odd", failures: 0, age: 1.7e9);

        FleetReport report = await HistoryReport.OfAsync(
            log.ToHistory(new Instant(100)),
            new AnalysisOptions(Replicates: 10),
            histories: false,
            forecasts: 0,
            period: null,
            default
        );

        Assert.Contains(report.DataQuality!, finding => finding.Kind == "dominantSystem");
    }

    [Fact]
    public void Small_fleets_with_one_true_veteran_are_hardly_ever_reported()
    {
        const int Fleets = 2000;
        Fleet fleet = Logs.Design(2, failsAt: 2, new(new Weibull(2, 100)));
        int reported = 0;
        for (int seed = 0; seed < Fleets; seed++)
        {
            // The veteran gathers up to 25 for each component, and each of the others up to 0.25.
            var young = new FleetSimulator(fleet, 1 + (seed % 5), seed) { ObservationTime = 50, RepairTime = 1 };
            FleetSimulator veteran = young with
            {
                Systems = 1,
                Seed = -1 - seed,
                Start = new(-450),
                ObservationTime = 500,
            };
            FleetHistory history = young.History();
            SystemHistory[] all = [.. history.Systems, .. veteran.History().Systems];
            reported += DataQuality.Of(history with { Systems = all }).Count(IsDominantSystem);
        }

        // The test's size allows 1 in 1,000.
        Assert.InRange(reported, 0, Fleets / 1000);
    }

    private static bool IsDominantSystem(Finding finding) => finding.Kind == "dominantSystem";

    private static IEnumerable<Finding> Find(FleetLog log, BaselineFit? fit = null) =>
        DataQuality.Of(log.ToHistory(new Instant(100)), fit).Where(IsDominantSystem);

    private static FleetLog Others(Fleet fleet, int count, int failuresEach)
    {
        var log = new FleetLog(fleet);
        for (int system = 0; system < count; system++)
        {
            Add(log, $"s{system}", failuresEach);
        }

        return log;
    }

    private static void Add(FleetLog log, string system, int failures, double age = 0)
    {
        log.Add(system, new(Instant.Epoch, EventType.Started, Age: age));
        for (int time = 1; time <= failures; time++)
        {
            log.Add(system, new(new Instant(time), EventType.Failed, 0));
            log.Add(system, new(new Instant(time), EventType.Repaired, 0));
        }
    }
}
