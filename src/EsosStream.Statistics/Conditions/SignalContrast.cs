using EsosStream.Statistics.Effects;

namespace EsosStream.Statistics.Conditions;

/// <summary>
/// One signal by itself: the hazard over the horizon at its worst, against that at its usual values.
/// </summary>
/// <param name="ByBand">The same for each band of lead time.</param>
internal sealed record SignalContrast(Estimate Ratio, Estimate[] ByBand)
{
    private const double WorstShare = 0.05;

    /// <summary>In horizons: the end of the last band in an unbroken run in which it surely tells.</summary>
    public double Lead =>
        LeadBands.Edges[
            ByBand
                .Index()
                .SkipWhile(band => band.Item.Lower <= 1)
                .TakeWhile(band => band.Item.Lower > 1)
                .Select(band => band.Index + 1)
                .LastOrDefault(LeadBands.InHorizon)
        ];

    /// <summary>The highest twentieth of a reading, or the lowest, against its middle half. Null if it never varies.</summary>
    public static SignalContrast? OfReading(IEnumerable<Landmark> landmarks, int feature, bool isLow)
    {
        Landmark[] known = [.. landmarks.Where(one => !float.IsNaN(one.Features[feature]))];
        float[] values = Array.ConvertAll(known, one => isLow ? -one.Features[feature] : one.Features[feature]);
        Array.Sort(values, known);
        double total = known.Sum(one => one.Weight);
        int IndexAt(double share)
        {
            double sum = 0;
            return Array.FindIndex(known, one => (sum += one.Weight) >= share * total);
        }

        if (known.Length == 0)
        {
            return null;
        }

        // Landmarks with one value stay on one side.
        int usualEnd = Array.LastIndexOf(values, values[IndexAt(0.75)]) + 1;
        int worst = Math.Max(usualEnd, Array.IndexOf(values, values[IndexAt(1 - WorstShare)]));
        return Of(known[worst..], known[Array.IndexOf(values, values[IndexAt(0.25)])..usualEnd]);
    }

    /// <summary>Null unless both have been seen.</summary>
    public static SignalContrast? Of(IReadOnlyList<Landmark> worst, IReadOnlyList<Landmark> usual)
    {
        Estimate Ratio(Func<Landmark, Count> countOf)
        {
            // Half a failure is shared between the two, so that a side without any has a finite ratio.
            (Count bad, Count good) = (Count.Sum(worst.Select(countOf)), Count.Sum(usual.Select(countOf)));
            double added = 0.5 * (bad.Expected + good.Expected) / (bad.Failures + good.Failures + 1);
            double Rate(Count count) => (count.Failures + 0.5) / (count.Expected + added);
            return added > 0
                ? new(Math.Log(Rate(bad) / Rate(good)), (1 / (bad.Failures + 0.5)) + (1 / (good.Failures + 0.5)))
                : default;
        }

        return worst.Count == 0 || usual.Count == 0
            ? null
            : new(
                Ratio(one => one.InHorizon),
                [.. Enumerable.Range(0, LeadBands.Count).Select(band => Ratio(one => one.In(band)))]
            );
    }
}
