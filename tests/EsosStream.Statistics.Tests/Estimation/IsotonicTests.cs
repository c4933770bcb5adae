using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Tests.Estimation;

public class IsotonicTests
{
    [Fact]
    public void Out_of_order_rates_pool_by_exposure() =>
        Assert.Equal(
            [4.0 / 400, 4.0 / 400, 0.05],
            Isotonic.NonDecreasingRates([new(3, 100), new(1, 300), new(5, 100)])
        );

    [Fact]
    public void Pooling_equals_the_max_min_formula_of_Theorem_1()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 2000; trial++)
        {
            Tally[] levels =
            [
                .. Enumerable
                    .Range(0, random.Next(1, 9))
                    .Select(_ => new Tally(random.Next(1, 12), Math.Exp(4 * random.NextDouble()))),
            ];
            int s = levels.Length;

            // As printed, with levels counted from 1 and from the top: a mean of reciprocal estimates, weighted by
            // failures.
            double Mean(int l, int t)
            {
                Tally[] window = [.. Enumerable.Range(l, t - l + 1).Select(nu => levels[s - nu])];
                return window.Sum(cell => 1 / (cell.Failures / cell.Exposure) * cell.Failures)
                    / window.Sum(cell => cell.Failures);
            }

            double?[] pooled = Isotonic.NonDecreasingRates(levels);
            for (int k = 1; k <= s; k++)
            {
                Relative.Equal(
                    1 / Enumerable.Range(1, k).Max(l => Enumerable.Range(k, s - k + 1).Min(t => Mean(l, t))),
                    pooled[s - k]
                );
            }
        }
    }

    [Fact]
    public void A_level_without_a_failure_pools_downward_and_stays_0_at_the_bottom() =>
        Assert.Equal([0, 0.25, 0.25], Isotonic.NonDecreasingRates([new(0, 5), new(2, 2), new(0, 6)]));

    [Fact]
    public void A_level_without_data_is_null_and_takes_no_part() =>
        Assert.Equal(
            [null, 2, null, 2, null],
            Isotonic.NonDecreasingRates([default, new(3, 1), default, new(1, 1), default])
        );

    [Fact]
    public void Failures_without_exposure_join_the_next_level_or_are_null()
    {
        Assert.Equal([1.5, 1.5], Isotonic.NonDecreasingRates([new(1, 0), new(2, 2)]));
        Assert.Equal([1, null], Isotonic.NonDecreasingRates([new(2, 2), new(1, 0)]));
    }
}
