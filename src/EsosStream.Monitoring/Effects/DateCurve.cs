using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>
/// Rates that drift, step or follow the seasons. A forecast holds the present drift or step, and lets the season turn.
/// </summary>
/// <param name="bands">Over the time since <paramref name="start"/>.</param>
/// <param name="year">Null unless a season has come round again.</param>
internal sealed class DateCurve(Instant start, Bands bands, Duration? year) : Effect
{
    private const int MostBands = 32;
    private const int StepsOfYear = 24;

    // Against drifting. Those of a step are shared among its places.
    private const double OddsOfSeason = 0.3;
    private const double OddsOfStep = 0.3;

    // No season and no step is exact.
    private const double ShareOfDrift = 0.04;

    public Instant Start => start;

    public Bands Bands => bands;

    public Duration? Year => year;

    /// <summary>The row of the basis that follows the bands. If there are seasons, the coming year follows it.</summary>
    internal int Present => bands.Count;

    internal override string Cause => "rates that change with the date";

    internal override bool IsOfParts => false;

    public static DateCurve? Of(FirstPass firstPass)
    {
        Duration length = firstPass.AsOf - firstPass.Start;
        Duration year = firstPass.Fleet.DurationOf(TimeSpan.FromDays(365.25));
        Bands bands = Bands.Around(firstPass.FailuresAgo, length, firstPass.BandCount(MostBands)).Reversed();
        return firstPass.Fleet.Effects.Has(EffectKinds.Date) && !firstPass.DateIsAge && bands.Count > 1
            ? new(firstPass.Start, bands, length < year * 1.5 ? null : year)
            : null;
    }

    // The walk alone would flatten a steady rise at both ends, and leave some of it to pass for load sharing.
    public override Term ToTerm()
    {
        var basis = new CurveBasis(bands.Count, Present + (year is null ? 1 : StepsOfYear));

        // The present is half a step on from the last band.
        double Step(int column) => column + 1 == Present ? Math.Sqrt(0.5) : 1;
        Block walk = basis.Add(bands.Count, (row, column) => row > column ? Step(column) : 0);
        Block line = basis.Add(1, (row, _) => Math.Min(row, Present - 0.5));
        Block wave = basis.Add(year is null ? 0 : 2, (row, column) => Wave(row, phase: column * Math.PI / 2));

        Pattern Mostly(double odds, params Block[] parts) =>
            basis.Pattern(
                odds,
                [
                    .. parts.Select(part => (part, (1 - ShareOfDrift) / parts.Length)),
                    (walk, ShareOfDrift / 2),
                    (line, ShareOfDrift / 2),
                ]
            );

        Block[] steps = [.. Enumerable.Range(walk.Start, bands.Count - 1).Select(column => new Block(column, 1))];
        List<Pattern> patterns =
        [
            basis.Pattern(odds: 1, (walk, 0.5), (line, 0.5)),
            .. steps.Select(step => Mostly(OddsOfStep / steps.Length, step)),
        ];
        if (year is not null)
        {
            patterns.Add(Mostly(OddsOfSeason, wave));
            patterns.AddRange(steps.Select(step => Mostly(OddsOfSeason * OddsOfStep / steps.Length, wave, step)));
        }

        return basis.ToTerm(patterns);
    }

    public override int BandOf(in Conditions now) => bands.IndexOf(now.Time - start);

    public override Duration TimeUntilEndOf(int band, in Conditions now) => bands.Limit(band) - (now.Time - start);

    public override BasisPoint PlaceOf(in Conditions then)
    {
        double years = year is { } length ? Math.Max(0, (then.Time - start - bands.End) / length) : 0;
        double steps = double.IsFinite(years) ? years % 1 * StepsOfYear : 0;
        int step = (int)steps;
        return new(Present + step, Present + ((int)Math.Ceiling(steps) % StepsOfYear), steps - step);
    }

    // Its mean over a band, or its value at a time of the coming year.
    private double Wave(int row, double phase)
    {
        double Angle(Duration time) => (Math.Tau * (time / year!.Value)) + phase;

        if (row >= Present)
        {
            return Math.Sin(Angle(bands.End) + (Math.Tau * (row - Present) / StepsOfYear));
        }

        (double from, double to) = (Angle(bands.From(row)), Angle(bands.To(row)));
        return Math.Sin((from + to) / 2) * Math.Sin((to - from) / 2) / ((to - from) / 2);
    }
}
