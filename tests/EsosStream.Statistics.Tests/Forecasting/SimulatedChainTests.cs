using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Forecasting;
using MathNet.Numerics.Statistics;
using LogNormal = MathNet.Numerics.Distributions.LogNormal;

namespace EsosStream.Statistics.Tests.Forecasting;

public sealed class SimulatedChainTests
{
    [Theory]
    [InlineData(0.001, 0.1)]
    [InlineData(0.5, 0.1)]
    [InlineData(0.5, 0.002)]
    [InlineData(0.5, 0.4)]
    public void The_mean_and_the_bounds_over_draws_are_those_of_the_exact_solution(double spread, double horizon)
    {
        // Nine ageing components, one of them weak, under multipliers that are uncertain together and one by one.
        var random = new Random(1);
        double[] common = [.. LogNormal.Samples(random, 0, spread / 3).Take(256)];
        var draws = new Multipliers(256, 9, 5, (draw, component, level) =>
            common[draw] * (component == 0 ? 10 : 1) * (1 + level) * LogNormal.Sample(random, 0, spread)
        );
        var survivors = new Survivors(
            [.. Enumerable.Repeat(new Weibull(2), 9)],
            [.. Enumerable.Range(1, 9).Select(age => age / 9.0)],
            0,
            5
        );
        List<double[]> steps = survivors.Until(horizon, draws, 1e-3);
        double[] exact = new ExactChain(survivors, draws, 1e-9).Risks(steps);

        var chain = new SimulatedChain(survivors, draws);
        Chance mean = chain.Mean(steps, 16_000);

        Assert.Equal(exact.Average(), mean.Value, 4 * mean.Error!.Value);
        Assert.Equal(1, chain.Quantile(steps, 0.025, 8000) / exact.Quantile(0.025), 0.12);
        Assert.Equal(1, chain.Quantile(steps, 0.975, 8000) / exact.Quantile(0.975), 0.12);
    }
}
