namespace EsosStream.Statistics.Tests;

internal static class Relative
{
    public static void Equal(double expected, double? actual, double tolerance = 1e-12) =>
        Assert.Equal(expected, Assert.NotNull(actual), Math.Abs(expected) * tolerance);
}
