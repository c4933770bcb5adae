using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Tests.Estimation;

public class ProfileBoundsTests
{
    private const double ChiSquare = 3.841458820694124;

    [Fact]
    public void One_level_has_the_likelihood_interval_of_a_Poisson_count()
    {
        Bounds bounds = Assert.NotNull(ProfileBounds.Of([new(6, 2)])[0]);

        Assert.InRange(3, bounds.Lower, bounds.Upper);
        Assert.All([bounds.Lower, bounds.Upper], (double rate) =>
            Relative.Equal(ChiSquare, 2 * ((6 * Math.Log(3 / rate)) - 6 + (2 * rate)), 1e-9)
        );
    }

    [Fact]
    public void A_middle_level_is_bounded_where_a_search_over_the_cone_says()
    {
        Tally[] levels = [new(5, 2), new(3, 2), new(4, 1.5)];
        double[] grid = [.. Enumerable.Range(1, 8000).Select(step => step / 1000.0)];
        static double LogLikelihood(Tally cell, double rate) =>
            (cell.Failures * Math.Log(rate)) - (rate * cell.Exposure);
        double Profile(double rate) =>
            LogLikelihood(levels[1], rate)
            + grid.Where(below => below < rate).Append(rate).Max(below => LogLikelihood(levels[0], below))
            + grid.Where(above => above > rate).Append(rate).Max(above => LogLikelihood(levels[2], above));

        Bounds bounds = Assert.NotNull(ProfileBounds.Of(levels)[1]);

        // The first two levels pool to 8/4.
        Assert.All([bounds.Lower, bounds.Upper], (double rate) =>
            Relative.Equal(ChiSquare, 2 * (Profile(2) - Profile(rate)), 1e-5)
        );
    }

    [Fact]
    public void No_failure_gives_the_rule_of_three()
    {
        Bounds bounds = Assert.NotNull(ProfileBounds.Of([new(0, 100)])[0]);

        Assert.Equal(0, bounds.Lower);
        Relative.Equal(-Math.Log(0.05) / 100, bounds.Upper, 1e-9);
    }

    [Fact]
    public void A_level_without_a_failure_borrows_from_its_neighbours()
    {
        Bounds?[] bounds = ProfileBounds.Of([new(0, 0.01), new(400, 400), new(0, 0.01)]);

        // Alone, each would have bounds of 0 and 300.
        Assert.InRange(Assert.NotNull(bounds[0]).Upper, 1, 300);
        Assert.InRange(Assert.NotNull(bounds[2]).Lower, 0.85, 1);
    }

    [Fact]
    public void Bounds_hold_the_estimate_and_never_fall_with_the_level()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 3000; trial++)
        {
            double unit = Math.Pow(10, random.Next(-12, 13));
            Tally[] levels =
            [
                .. Enumerable
                    .Range(0, random.Next(1, 7))
                    .Select(_ => new Tally(
                        random.Next(3) * (long)Math.Pow(30, random.Next(4)),
                        random.Next(5) == 0 ? 0 : unit * Math.Exp(12 * random.NextDouble())
                    )),
            ];
            Bounds?[] bounds = ProfileBounds.Of(levels);
            double?[] estimates = Isotonic.NonDecreasingRates(levels);

            Assert.Equal(estimates.Select(estimate => estimate is null), bounds.Select(own => own is null));
            Bounds before = default;
            foreach ((Bounds own, double estimate) in bounds.OfType<Bounds>().Zip(estimates.OfType<double>()))
            {
                Assert.InRange(own.Lower, before.Lower, estimate);
                Assert.InRange(own.Upper, Math.Max(before.Upper, Math.BitIncrement(estimate)), double.MaxValue);
                before = own;
            }
        }
    }
}
