using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;

namespace EsosStream.Statistics.Tests.Inference;

public class ModelComparisonTests
{
    // Rates of 1 and 3, and of 2 and 6: unlike components whose hazards both triple.
    private static readonly TallyTable Tripling = Tables.Of([new(10, 10), new(12, 4)], [new(20, 10), new(6, 1)]);

    [Fact]
    public void Each_model_has_its_maximum_and_its_parameters()
    {
        double saturated = (12 * Math.Log(3)) + (20 * Math.Log(2)) + (6 * Math.Log(6)) - 48;
        double[] maxima =
        [
            (48 * Math.Log(48 / 25.0)) - 48,
            (22 * Math.Log(22 / 14.0)) + (26 * Math.Log(26 / 11.0)) - 48,
            (30 * Math.Log(30 / 20.0)) + (18 * Math.Log(18 / 5.0)) - 48,
            saturated,
            saturated,
        ];

        IReadOnlyList<ModelFit> fits = ModelComparison.Of(Tripling, logHazards: -7, [], locationFitted: false);

        Assert.Equal([1, 2, 2, 3, 4], fits.Select(fit => fit.Parameters));
        Assert.All(fits, (fit, i) => Relative.Equal((2 * fit.Parameters) - (2 * (maxima[i] - 7)), fit.Aic, 1e-9));
        Assert.Equal(Model.Proportional, fits.Single(fit => fit.DeltaAic == 0).Model);
    }

    [Fact]
    public void The_load_factor_is_not_diluted_by_unlike_components()
    {
        // The pooled rates, 1.5 and 3.6, would say 2.4.
        Relative.Equal(3, ModelComparison.LoadFactor(Tripling));
    }

    [Fact]
    public void An_impossible_failure_leaves_only_the_differences()
    {
        IReadOnlyList<ModelFit> fits = ModelComparison.Of(Tripling, double.NegativeInfinity, [], locationFitted: false);

        Assert.All(fits, fit => Assert.Null(fit.Aic));
        Relative.Equal(2, fits[^1].DeltaAic, 1e-6);
    }
}
