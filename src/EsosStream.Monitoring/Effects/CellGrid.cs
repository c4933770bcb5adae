using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Effects;

/// <summary>How a history is cut into cells.</summary>
/// <param name="Together">The window in which failures come together; null if they count at their own levels.</param>
internal sealed record CellGrid(Instant Start, Instant End, Effect[] Effects, Duration? Together)
{
    public static CellGrid Of(Outline outline, BaselineFit fit)
    {
        bool together = outline.Fleet.Effects.Has(EffectKinds.Together);
        return new(outline.Start, outline.AsOf, Effect.AllOf(outline, fit), together ? outline.Bursts.Window : null);
    }
}
