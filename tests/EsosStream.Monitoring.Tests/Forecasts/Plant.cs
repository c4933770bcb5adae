using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Tests.Forecasts;

/// <summary>Fleets in elapsed time, with components c0, c1, ..., and tallies made to order.</summary>
internal static class Plant
{
    public static Fleet Of(int components, int failsAt, double horizon, Baseline? baseline = null) =>
        Of([.. Enumerable.Repeat(baseline ?? new Exponential(), components)], failsAt, horizon);

    public static Fleet Of(Baseline[] baselines, int failsAt, double horizon) =>
        new Fleet("plant", [.. baselines.Select((_, component) => $"c{component}")], failsAt)
        {
            Baselines = [.. baselines.Select(baseline => new BaselineSpec(baseline))],
            Alerts = new() { Horizon = horizon },
        }.InElapsedTime();

    public static Fleet WithStatedScales(this Fleet fleet) =>
        fleet with
        {
            Baselines = [.. fleet.Baselines.Select(spec => spec with { ScaleStated = true })],
        };

    public static Forecaster Given(this Fleet fleet, Func<int, int, Tally> cell)
    {
        var tallies = new TallyTable(fleet.Components.Count, fleet.Design.FailsAt);
        for (int index = 0; index < tallies.Components * tallies.Levels; index++)
        {
            (int component, int level) = Math.DivRem(index, tallies.Levels);
            tallies[component, level] = cell(component, level);
        }

        return Forecaster.Create(fleet, fleet.BaselinesAt(BaselineFit.None), tallies);
    }

    /// <summary>Each multiplier is estimated at the given value, from so many failures.</summary>
    public static Forecaster Estimated(
        this Fleet fleet,
        Func<int, int, double> multiplier,
        long failures = 1_000_000
    ) => fleet.Given((component, level) => new(failures, failures / multiplier(component, level)));

    public static Risk RiskOf(this Forecaster forecaster, byte[]? lost = null, double[]? ages = null) =>
        forecaster.Forecast(forecaster.Fleet.Running(lost, ages), Instant.Epoch)!;

    public static SystemState Running(this Fleet fleet, byte[]? lost = null, double[]? ages = null) =>
        new(fleet.Design, Phase.Running, Instant.Epoch, lost ?? [], ages ?? []);

    public static void AssertNear(double expected, double? actual, double relative) =>
        Assert.InRange(actual ?? double.NaN, expected * (1 - relative), expected * (1 + relative));
}
