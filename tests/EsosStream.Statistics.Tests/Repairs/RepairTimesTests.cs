using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;
using EsosStream.Statistics.Repairs;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Exponential = EsosStream.Statistics.Baselines.Exponential;

namespace EsosStream.Statistics.Tests.Repairs;

public sealed class RepairTimesTests
{
    [Theory]
    [InlineData(15, 0)]
    [InlineData(400, 0)]
    [InlineData(60, 60)]
    [InlineData(400, 150)]
    public void The_bounds_of_a_job_hold_the_chance_that_a_repair_of_any_age_outlasts_its_start(int seen, double spent)
    {
        // Failures are as good as never, so the pair goes down only if the other part is not back within a day.
        var lengths = new LogNormal(Math.Log(35), 0.8, new Random(1));
        double truth = (1 - lengths.CumulativeDistribution(spent + 24)) / (1 - lengths.CumulativeDistribution(spent));
        Exponential[] baselines = [new(), new()];
        var tallies = new TallyTable(2, 1) { [0, 0] = new(100, 1e12), [1, 0] = new(100, 1e12) };
        var model = new RiskModel(baselines, tallies, failsAt: 2, [false, false], orderRestricted: true, horizon: 48);
        bool Holds(int _)
        {
            DurationCounts counts = DurationCounts.None;
            lengths.Samples().Take(seen).ToList().ForEach(length => counts.Add(length, ended: true));
            RepairTimes times = RepairTimes.Of(counts)!;
            Maintenance work = new()
            {
                Repairs = times,
                Open = [new(0, spent, times)],
                Bookings = [new(1, 24, 48)],
            };
            double[] risks = model.RisksDuring(new(baselines, [], [0, 1], outMask: 1, new(2), work), [(24, 48)])[0];
            return risks.Quantile(0.025) <= truth && truth <= risks.Quantile(0.975);
        }

        Assert.InRange(Enumerable.Range(0, 200).Count(Holds), 180, 198);
    }
}
