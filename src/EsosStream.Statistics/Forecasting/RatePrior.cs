namespace EsosStream.Statistics.Forecasting;

/// <summary>What forecasts believe of a fleet's multipliers before it has any data.</summary>
/// <param name="Stated">By component, the multiplier that is expected with none out; null if none is.</param>
/// <param name="Base">Of the logarithm of the true multipliers over those.</param>
/// <param name="Rise">Of the logarithm of the rise from the first level to the last.</param>
internal sealed record RatePrior(double?[] Stated, StudentPrior Base, NormalMixture Rise)
{
    // A steep rise is this much for each level, up to the most.
    private const double SteepStep = 1.5;
    private const double SteepestRise = 3;

    /// <summary>A stated scale is right on average. Most rises are mild, and one in five is steep.</summary>
    /// <param name="scaleStated">By component: whether a multiplier near 1 is prior knowledge.</param>
    public static RatePrior Usual(IEnumerable<bool> scaleStated, int levels) =>
        new(
            [.. scaleStated.Select(stated => stated ? 1 : (double?)null)],
            new(Scale: 0.6, Freedom: 6, Widest: 5) { Centre = -0.3 },
            new([
                new(Share: 0.8, Mean: 0.1, Deviation: 0.3),
                new(Share: 0.2, Mean: Math.Min(SteepestRise, SteepStep * (levels - 1)), Deviation: 1.2),
            ])
        );
}
