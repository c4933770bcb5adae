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

    /// <summary>One for each band and, if there are several, one for the present.</summary>
    public int DateTerms() => Dates.Count > 1 ? Dates.Count + 1 : 1;

    /// <summary>
    /// For <see cref="Statistics.Effects.Terms.Seasons"/>. Null unless a season has come round again.
    /// </summary>
    public double[][]? Seasons(Fleet fleet)
    {
        Duration year = fleet.DurationOf(TimeSpan.FromDays(365.25));
        if (Dates.Count == 1 || Dates.End < year * 1.5)
        {
            return null;
        }

        double Angle(Duration time) => Math.Tau * time.Ticks / year.Ticks;

        double MeanOver(int band, Func<double, double> wave)
        {
            (double from, double to) = (Angle(Dates.From(band)), Angle(Dates.To(band)));
            return wave((from + to) / 2) * Math.Sin((to - from) / 2) / ((to - from) / 2);
        }

        double[] Means(Func<double, double> wave) =>
            [.. Enumerable.Range(0, Dates.Count).Select(band => MeanOver(band, wave)), wave(Angle(Dates.End))];

        return [Means(Math.Sin), Means(Math.Cos)];
    }

    public int DateBand(Instant time) => Dates.IndexOf(time - Start);

    /// <summary>The logarithm of the middle of each band of ages.</summary>
    public double[] LogAges() =>
        [.. Enumerable.Range(0, Ages.Count).Select(band => Math.Log((Ages.From(band) + Ages.To(band)).Ticks / 2))];
}
