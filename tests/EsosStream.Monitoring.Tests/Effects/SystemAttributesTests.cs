using EsosStream.Monitoring.Effects;

namespace EsosStream.Monitoring.Tests.Effects;

public sealed class SystemAttributesTests
{
    [Theory]
    [InlineData("coast coast coast", 0)]
    [InlineData("a b c d", 0)]
    [InlineData("coast coast island", 0)]
    [InlineData("coast coast inland inland island", 2)]
    [InlineData("1 2 3", 1)]
    public void Only_values_that_can_be_compared_have_terms(string values, int terms)
    {
        Assert.Equal(terms, Of(values).All.Sum(trait => trait.BandCount));
    }

    [Theory]
    [InlineData(1, 50)]
    [InlineData(4, 36)]
    [InlineData(18, 8)]
    public void Large_categories_share_the_terms_that_small_ones_leave(int large, int termsOfEach)
    {
        // The number and the small category take 1 + 2 of the 150.
        IEnumerable<AttributeValue> ValuesOf(int system) =>
            [
                new($"s{system}", "a number", $"{system}"),
                new($"s{system}", "a small one", $"v{system % 2}"),
                .. Enumerable.Range(0, large).Select(n => new AttributeValue($"s{system}", $"l{n}", $"v{system % 60}")),
            ];

        var attributes = new SystemAttributes(Enumerable.Range(0, 120).SelectMany(ValuesOf));

        Assert.Equal([1, 2, .. Enumerable.Repeat(termsOfEach, large)], attributes.All.Select(trait => trait.BandCount));
    }

    [Theory]
    [InlineData("10 30")]
    [InlineData("-1.7e308 1.7e308")]
    [InlineData("1e308 1.7e308")]
    [InlineData("1e-300 2e-300")]
    public void Two_numbers_of_any_size_lie_one_deviation_from_their_mean(string values)
    {
        Trait number = Of(values).All.Single();

        Assert.Equal(-1, number.ValueOf("s0")!.Value.Value, 1e-9);
        Assert.Equal(1, number.ValueOf("s1")!.Value.Value, 1e-9);
    }

    [Fact]
    public void A_stray_number_counts_as_five_deviations()
    {
        // One among 101 lies 10 deviations out.
        Trait number = Of("1e12" + string.Concat(Enumerable.Repeat(" 75", 100))).All.Single();

        Assert.Equal(5, number.ValueOf("s0")?.Value);
    }

    private static SystemAttributes Of(string values) =>
        new(values.Split(' ').Select((value, system) => new AttributeValue($"s{system}", "attribute", value)));
}
