using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Tests.Estimation;

public class ExactSumTests
{
    [Fact]
    public void A_small_term_survives_a_huge_one_that_comes_and_goes()
    {
        var sum = new ExactSum();
        sum.Add([1e-10, 1e200, 3, -1e200, -3]);

        Assert.Equal(1e-10, sum.Value);
    }

    [Fact]
    public void What_is_taken_back_in_another_order_leaves_nothing()
    {
        var random = new Random(2);
        double[] terms = [.. Enumerable.Range(0, 1000).Select(_ => Math.Exp(80 * (random.NextDouble() - 0.5)))];
        var sum = new ExactSum();
        sum.Add(terms);
        Relative.Equal(terms.Sum(), sum.Value);

        random.Shuffle(terms);
        sum.Add(terms, sign: -1);

        Assert.True(sum.Parts.IsEmpty);
    }
}
