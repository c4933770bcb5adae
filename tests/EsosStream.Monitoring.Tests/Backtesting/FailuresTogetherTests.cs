using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Tests.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using MathNet.Numerics.Random;

namespace EsosStream.Monitoring.Tests.Backtesting;

public sealed class FailuresTogetherTests
{
    // In hours.
    private const double Minute = 1.0 / 60;
    private const double Day = 24;

    private const double Rate = 0.005 / Day;
    private const double Tied = 0.05;

    private static readonly Fleet Quads = Plant.Of(4, 2, 30 * Day) with
    {
        Effects = new() { Kinds = EffectKinds.None },
    };

    // By the stated rate, a healthy pair has a risk of a few percent at most, and one with a loss has more than 10%.
    private static readonly Fleet Pairs = Plant.Of(2, 2, 10, new Exponential(0.01)).WithStatedScales() with
    {
        Alerts = new() { Horizon = 10, Warning = 0.07 },
    };

    [Theory]
    [InlineData(3, 0, 0.012)]
    [InlineData(0.2, 0, 0.035)]
    [InlineData(0, 0, 0.006)]
    [InlineData(3, 1, 0.012)]
    [InlineData(0.2, 1, 0.035)]
    [InlineData(0, 1, 0.006)]
    public void The_observed_share_is_the_true_risk_however_quick_the_repairs(
        double repairDays,
        double lagMinutes,
        double tolerance
    )
    {
        // The first failure comes at 0.6 a horizon and the next at 0.45, unless it is tied to the first: 11.4% in all.
        double oneFailure = 1 - Math.Exp(-0.6);
        double twoApart = 1 - (4 * Math.Exp(-0.45)) + (3 * Math.Exp(-0.6));
        double risk = (Tied * oneFailure) + ((1 - Tied) * twoApart);

        BacktestResult result = Run(Simulate(repairDays * Day, lagMinutes * Minute));

        // Most forecasts are of healthy systems.
        CalibrationBin healthy = result.Calibration.MaxBy(bin => bin.Forecasts)!;
        Assert.Equal(risk, healthy.Observed, tolerance);
        Assert.InRange(risk, healthy.Lower, healthy.Upper);
    }

    [Fact]
    public void Bounds_own_up_to_a_rate_that_instant_repairs_hide()
    {
        CalibrationBin healthy = Run(Simulate(repair: 0, lag: 0)).Calibration.MaxBy(bin => bin.Forecasts)!;

        // From only the ties going down, to every first failure doing so.
        Assert.Equal(Tied * (1 - Math.Exp(-0.6)), healthy.Lower, 0.005);
        Assert.Equal(1 - Math.Exp(-0.6), healthy.Upper, 0.02);
    }

    [Theory]
    [InlineData(EventType.Failed, 5, 0)]
    [InlineData(EventType.Removed, 5, 0)]
    [InlineData(EventType.Failed, 6, 1)]
    [InlineData(EventType.Removed, 6, 1)]
    public void No_forecast_is_scored_from_inside_a_window_but_alerts_do_not_wait(
        EventType first,
        double minutesLater,
        long scored
    )
    {
        var log = new FleetLog(Pairs);
        log.Add("pair", new(Instant.Epoch, EventType.Started));
        log.Add("pair", new(new Instant(50), first, 0));
        log.Add("pair", new(new Instant(50 + (minutesLater * Minute)), EventType.Failed, 1));

        BacktestResult result = Run(log.ToHistory(new(100)));

        Assert.Equal(scored, result.Calibration.Where(bin => bin.From >= 0.05).Sum(bin => bin.Outages));
        Assert.Equal(minutesLater * Minute, result.Thresholds[0].MedianLeadTime!.Value, 1e-9);
    }

    [Fact]
    public void A_component_that_fails_again_within_the_window_is_one_failure()
    {
        var log = new FleetLog(Pairs);
        log.Add("pair", new(Instant.Epoch, EventType.Started));
        foreach (double time in new[] { 45, 45 + (2 * Minute) })
        {
            log.Add("pair", new(new Instant(time), EventType.Failed, 0));
            log.Add("pair", new(new Instant(time + Minute), EventType.Repaired, 0));
        }

        BacktestResult result = Run(log.ToHistory(new(100)));

        // Had the two been a jump to an outage, one forecast would count as a whole one.
        Assert.InRange(result.Calibration.Sum(bin => bin.Observed * bin.Forecasts), 0, 0.5);
    }

    [Theory]
    [InlineData(1000, 0.0, 0)]
    [InlineData(1000, 0.5, 5)]
    [InlineData(1, 0.5, 3)]
    public void The_window_is_the_fleets_unless_it_holds_only_chance_or_is_long_beside_the_horizon(
        double horizon,
        double tied,
        double minutes
    )
    {
        // The second component lives an hour on average, so one in twelve fails within five minutes by chance.
        var random = new Xoshiro256StarStar(1, threadSafe: false);
        var log = new FleetLog(Plant.Of(2, 2, horizon));
        foreach (int system in Enumerable.Range(0, 500))
        {
            double lag = random.NextDouble() < tied ? Minute : Wait(random, rate: 1);
            log.Add($"s{system}", new(Instant.Epoch, EventType.Started));
            log.Add($"s{system}", new(new Instant(1), EventType.Failed, 0));
            log.Add($"s{system}", new(new Instant(1 + lag), EventType.Failed, 1));
        }

        Assert.Equal(minutes * Minute, TogetherLength.Of(log.ToHistory()).Ticks, 1e-9);
    }

    // Written apart from the product's simulator. The components are alike, so it does not matter which fail.
    private static FleetHistory Simulate(double repair, double lag)
    {
        const double End = 7300 * Day;
        var random = new Xoshiro256StarStar(1, threadSafe: false);
        var log = new FleetLog(Quads);
        foreach (string system in Enumerable.Range(0, 60).Select(number => $"s{number}"))
        {
            log.Add(system, new(Instant.Epoch, EventType.Started));
            for (double time = Wait(random, 4 * Rate); time < End; time += Wait(random, 4 * Rate))
            {
                int first = random.Next(4);
                bool tied = random.NextDouble() < Tied;
                double second = time + (tied ? lag * random.NextDouble() : Wait(random, 3 * Rate));
                log.Add(system, new(new Instant(time), EventType.Failed, first));
                time += repair;
                log.Add(system, new(new Instant(time), EventType.Repaired, first));
                if (tied || second < time)
                {
                    time = Math.Max(time, second);
                    log.Add(system, new(new Instant(second), EventType.Failed, (first + 1) % 4));
                    log.Add(system, new(new Instant(time), EventType.Repaired, (first + 1) % 4));
                }
            }
        }

        return log.ToHistory(new(End));
    }

    private static double Wait(Random random, double rate) => -Math.Log(1 - random.NextDouble()) / rate;

    private static BacktestResult Run(FleetHistory history) =>
        Backtest.Run(history, [], _ => { }, CancellationToken.None);
}
