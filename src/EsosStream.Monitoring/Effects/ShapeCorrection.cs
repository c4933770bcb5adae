using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Effects;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Monitoring.Effects;

/// <summary>
/// What is wrong with a fitted Weibull shape. The log hazard is linear in log age, so a slope in that frees the shape
/// again, and puts its error into every bound.
/// </summary>
/// <param name="groups">By component, which fitted shape it has, counting from 0; null for none.</param>
internal sealed class ShapeCorrection(AgeBands ages, int?[] groups) : Effect
{
    // Wide enough to leave the answer to any data.
    private const double VarianceOfSlope = 4;

    private readonly int count = groups.Max() + 1 ?? 0;

    public AgeBands Ages => ages;

    public int?[] Groups => groups;

    internal override string Cause => "wear";

    internal override bool IsOfParts => true;

    // It follows the bands of each group, and is followed by the outer knots of each.
    private int BandOfOthers => count * ages.Count;

    public static ShapeCorrection? Of(FirstPass firstPass, BaselineFit fit)
    {
        Fleet fleet = firstPass.Fleet;
        int?[] groups = new int?[fleet.Components.Count];
        int count = 0;
        int? shared = null;
        foreach (int component in Enumerable.Range(0, groups.Length).Where(index => fit.Shapes?[index] is not null))
        {
            groups[component] = fleet.Baselines[component].Shared ? shared ??= count++ : count++;
        }

        return count > 0 && AgeBands.Of(firstPass) is { } ages ? new(ages, groups) : null;
    }

    public override Term ToTerm()
    {
        double middle = ages.Knots[1..^1].Average();
        Matrix<double> basis = Matrix<double>.Build.Dense(YoungestOf(count), count);
        for (int group = 0; group < count; group++)
        {
            for (int band = 0; band < ages.Count; band++)
            {
                basis[(group * ages.Count) + band, group] = ages.Knots[band + 1] - middle;
            }

            basis[YoungestOf(group), group] = ages.Knots[0] - middle;
            basis[YoungestOf(group) + 1, group] = ages.Knots[^1] - middle;
        }

        return new(BandOfOthers + 1, basis, [.. Enumerable.Repeat(VarianceOfSlope, count)], Patterns: []);
    }

    public override int BandOf(in Conditions now) =>
        (groups[now.Component] * ages.Count) + ages.Bands.IndexOf(now.Age) ?? BandOfOthers;

    public override Duration TimeUntilEndOf(int band, in Conditions now) =>
        band == BandOfOthers ? new(double.PositiveInfinity) : ages.TimeUntilEndOf(band % ages.Count, now);

    public override BasisPoint PlaceOf(in Conditions then)
    {
        double along = (ages.LogOf(then.Age) - ages.Knots[0]) / (ages.Knots[^1] - ages.Knots[0]);
        return groups[then.Component] is { } group
            ? new(YoungestOf(group), YoungestOf(group) + 1, along)
            : new(BandOfOthers, BandOfOthers, 0);
    }

    private int YoungestOf(int group) => BandOfOthers + 1 + (2 * group);
}
