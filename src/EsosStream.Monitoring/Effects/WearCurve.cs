using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>
/// A hazard that changes with age beyond what the baseline says. Outside the ages seen it goes on as a power of age, as
/// a Weibull's would.
/// </summary>
/// <param name="mayBeWeibull">False where a fitted shape has already taken any power of age.</param>
internal sealed class WearCurve(AgeBands ages, bool mayBeWeibull) : Effect
{
    // No part's life is exactly a Weibull.
    private const double ShareOfWalk = 0.01;

    // The outer knots lie this many steps of the walk from the bands next to them.
    private const double OuterStep = 2;

    public AgeBands Ages => ages;

    public bool MayBeWeibull => mayBeWeibull;

    internal override string Cause => "wear";

    internal override bool IsOfParts => true;

    public static WearCurve? Of(FirstPass firstPass) =>
        firstPass.Wears && AgeBands.Of(firstPass) is { } ages
            ? new(ages, mayBeWeibull: !firstPass.Fleet.Baselines.All(spec => spec.FitShape))
            : null;

    // The rows are the bands, the oldest knot and then the youngest.
    public override Term ToTerm()
    {
        int knots = ages.Knots.Length;
        int KnotOf(int row) => (row + 1) % knots;
        double Step(int column) => column == 0 || column == ages.Count ? OuterStep : 1;

        var basis = new CurveBasis(ages.Count, knots);
        Block walk = basis.Add(knots - 1, (row, column) => KnotOf(row) > column ? Step(column) : 0);
        Block line = basis.Add(1, (row, _) => ages.Knots[KnotOf(row)]);
        Pattern free = basis.Pattern(odds: 1, (walk, 0.5), (line, 0.5));
        Pattern weibull = basis.Pattern(odds: 1, (walk, ShareOfWalk), (line, 1 - ShareOfWalk));
        return basis.ToTerm(mayBeWeibull ? [free, weibull] : [free]);
    }

    public override int BandOf(in Conditions now) => ages.Bands.IndexOf(now.Age);

    public override Duration TimeUntilEndOf(int band, in Conditions now) => ages.TimeUntilEndOf(band, now);

    public override BasisPoint PlaceOf(in Conditions then)
    {
        double[] knots = ages.Knots;
        double log = ages.LogOf(then.Age);
        int knot = 0;
        while (log > knots[knot + 1])
        {
            knot++;
        }

        return new((knot == 0 ? knots.Length : knot) - 1, knot, (log - knots[knot]) / (knots[knot + 1] - knots[knot]));
    }
}
