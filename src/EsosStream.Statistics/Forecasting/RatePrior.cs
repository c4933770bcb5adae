namespace EsosStream.Statistics.Forecasting;

/// <summary>What forecasts believe of a fleet's multipliers before it has any data.</summary>
/// <param name="Stated">By component, the multiplier that is expected with none out; null if none is.</param>
/// <param name="Base">Of the logarithm of the true multipliers over those.</param>
/// <param name="Rise">Of the logarithm of the rise from the first level to the last.</param>
internal sealed record RatePrior(double?[] Stated, StudentPrior Base, NormalMixture Rise)
{
    /// <summary>A stated scale is right on average. Most fleets share little load, some double it, and a few more.</summary>
    /// <param name="scaleStated">By component: whether a multiplier near 1 is prior knowledge.</param>
    public static RatePrior Usual(IEnumerable<bool> scaleStated, int levels)
    {
        // Many levels are not expected to rise further than three do.
        int steps = Math.Min(2, levels - 1);
        return new(
            [.. scaleStated.Select(stated => stated ? 1 : (double?)null)],
            new(Scale: 0.6, Freedom: 6, Widest: 5) { Centre = -0.3 },
            new([
                new(Share: 0.7, Mean: 0.05, Deviation: 0.25),
                new(Share: 0.18, Mean: 0.6 * steps, Deviation: 0.6),
                new(Share: 0.12, Mean: 1.6 * steps, Deviation: 1),
            ])
        );
    }
}
