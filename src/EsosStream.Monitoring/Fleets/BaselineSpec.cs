using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Fleets;

/// <summary>A component's baseline as the fleet file states it.</summary>
/// <param name="Stated">Where a life is to be fitted, a Weibull of shape 1, which stands until there is a fit.</param>
public sealed record BaselineSpec(Baseline Stated)
{
    public static BaselineSpec Default { get; } = new(new Exponential());

    public bool FitShape { get; init; }

    /// <summary>Whether both parameters of a lognormal are fitted.</summary>
    public bool FitLognormal { get; init; }

    public bool FitsLife => FitShape || FitLognormal;

    public bool FitLocation { get; init; }

    /// <summary>Whether the file gave a rate, scale or mu, so that a multiplier near 1 is prior knowledge.</summary>
    public bool ScaleStated { get; init; }

    /// <summary>Whether this comes from the fleet's <c>baseline</c>, whose components share one fitted shape.</summary>
    public bool Shared { get; init; } = true;

    public bool Ageing => FitLocation || Stated.ConstantRate is null;

    internal Baseline At(BaselineFit fit, int component)
    {
        Baseline baseline =
            FitShape && fit.Shapes?[component] is { } shape ? (Weibull)Stated with { Shape = shape }
            : FitLognormal && fit.Lognormals?[component] is { } lognormal ? lognormal
            : Stated;
        return FitLocation && fit.Location is { } mu ? new Located(baseline, mu) : baseline;
    }
}
