using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Effects;

/// <summary>Bands of age, for curves that are straight in log age between knots and level beyond the last ones.</summary>
internal sealed class AgeBands(Bands bands)
{
    private const int MostBands = 14;

    // Where the curve over age must do for that over the date too.
    private const int MostBandsOfOneClock = 46;

    // The outer knots: this share of the first band's middle, and so many times the greatest age seen.
    private const double Youngest = 1 / 32.0;
    private const double Oldest = 2;

    public Bands Bands => bands;

    internal int Count => bands.Count;

    /// <summary>The logarithms of the youngest knot, each band's middle, and the oldest knot.</summary>
    internal double[] Knots { get; } =
    [
        Math.Log(Youngest * bands.To(0).Ticks / 2),
        .. Enumerable.Range(0, bands.Count).Select(band => Math.Log((bands.From(band) + bands.To(band)).Ticks / 2)),
        Math.Log(Oldest * bands.End.Ticks),
    ];

    /// <summary>Null if nothing has aged.</summary>
    public static AgeBands? Of(FirstPass firstPass)
    {
        int count = firstPass.BandCount(firstPass.DateIsAge ? MostBandsOfOneClock : MostBands);

        // Under wear the hazard changes so fast near age 0 that the middle of a wide first band cannot stand for it.
        return Bands.Around(firstPass.FailureAges, firstPass.Oldest, count) is { Cuts: [Duration first, ..] } around
            ? new(new([first / 4, first / 2, .. around.Cuts], around.End))
            : null;
    }

    public Duration TimeUntilEndOf(int band, in Conditions now) => (bands.Limit(band) - now.Age) / now.Pace;

    public double LogOf(Duration age) => Math.Clamp(Math.Log(age.Ticks), Knots[0], Knots[^1]);
}
