using EsosStream.Statistics.Forecasting;
using MathNet.Numerics.Integration;

namespace EsosStream.Statistics.Tests.Forecasting;

public sealed class LogRateTests
{
    [Theory]
    [InlineData(0.5, 1, 0, 1e-6)]
    [InlineData(3, 0.2, -1, 4)]
    [InlineData(0, 5, 0, 0.04)]
    [InlineData(0, 0, 2, 1)]
    [InlineData(400, 30, 0, 25)]
    public void Quantiles_match_the_integral_of_the_density(
        double failures,
        double expected,
        double mean,
        double precision
    )
    {
        double Mass(double until) =>
            SimpsonRule.IntegrateComposite(
                x =>
                    Math.Exp(
                        (failures * (x - 2.4))
                            - (expected * (Math.Exp(x) - (failures > 100 ? 11 : 0)))
                            - (precision * (x - mean) * (x - mean) / 2)
                    ),
                -60,
                until,
                40_000
            );

        foreach (double chance in (double[])[0.025, 0.3, 0.5, 0.9, 0.975])
        {
            Assert.Equal(chance, Mass(LogRate.Quantile(failures, expected, mean, precision, chance)) / Mass(12), 0.008);
        }
    }
}
