using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Decisions;

public class PastRiskTests
{
    [Fact]
    public void A_quiet_record_lowers_the_risk_as_it_grows_and_not_at_the_next_event()
    {
        FleetHistory history = new FleetSimulator(Plant.Of(2, 2, 72, new Exponential(0.001)), 30, Seed: 1)
        {
            ObservationTime = 8000,
            RepairTime = 24,
            Effects = new() { Spread = 1 },
        }.History();
        var model = FittedModel.Of(history, default);
        SystemHistory quiet = new(
            "quiet",
            [new(Instant.Epoch, EventType.Started), new(new(7000), EventType.Failed, 0)]
        );

        double[] before =
        [
            .. PastRisk
                .AllOf(model.Forecaster, model.Profiler, quiet, history.AsOf)
                .Where(past => past.State == Condition.Healthy)
                .Select(past => past.Probability!.Value),
        ];

        // A typical system would have had 14 failures by then.
        Assert.InRange(before.Length, 20, 100);
        Assert.Equal(before.OrderDescending(), before);
        Assert.InRange(before[^1] / before[0], 0, 0.1);
    }
}
