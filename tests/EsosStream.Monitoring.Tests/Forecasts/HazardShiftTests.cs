using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Forecasts;

public sealed class HazardShiftTests
{
    // One failure in every 100 hours, for 10,000 hours.
    private static readonly double[] Steady = [.. Enumerable.Range(0, 100).Select(failure => 50 + (100.0 * failure))];

    [Fact]
    public void A_burst_is_reported_with_what_the_earlier_rate_predicts()
    {
        HazardShift shift = Assert.Single(Detect([.. Steady, .. Burst(8)], asOf: 10_032));

        // The window of 32 hours holds the eight, and the time before it has the rate 0.01.
        Assert.Equal(("c0", 32, 8), (shift.Component, shift.Window, shift.Observed));
        Assert.Equal(0.32, shift.Expected, 1e-9);
        Assert.InRange(shift.PValue, 1e-9, 1e-5);
        Assert.StartsWith(
            "c0 has failed 8 times across plant in the last 32 h, where its earlier record predicts 0.32",
            shift.Summary
        );
    }

    [Fact]
    public void Weak_evidence_keeps_an_alert_but_raises_none()
    {
        double[] failures = [.. Steady, .. Burst(4)];

        Assert.Empty(Detect(failures, asOf: 10_032));
        Assert.Single(Detect(failures, asOf: 10_032, "c0"));
    }

    [Fact]
    public void A_burst_that_is_long_over_is_not_reported() =>
        Assert.Empty(
            Detect([.. Steady, .. Burst(30), .. Steady[1..6].Select(time => 10_000 + time)], asOf: 10_600, "c0")
        );

    [Fact]
    public void Failures_that_a_higher_level_explains_are_no_shift()
    {
        // While c1 is out, c0 fails every 4 hours: long ago, and again now.
        double[] failures = [.. Steady, .. Burst(8).Select(time => time - 8000), .. Burst(8)];
        Event[] spells =
        [
            new(new Instant(2000), EventType.Removed, 1),
            new(new Instant(2032), EventType.Repaired, 1),
            new(new Instant(10_000), EventType.Removed, 1),
        ];

        Assert.Empty(
            HazardShift.Detect(
                History(failures, 10_032, spells),
                [new Exponential(), new Exponential(), new Exponential()]
            )
        );
    }

    [Fact]
    public void Wear_that_the_baseline_states_is_no_shift_and_wear_that_it_omits_is_one()
    {
        Fleet fleet = Plant.Of(1, 1, 72, new Weibull(4, 10_000));
        FleetHistory history = new FleetSimulator(fleet, 500, Seed: 3) { ObservationTime = 8000 }.History();

        Assert.Empty(HazardShift.Detect(history, [new Weibull(4, 10_000)]));
        Assert.Single(HazardShift.Detect(history, [new Exponential()]));
    }

    private static IEnumerable<double> Burst(int failures) =>
        Enumerable.Range(0, failures).Select(failure => 10_000 + (32 * (failure + 0.5) / failures));

    private static IReadOnlyList<HazardShift> Detect(double[] failures, double asOf, params string[] firing) =>
        HazardShift.Detect(
            History(failures, asOf, []),
            [new Exponential(), new Exponential(), new Exponential()],
            firing
        );

    // Each failure of c0 is repaired at once.
    private static FleetHistory History(double[] failures, double asOf, Event[] others)
    {
        var log = new FleetLog(Plant.Of(3, 3, 64));
        foreach (
            Event e in failures
                .SelectMany(time =>
                    new Event[]
                    {
                        new(new Instant(time), EventType.Failed, 0),
                        new(new Instant(time), EventType.Repaired, 0),
                    }
                )
                .Concat(others)
        )
        {
            log.Add("one", e);
        }

        return log.ToHistory(new(asOf));
    }
}
