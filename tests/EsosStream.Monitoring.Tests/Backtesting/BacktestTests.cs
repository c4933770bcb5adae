using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Backtesting;

public sealed class BacktestTests
{
    // By the stated rate, a healthy pair has a risk of a few percent at most, and one with a loss has more than 10%.
    private static readonly Fleet Pairs = Plant.Of(2, 2, 10, new Exponential(0.01)).WithStatedScales() with
    {
        Alerts = new()
        {
            Horizon = 10,
            Warning = 0.07,
            Critical = 0.99,
        },
    };

    private static readonly (string System, double Time, EventType Type, int Component)[] Story =
    [
        ("in time", 50, EventType.Failed, 0),
        ("in time", 54, EventType.Failed, 1),
        ("late", 40, EventType.Failed, 0),
        ("late", 56, EventType.Failed, 1),
        ("repaired", 60, EventType.Failed, 1),
        ("repaired", 63, EventType.Repaired, 1),
        ("at once", 70, EventType.Failed, 0),
        ("at once", 70, EventType.Failed, 1),
        ("serviced", 80, EventType.Removed, 0),
        ("serviced", 80, EventType.Removed, 1),
    ];

    [Fact]
    public void Alerts_are_true_false_or_cut_short_by_what_follows_them()
    {
        BacktestResult result = Run(HistoryOf(Pairs));

        // Three outages by failure.
        // Two were warned of, 4 and 16 hours ahead; the second alert had run out its horizon by then.
        Assert.Equal((5, 3), (result.Systems, result.Outages));
        ThresholdResult warning = result.Thresholds[0];
        Assert.Equal(
            new(
                0.07,
                "warning",
                Warned: 2,
                MedianLeadTime: 10,
                Alerts: 3,
                TrueAlarms: 1,
                FalseAlarms: 1,
                Censored: 1,
                warning.TimeInAlert
            ),
            warning
        );
        Assert.Equal((4 + 16 + 3) / (54 + 56 + 100 + 70 + 80.0), warning.TimeInAlert, 1e-9);
        Assert.Equal(new(0.99, "critical", 0, null, 0, 0, 0, 0, 0), result.Thresholds[1]);
    }

    [Fact]
    public void An_alert_waits_as_long_as_the_fleet_says()
    {
        ThresholdResult warning = Run(
            HistoryOf(Pairs with { Alerts = Pairs.Alerts with { For = TimeSpan.FromHours(8) } })
        ).Thresholds[0];

        Assert.Equal((1, 1, 1, 8), (warning.Alerts, warning.TrueAlarms, warning.Warned, warning.MedianLeadTime));
    }

    [Fact]
    public void Forecasts_know_nothing_of_later_events()
    {
        // A thousand quiet hours, and then everything fails: only hindsight could have expected it.
        var log = new FleetLog(Plant.Of(1, 1, 10));
        foreach (int system in Enumerable.Range(0, 50))
        {
            log.Add($"s{system}", new(Instant.Epoch, EventType.Started));
            log.Add($"s{system}", new(new Instant(1000 + (system * 1e-3)), EventType.Failed, 0));
        }

        BacktestResult result = Run(log.ToHistory());

        // The whole log's rate would give a risk of 1%.
        CalibrationBin lowest = result.Calibration[0];
        Assert.Equal((0.001, 50), (lowest.To, lowest.Outages));
        Assert.True(lowest.Forecast < lowest.Lower);
    }

    [Fact]
    public void Forecasts_are_calibrated_on_a_long_log_in_which_most_trouble_is_repaired()
    {
        // The true risk of a healthy system is 3.6%, well inside one range. On an edge, chance would sort its forecasts.
        Fleet fleet = Plant.Of(3, 2, 60, new Exponential(0.001)) with
        {
            Multipliers =
            [
                [0.5, 4],
                [1, 4],
                [1, 8],
            ],
        };

        BacktestResult result = Run(
            new FleetSimulator(fleet, 40, Seed: 2) { ObservationTime = 60_000, RepairTime = 36 }.History()
        );

        CalibrationBin[] large = [.. result.Calibration.Where(bin => bin.Forecasts > 1000)];
        Assert.InRange(large.Length, 3, 10);

        // The estimates have a sampling error of their own, about as large as that of the observed share.
        Assert.All(large, bin => Assert.Equal(bin.Forecast, bin.Observed, Math.Sqrt(2) * (bin.Upper - bin.Lower) / 2));
        Assert.All(large, bin => Assert.InRange(bin.Upper / bin.Lower, 1, 1.6));

        // Counting only the outages that happened would be far off.
        Assert.All(large, bin => Assert.InRange((double)bin.Outages / bin.Forecasts, 0, 0.8 * bin.Lower));
        Assert.InRange(result.Brier!.Model, 0, 0.9 * result.Brier.WithoutLoadSharing);
    }

    [Fact]
    public void Unlike_systems_are_forecast_better_with_the_effects()
    {
        FleetHistory history = new FleetSimulator(Plant.Of(2, 2, 72, new Exponential(0.001)), 20, Seed: 1)
        {
            ObservationTime = 20_000,
            RepairTime = 36,
            Effects = new() { Spread = 1 },
        }.History();
        Fleet alike = history.Fleet with { Effects = new() { Kinds = EffectKinds.None } };

        Assert.True(Run(history).Brier!.Model < 0.97 * Run(history with { Fleet = alike }).Brier!.Model);
    }

    [Fact]
    public void A_shape_is_fitted_as_the_log_goes_on()
    {
        Fleet truth = Plant.Of(2, 2, 100, new Weibull(4, 1000));

        // The age curve would find the wear too.
        Fleet constant = Plant.Of(2, 2, 100, new Weibull(1, 1000)) with
        {
            Effects = new() { Kinds = EffectKinds.None },
        };
        Fleet fitted = constant with
        {
            Baselines = [.. constant.Baselines.Select(spec => spec with { FitShape = true })],
        };
        FleetHistory history = new FleetSimulator(truth, 15, Seed: 1)
        {
            ObservationTime = 8000,
            RepairTime = 300,
            Replace = true,
        }.History();

        // Only a rising hazard can tell that a pair of young components is safe.
        CalibrationBin safest = Run(history with { Fleet = fitted }).Calibration[0];
        Assert.Equal((0.001, 0), (safest.To, safest.Outages));
        Assert.InRange(safest.Forecasts, 200, 2000);
        Assert.InRange(
            Run(history with { Fleet = constant }).Calibration.Where(bin => bin.To <= 0.001).Sum(bin => bin.Forecasts),
            0,
            50
        );
    }

    [Fact]
    public void An_outage_of_no_length_counts_against_the_forecasts_with_repairs()
    {
        // Each failure is replaced at once, 20 hours after the last, so every other horizon holds one.
        var log = new FleetLog(Plant.Of(1, 1, 9.5) with { Effects = new() { Kinds = EffectKinds.None } });
        log.Add("unit", new(Instant.Epoch, EventType.Started));
        foreach (int failure in Enumerable.Range(1, 50))
        {
            log.Add("unit", new(new(20 * failure), EventType.Failed, 0));
            log.Add("unit", new(new(20 * failure), EventType.Replaced, 0));
        }

        BacktestResult result = Run(log.ToHistory());

        Assert.Equal(50, result.Outages);
        Assert.InRange(result.WithRepairs!.Outages, 40, 50);
    }

    [Fact]
    public void Work_that_takes_a_system_down_is_no_outage_against_the_forecasts_with_repairs()
    {
        // In every 100 hours one pump fails alone, and later both are taken out together.
        var log = new FleetLog(Plant.Of(2, 2, 9.5) with { Effects = new() { Kinds = EffectKinds.None } });
        log.Add("pair", new(Instant.Epoch, EventType.Started));
        foreach (int hour in Enumerable.Range(0, 20).Select(round => 100 * round))
        {
            log.Add("pair", new(new(hour + 20), EventType.Failed, 0));
            log.Add("pair", new(new(hour + 22), EventType.Repaired, 0));
            foreach (int pump in (int[])[0, 1])
            {
                log.Add("pair", new(new(hour + 70), EventType.Removed, pump));
                log.Add("pair", new(new(hour + 72), EventType.Repaired, pump));
            }
        }

        BacktestResult result = Run(log.ToHistory());

        Assert.Equal((0, 0), (result.Outages, result.WithRepairs!.Outages));
        Assert.InRange(result.WithRepairs.Forecasts, 100, 230);
    }

    [Fact]
    public void A_log_shorter_than_the_horizon_is_refused()
    {
        InputException refused = Assert.Throws<InputException>(() =>
            Run(HistoryOf(Pairs with { Alerts = new() { Horizon = 101 } }))
        );

        Assert.StartsWith("The log covers 100 h, less than the horizon of 101 h", refused.Message);
    }

    private static FleetHistory HistoryOf(Fleet fleet)
    {
        var log = new FleetLog(fleet);
        foreach ((string system, double time, EventType type, int component) in Story)
        {
            log.Add(system, new(Instant.Epoch, EventType.Started));
            log.Add(system, new(new Instant(time), type, component));
        }

        return log.ToHistory(new(100));
    }

    private static BacktestResult Run(FleetHistory history) =>
        Backtest.Run(history, [], _ => { }, CancellationToken.None);
}
