using EsosStream.Statistics.Inference;

namespace EsosStream.Statistics.Tests.Inference;

public class CoxSnellResidualsTests
{
    [Theory]
    [InlineData(0.05)]
    [InlineData(1.3)]
    [InlineData(100)]
    public void Censored_unit_exponentials_lie_on_the_diagonal(double censoredAt)
    {
        BaselineCheck check = Check(4000, quantile => quantile, censoredAt);

        Assert.InRange(Assert.NotNull(check.PValue), 0.99, 1);
        Assert.All(check.Bands.SkipLast(1), band => Relative.Equal(band.Residual, band.CumulativeHazard, 0.03));
        Assert.Equal(4000 * (1 - Math.Exp(-censoredAt)), check.Bands.Sum(band => band.Expected), 1.0);
    }

    [Fact]
    public void Wear_shows_as_too_few_early_failures_and_too_many_late_ones()
    {
        // Weibull lives of shape 2 and mean 1.
        BaselineCheck check = Check(200, quantile => Math.Sqrt(quantile) / 0.8862, censoredAt: 100);

        Assert.True(check.Rejects);
        Assert.True(
            check.Bands[0].Observed < check.Bands[0].Expected / 2
                && check.Bands[^1].Observed > check.Bands[^1].Expected * 2
        );
    }

    [Fact]
    public void Nine_failures_are_too_few() => Assert.Null(Check(9, quantile => quantile, censoredAt: 100).PValue);

    private static BaselineCheck Check(int count, Func<double, double> life, double censoredAt)
    {
        var residuals = new CoxSnellResiduals();
        foreach (double residual in Enumerable.Range(0, count).Select(rank => life(-Math.Log((rank + 0.5) / count))))
        {
            residuals.Add(Math.Min(residual, censoredAt), failure: residual < censoredAt);
        }

        return residuals.Check();
    }
}
