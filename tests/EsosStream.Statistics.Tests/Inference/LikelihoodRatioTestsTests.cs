using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Inference;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Statistics.Tests.Inference;

public class LikelihoodRatioTestsTests
{
    private static readonly MonteCarlo Run = new(100_000, Seed: 1);

    [Fact]
    public void Counts_alone_give_the_exact_binomial_test()
    {
        HypothesisTest test = LikelihoodRatioTests.Homogeneity(Tables.Of([new(9, 1)], [new(1, 1)]), CountsOnly(2), Run);

        Relative.Equal(2 * ((9 * Math.Log(9 / 5.0)) + Math.Log(1 / 5.0)), test.Statistic);

        // 0, 1, 9 or 10 heads in ten tosses.
        Assert.Equal(22 / 1024.0, Assert.NotNull(test.PValue), 0.002);
        Assert.Equal(NullScheme.Counts, test.Scheme);
    }

    [Fact]
    public void A_huge_fleet_has_the_chi_square_distribution()
    {
        // 1.96 standard deviations apart.
        HypothesisTest test = LikelihoodRatioTests.Homogeneity(
            Tables.Of([new(50_009_800, 1)], [new(49_990_200, 1)]),
            CountsOnly(2),
            Run
        );

        Assert.Equal(0.05, Assert.NotNull(test.PValue), 0.003);
    }

    [Fact]
    public void Risk_sets_deal_a_failure_only_to_components_that_were_in()
    {
        var sample = new Sample([new Exponential(), new Exponential(), new Exponential()], levels: 1);
        Enumerable.Range(0, 5).ToList().ForEach(_ => sample.AddRiskSet(0, [0, double.NegativeInfinity, 0]));

        HypothesisTest test = LikelihoodRatioTests.Homogeneity(
            Tables.Of([new(5, 1)], [new(0, 1)], [new(0, 1)]),
            sample,
            Run
        );

        // All five to the first or to the third; among three components it would be 3/243.
        Assert.Equal(2 / 32.0, Assert.NotNull(test.PValue), 0.003);
    }

    [Fact]
    public void Relabelling_moves_a_systems_failures_together()
    {
        var sample = new Sample([new Exponential(), new Exponential()], levels: 1);
        for (int system = 0; system < 20; system++)
        {
            sample.AddSystem($"{system}", complete: false, [new(system < 4 ? 10 : 0, 1), new(0, 1)]);
        }

        HypothesisTest test = LikelihoodRatioTests.Homogeneity(Tables.Of([new(40, 20)], [new(0, 20)]), sample, Run);

        // Four systems have all the failures, so this is four tosses alike and not forty.
        Assert.Equal(2 / 16.0, Assert.NotNull(test.PValue), 0.004);
        Assert.Equal(NullScheme.Labels, test.Scheme);
    }

    [Fact]
    public void The_order_test_is_one_sided()
    {
        HypothesisTest falling = LikelihoodRatioTests.Order(Tables.Of([new(9, 1), new(1, 1)]), Run);
        HypothesisTest rising = LikelihoodRatioTests.Order(Tables.Of([new(1, 1), new(9, 1)]), Run);

        Assert.Equal(11 / 1024.0, Assert.NotNull(falling.PValue), 0.0015);
        Assert.True(falling.Rejects);
        Assert.Equal((0, 1), (rising.Statistic, rising.PValue));
    }

    [Fact]
    public void With_nothing_to_compare_there_is_no_p_value()
    {
        Assert.Null(LikelihoodRatioTests.Homogeneity(Tables.Of([new(0, 5)], [new(0, 5)]), CountsOnly(2), Run).PValue);
        Assert.Null(LikelihoodRatioTests.Homogeneity(Tables.Of([new(7, 5)]), CountsOnly(1), Run).PValue);
        Assert.Null(LikelihoodRatioTests.Order(Tables.Of([new(7, 5), default]), Run).PValue);
    }

    [Fact]
    public void Failures_without_exposure_leave_the_statistic_finite()
    {
        // The first level's failure joins the second: 4 and 0 against 2 and 2.
        Relative.Equal(
            2 * 4 * Math.Log(2),
            LikelihoodRatioTests.Order(Tables.Of([new(1, 0), new(3, 1), new(0, 1)]), Run).Statistic
        );
    }

    // A level with too many failures to keep its risk sets.
    private static Sample CountsOnly(int components)
    {
        var sample = new Sample([.. Enumerable.Repeat(new Exponential(), components)], levels: 1);
        while (sample.WantsRiskSet(0))
        {
            sample.AddRiskSet(0, new double[components]);
        }

        return sample;
    }
}
