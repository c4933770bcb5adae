using EsosStream.Output;

namespace EsosStream.Tests.Output;

public class FigureTests
{
    [Theory]
    [InlineData(null, "-")]
    [InlineData(0.0, "0")]
    [InlineData(3.5573, "3.56")]
    [InlineData(9.9996, "10.0")]
    [InlineData(0.000647, "0.000647")]
    [InlineData(1.234e-7, "1.23e-7")]
    [InlineData(355582.4, "355,582")]
    public void A_number_has_three_digits(double? value, string shown) => Assert.Equal(shown, Figure.Of(value));

    [Theory]
    [InlineData(1e-9, "<0.01%")]
    [InlineData(0.123, "12.3%")]
    [InlineData(0.99999, ">99.9%")]
    [InlineData(1.0, "100%")]
    public void A_chance_is_never_rounded_to_a_certainty(double share, string shown) =>
        Assert.Equal(shown, Figure.Percent(share));
}
