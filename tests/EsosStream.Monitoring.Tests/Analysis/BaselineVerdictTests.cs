using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Tests.Forecasts;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Tests.Analysis;

public class BaselineVerdictTests
{
    [Theory]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(3, false)]
    public void Systems_that_merely_differ_are_no_reason_to_change_the_baseline(long seed, bool replaced)
    {
        (Verdict verdict, FleetReport report) = Judge(shape: 1, seed, replaced);

        Assert.True(report.BaselineCheck!.Rejects);
        Assert.False(verdict.Warning);
        Assert.Contains("unlike systems", verdict.Answer);
        Assert.DoesNotContain("weibull", verdict.Answer);
    }

    [Theory]
    [InlineData(0.7)]
    [InlineData(2)]
    public void A_wrong_baseline_is_found_though_systems_differ(double shape)
    {
        Verdict verdict = Judge(shape, seed: 4, replaced: true).Verdict;

        Assert.True(verdict.Warning);
        Assert.Matches("^No .*shape: fit", verdict.Answer);
    }

    private static (Verdict Verdict, FleetReport Report) Judge(double shape, long seed, bool replaced)
    {
        FleetReport report = new FleetSimulator(Plant.Of(2, 2, 72, new Weibull(shape, 1000)), 40, seed)
        {
            ObservationTime = 8000,
            RepairTime = 24,
            Replace = replaced,
            Effects = new() { Spread = 0.8 },
        }
            .History()
            .Under(BaselineSpec.Default)
            .Report(replicates: 1);
        return (report.Verdicts.Single(verdict => verdict.Topic == VerdictTopic.Baseline), report);
    }
}
