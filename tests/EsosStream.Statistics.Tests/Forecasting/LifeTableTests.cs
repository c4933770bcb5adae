using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Tests.Forecasting;

public sealed class LifeTableTests
{
    [Fact]
    public void Rates_from_broken_follow_ups_are_chained()
    {
        // Both fail once; one is repaired and one goes down. The rates are 2 / 1 and then 1 / 0.25.
        var table = new LifeTable(2);
        table.Add(2, 0, 0.25, failed: true);
        table.Add(1, 0.25, 0.35, failed: false);
        table.Add(2, 0, 0.75, failed: true);
        table.Add(1, 0.75, 0.9, failed: true);

        double[,] chances = table.Chances();

        Assert.Equal(1 - (2 * Math.Exp(-2)) + Math.Exp(-4), chances[0, 2], 1e-3);
        Assert.Equal(1 - Math.Exp(-2), chances[LifeTable.Steps / 2, 1], 1e-9);
    }

    [Fact]
    public void A_jump_passes_over_a_row_and_its_size_is_uncertain()
    {
        // All jump at once, at a rate of 100. One in ten goes down; the others are seen not to fail again.
        var table = new LifeTable(2) { FollowUps = 100 };
        for (int followUp = 0; followUp < 100; followUp++)
        {
            table.AddFailures(2, 0, 0.01, size: followUp < 10 ? 2 : 1);
        }

        for (int quiet = 0; quiet < 10_000; quiet++)
        {
            table.Add(1, 0, 1, failed: false);
        }

        (double lower, double upper) = LifeTable.Bounds([table]);

        // Clopper and Pearson's bounds for 10 of 100.
        Assert.Equal(0.1, table.Chances()[0, 2], 1e-9);
        Assert.Equal(0.049, lower, 0.006);
        Assert.Equal(0.176, upper, 0.01);
    }

    [Fact]
    public void Without_a_failure_the_upper_bound_is_that_of_a_Poisson_count_of_zero()
    {
        var table = new LifeTable(1) { FollowUps = 100 };
        for (int followUp = 0; followUp < 100; followUp++)
        {
            table.Add(1, 0, 1, failed: false);
        }

        (double lower, double upper) = LifeTable.Bounds([table]);

        Assert.Equal(0, lower);
        Assert.Equal(1 - Math.Pow(0.025, 0.01), upper, 0.005);
    }
}
