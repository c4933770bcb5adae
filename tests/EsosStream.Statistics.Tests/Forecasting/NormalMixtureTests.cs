using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Tests.Forecasting;

public class NormalMixtureTests
{
    // 90% lies about 0, and 10% about 100.
    [Theory]
    [InlineData(0.45, 0)]
    [InlineData(0.95, 100)]
    public void Without_data_the_quantiles_are_those_of_the_prior(double chance, double quantile) =>
        Assert.Equal(quantile, new NormalMixture([new(0.9, 0, 1), new(0.1, 100, 2)]).Quantile(0, 0, chance), 1e-6);

    // An observation of 10 with variance 1 has the densities N(10; 0, 2) and N(10; 30, 8), in the ratio 2 to 1. The
    // posteriors are N(5, 1/2) and N(12.5, 7/8), which hardly overlap.
    [Theory]
    [InlineData(1 / 3.0, 5)]
    [InlineData(5 / 6.0, 12.5)]
    public void Data_move_each_member_and_its_share(double chance, double quantile)
    {
        var prior = new NormalMixture([new(0.5, 0, 1), new(0.5, 30, Math.Sqrt(7))]);

        Assert.Equal(quantile, prior.Quantile(pull: 10, precision: 1, chance), 1e-6);
    }
}
