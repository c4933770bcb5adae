using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Effects;

/// <summary>How a history is cut into cells.</summary>
/// <param name="Together">The window in which failures come together; null if they count at their own levels.</param>
/// <param name="Relapse">How soon after its repair a part's failure is no new one; null is never.</param>
internal sealed record CellGrid(
    Instant Start,
    Instant End,
    Effect[] Effects,
    Duration? Together,
    Duration? Relapse = null
)
{
    public static CellGrid Of(FirstPass firstPass, BaselineFit fit)
    {
        bool together = firstPass.Fleet.Effects.Has(EffectKinds.Together);
        return new(
            firstPass.Start,
            firstPass.AsOf + (firstPass.Silence ?? Duration.Zero),
            Effect.AllOf(firstPass, fit),
            together ? firstPass.CommonCauses.Window : null,
            firstPass.Relapse
        );
    }
}
