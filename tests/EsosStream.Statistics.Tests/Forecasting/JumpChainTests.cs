using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Tests.Forecasting;

/// <summary>Four components of which three take the system down, against its chain written out by hand.</summary>
public sealed class JumpChainTests
{
    private const double Reach = 0.3;

    // For the whole system, by the number of components out.
    private static readonly double[] Lone = [4 * 0.01, 3 * 0.02, 2 * 0.05];
    private static readonly double[] Together = [0.004, 0.003, 0.002];

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 30)]
    [InlineData(1, 10)]
    [InlineData(2, 10)]
    public void Jumps_add_what_the_chain_says(int outCount, double horizon)
    {
        double with = RiskOf(Together, outCount, horizon);
        double without = RiskOf([0, 0, 0], outCount, horizon);

        double added = ChainOf(outCount, horizon).AddedRisks().Average();

        Assert.Equal(1, added / ((with - without) / (1 - without)), 0.005);
    }

    [Fact]
    public void Jumps_shorten_the_mean_time()
    {
        // The last level's own jumps only hasten its end. From none out, a jump stops at two if it spares both others.
        double fromTwo = 1 / (Lone[2] + Together[2]);
        double fromOne = (1 + (Lone[1] * fromTwo)) / (Lone[1] + Together[1]);
        double fromNone = (1 + (Lone[0] * fromOne) + (Together[0] * 0.7 * 0.7 * fromTwo)) / (Lone[0] + Together[0]);

        Assert.Equal(fromNone / Lone.Sum(rate => 1 / rate), ChainOf(0, horizon: 1).ShareOfMeanTime(), 1e-4);
    }

    // So much has been seen that no doubt is left.
    private static JumpChain ChainOf(int outCount, double horizon)
    {
        const double Time = 1e10;
        LevelBursts[] levels =
        [
            .. Lone.Zip(Together, (lone, together) =>
                new LevelBursts(Time, (long)(lone * Time), (long)(together * Time), (long)((lone + together) * Time))
            ),
        ];
        return new(
            new([.. Enumerable.Repeat(new Exponential(), 4)], [], outMask: (1UL << outCount) - 1, failsAt: 3),
            new(Scaling.Draws, 4, 3, (_, _, level) => Lone[level] / (4 - level)),
            new(new(levels, Taken: (long)(Reach * 1e8), Spared: (long)((1 - Reach) * 1e8))),
            horizon
        );
    }

    // By Euler's method.
    private static double RiskOf(double[] together, int outCount, double horizon)
    {
        const int Steps = 100_000;
        double step = horizon / Steps;
        double[] up = new double[3];
        up[outCount] = 1;
        for (int i = 0; i < Steps; i++)
        {
            double landingAtTwo = (up[1] * Lone[1]) + (up[0] * together[0] * (1 - Reach) * (1 - Reach));
            up[2] += step * (landingAtTwo - (up[2] * (Lone[2] + together[2])));
            up[1] += step * ((up[0] * Lone[0]) - (up[1] * (Lone[1] + together[1])));
            up[0] -= step * up[0] * (Lone[0] + together[0]);
        }

        return 1 - up.Sum();
    }
}
