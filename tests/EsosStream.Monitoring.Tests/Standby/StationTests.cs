using System.Globalization;
using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Analysis;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;
using EsosStream.Testing;

namespace EsosStream.Monitoring.Tests.Standby;

/// <summary>
/// From the log of simulated stations to their report. <c>./run bench standby</c> does so many times.
/// </summary>
public class StationTests
{
    private static readonly Stations Mixed = new((1, 1), (2, 1), (2, 2)) { Hours = 200_000 };

    [Theory]
    [InlineData(Turns.Even, 0)]
    [InlineData(Turns.Even, 1 / 60.0)]
    [InlineData(Turns.Order, 0)]
    [InlineData(Turns.Reported, 1 / 60.0)]
    public async Task Risks_are_near_the_exact_ones_and_taking_over_is_not_load_sharing(Turns turns, double delay)
    {
        Stations stations = Mixed with { Turns = turns, Delay = delay };

        FleetReport report = await ReportAsync(stations.History(seed: 101));

        Assert.StartsWith("The data do not show it", report.Verdicts[0].Answer);
        // Stamped with the trip, they count at its level and leave the raw ratio alone.
        Assert.Equal(
            delay > 0,
            report.Verdicts[0].Answer.Contains("inflated by failures to start", StringComparison.Ordinal)
        );
        Assert.InRange(report.Effects!.FailureToStart!.Probability!.Value, 0.065, 0.095);
        Assert.Empty(report.DataQuality!);
        foreach (SystemReport system in report.Systems!)
        {
            double exact = stations.Risk(int.Parse(system.System[1..], CultureInfo.InvariantCulture), system.Out.Count);
            Assert.InRange(system.Risk!.Probability!.Value / exact, 0.65, 1.5);
        }
    }

    [Fact]
    public async Task Real_load_sharing_is_still_found()
    {
        FleetReport report = await ReportAsync((Mixed with { Load = 3 }).History(seed: 102));

        Assert.StartsWith("Yes", report.Verdicts[0].Answer);
        Assert.InRange(report.Effects!.LoadSharing.Ratio!.Value, 2.4, 3.6);
    }

    [Fact]
    public async Task Across_sizes_an_attribute_that_triples_the_rate_is_found_and_an_idle_one_is_not()
    {
        FleetHistory history = (Mixed with { Hours = 40_000, Factor = station => station % 2 == 0 ? 3 : 1 }).History(
            seed: 108
        );
        AttributeValue[] Of(int station) =>
            [
                new(Stations.NameOf(station), "site", station % 2 == 0 ? "coast" : "inland"),
                new(Stations.NameOf(station), "paint", station % 4 < 2 ? "red" : "blue"),
            ];
        Fleet fleet = history.Fleet with { Attributes = new(Enumerable.Range(0, Mixed.Count).SelectMany(Of)) };

        Dictionary<string, double> ratios = (
            await ReportAsync(history with { Fleet = fleet })
        ).Effects!.Attributes.ToDictionary(one => one.Value!, one => one.Ratio);

        Assert.InRange(ratios["coast"] / ratios["inland"], 2.5, 3.5);
        Assert.InRange(ratios["red"] / ratios["blue"], 0.87, 1.15);
    }

    [Fact]
    public async Task A_spare_that_runs_only_while_the_lead_is_out_is_taken_to_be_like_it()
    {
        var pairs = new Stations((1, 1)) { Turns = Turns.Order, Hours = 200_000 };

        LoadSharingEffect load = (await ReportAsync(pairs.History(seed: 103))).Effects!.LoadSharing;

        Assert.InRange(1, load.Lower!.Value, load.Upper!.Value);
        Assert.InRange(load.Ratio!.Value, 0.4, 2.5);
    }

    [Fact]
    public async Task Failures_of_a_spare_that_was_not_running_are_named_and_leave_the_ratio_alone()
    {
        FleetReport report = await ReportAsync(WithIdleFailures(new((2, 1)) { Turns = Turns.Order }));

        Assert.Contains(report.DataQuality!, finding => finding.Kind == "dormantFailures");
        Assert.InRange(report.Effects!.LoadSharing.Lower!.Value, 0.2, 1);
        Assert.InRange(report.Effects.LoadSharing.Upper!.Value, 1, 5);
    }

    [Fact]
    public async Task Such_failures_alone_give_no_ratio()
    {
        FleetReport report = await ReportAsync(WithIdleFailures(new((2, 1)) { Turns = Turns.Order, Rate = 1e-12 }));

        Assert.Contains(report.DataQuality!, finding => finding.Kind == "dormantFailures");
        Assert.Null(report.Effects!.LoadSharing.Ratio);
    }

    [Theory]
    [InlineData(Turns.Order, 0, "p2 has 0 of the")]
    [InlineData(Turns.Even, 0.08, "failures came within 5 min of another outage")]
    public void Without_a_duty_the_log_is_said_to_look_like_standby(Turns turns, double failsToStart, string sign)
    {
        FleetHistory history = new Stations((1, 1)) { Turns = turns, FailsToStart = failsToStart }.History(seed: 104);
        IEnumerable<Finding> Under(int? duty) =>
            DataQuality
                .Of(
                    history with
                    {
                        Fleet = history.Fleet with { Design = new(history.Fleet.Components, 2) { Duty = duty } },
                    }
                )
                .Where(finding => finding.Kind == "looksLikeStandby");

        Finding finding = Assert.Single(Under(duty: null));

        Assert.Contains(sign, finding.Summary);
        Assert.Contains("write 'duty: N'", finding.Remedy);
        Assert.Empty(Under(duty: 2));
    }

    [Fact]
    public void Load_sharing_and_a_sound_component_do_not_look_like_standby()
    {
        Fleet fleet = Logs.Truly(null, [0.001, 0.005], [0.001, 0.005], [0.00001, 0.00001]);
        var simulator = new FleetSimulator(fleet, 30, Seed: 105) { ObservationTime = 20_000, RepairTime = 50 };

        Assert.Empty(DataQuality.Of(simulator.History()));
    }

    [Theory]
    [InlineData(Turns.Even)]
    [InlineData(Turns.Order)]
    [InlineData(Turns.Reported)]
    public void The_simulator_runs_only_the_duty_and_fails_its_share_of_the_starts(Turns turns)
    {
        Fleet fleet = new Stations((2, 2)) { Turns = turns }.Fleet() with
        {
            Multipliers = [.. Enumerable.Repeat<double[]>([0.001, 0.001, 0.001], 4)],
        };
        var simulator = new FleetSimulator(fleet, 28, Seed: 106)
        {
            ObservationTime = 50_000,
            RepairTime = 5,
            Effects = new() { FailsToStart = 0.2 },
        };
        var running = new Ledger(fleet, fleet.BaselinesAt(BaselineFit.None));

        CallCount calls = simulator.History().ReplayRunning(running);

        // Two pumps in each of 28 stations, for 50,000 hours.
        Assert.InRange(Tally.Sum(running.ToTable().Pooled()).Exposure, 2_790_000, 2_800_001);
        Assert.InRange(running.ToTable().Failures, 2640, 2960);
        Assert.InRange((double)calls.Failures / calls.Calls, 0.18, 0.22);
    }

    [Fact]
    public void A_backtest_is_calibrated_and_is_not_cut_short_by_turns()
    {
        Stations stations = Mixed with
        {
            Turns = Turns.Reported,
            Count = 9,
            Rate = 0.001,
            Hours = 30_000,
            FailsToStart = 0.2,
        };

        BacktestResult result = Backtest.Run(stations.History(seed: 107), [], _ => { }, default);

        Assert.InRange(result.Censored, 1, result.Forecasts / 4);
        Assert.All(result.Calibration.Where(bin => bin.Outages > 20), bin =>
            Assert.InRange(bin.Forecast / bin.Observed, 0.6, 1.5)
        );
        Assert.Contains(result.Calibration, bin => bin.Outages > 20);
    }

    private static FleetHistory WithIdleFailures(Stations stations)
    {
        FleetHistory history = stations.History(seed: 109);
        var log = new FleetLog(history.Fleet);
        foreach (SystemHistory station in history.Systems)
        {
            log.AddRange(station.Name, [.. station.Events]);
            foreach (int hour in (int[])[5000, 15_000, 25_000, 35_000])
            {
                log.Add(station.Name, new(new(hour), EventType.Failed, 2));
                log.Add(station.Name, new(new(hour + 1), EventType.Repaired, 2));
            }
        }

        return log.ToHistory(history.AsOf);
    }

    private static Task<FleetReport> ReportAsync(FleetHistory history) =>
        HistoryReport.OfAsync(history, new(Replicates: 199), histories: false, int.MaxValue, period: null, default);
}
