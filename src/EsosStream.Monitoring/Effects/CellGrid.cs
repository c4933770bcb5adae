using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Effects;

/// <summary>How a history is cut into cells.</summary>
/// <param name="Dates">Over the time since <paramref name="Start"/>.</param>
/// <param name="Together">The window in which failures come together; null if they count at their own levels.</param>
internal sealed record CellGrid(Instant Start, Bands Dates, Bands Ages, Duration? Together)
{
    public static CellGrid Of(Fleet fleet, Outline outline)
    {
        bool together = fleet.Effects.Has(EffectKinds.Together);
        return new(outline.Start, outline.DateBands(), outline.AgeBands(), together ? outline.Bursts.Window : null);
    }

    public int DateBand(Instant time) => Dates.IndexOf(time - Start);

    /// <summary>The logarithm of the middle of each band of ages.</summary>
    public double[] LogAges() =>
        [.. Enumerable.Range(0, Ages.Count).Select(band => Math.Log((Ages.From(band) + Ages.To(band)).Ticks / 2))];
}
