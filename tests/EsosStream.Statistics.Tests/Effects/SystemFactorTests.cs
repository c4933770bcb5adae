using EsosStream.Statistics.Effects;

namespace EsosStream.Statistics.Tests.Effects;

public class SystemFactorTests
{
    // From R's integrate() of exp(observed * u - expected * exp(u)) * dnorm(u, 0, spread), and of its moments.
    [Theory]
    [InlineData(0, 0.3, 1.2, -0.40797035, 1.03044122, 1.26949084, -0.44515061)]
    [InlineData(4, 1.5, 0.8, -1.13036632, 2.03777953, 0.90959201, 0.60373165)]
    [InlineData(200, 50, 0.5, 71.539271057, 3.891498056, 0.076262269, 1.356274301)]
    public void The_quadrature_agrees_with_R(
        double observed,
        double expected,
        double spread,
        double logLikelihood,
        double mean,
        double variance,
        double meanLog
    )
    {
        var factor = SystemFactor.Of(observed, expected, spread);

        Assert.Equal(logLikelihood, factor.LogLikelihood, 1e-3);
        Assert.Equal(meanLog, factor.Log.Log, 2e-3);
        Assert.Equal(1, factor.Mean / mean, 5e-3);
        Assert.Equal(1, factor.Variance / variance, 3e-2);
    }

    [Fact]
    public void A_system_that_never_ran_has_the_prior()
    {
        var factor = SystemFactor.Of(0, 0, spread: 0.5);

        Assert.Equal(0, factor.LogLikelihood, 1e-9);
        Assert.Equal(Math.Exp(0.5 * 0.5 / 2), factor.Mean, 1e-6);
        Assert.Equal(0.25, factor.Log.Variance, 1e-9);
    }
}
