using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Tests.Forecasting;

public sealed class SteepRiseTests
{
    // With 800 failures in 800,000 hours, the upper bound with none out is 0.00107, and five times that is 0.00536.
    // Jeffreys' upper bound on no failure is 2.51 over the time.
    [Theory]
    [InlineData(100, 0.00536)]
    [InlineData(700, 2.51 / 700)]
    public void The_upper_bound_allows_a_fivefold_rise_until_the_data_rule_it_out(double degraded, double rate)
    {
        Baseline[] baselines = [new Exponential(), new Exponential()];
        var tallies = new TallyTable(2, 2);
        for (int component = 0; component < 2; component++)
        {
            tallies[component, 0] = new(400, 400_000);
            tallies[component, 1] = new(0, degraded / 2);
        }

        var model = new RiskModel(baselines, tallies, failsAt: 2, [false, false], orderRestricted: true, horizon: 1);

        (Chance mean, _, double upper) = model.Bounded(new(baselines, [], outMask: 1, failsAt: 2), horizon: 1);

        // One component's rate is less certain than that of both together.
        Assert.InRange(upper / rate, 0.95, 1.5);
        Assert.InRange(mean.Value, 0.001, rate / 1.8);
    }
}
