using MathNet.Numerics;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// How failures divide among the components of one group, such as a system, against how they were expected to. The
/// shares have a Dirichlet prior about the expected ones, so the group's total does not change.
/// </summary>
/// <param name="Concentration">How many failures of each component the expected shares are worth.</param>
internal sealed record Shares(double Concentration)
{
    // In log-likelihood, over shares that are exactly as expected. Chance gives this about once in 2,000 times.
    private const double GainOfProof = 5.5;

    private static readonly double[] Grid = Generate.LogSpaced(25, -1.5, 2.5);

    /// <summary>The standard deviation of a component's log factor within its group.</summary>
    public double Spread => Math.Sqrt(Math.Log(1 + (1 / Concentration)));

    /// <summary>Null unless the groups clearly divide their failures in ways of their own.</summary>
    /// <param name="groups">Each by component.</param>
    public static Shares? Fit(IEnumerable<SystemCount[]> groups)
    {
        // A single failure fits any shares equally well.
        SystemCount[][] telling = [.. groups.Where(group => Total(group).Observed > 1)];
        (double best, double gain) = Grid.Select(tried => (tried, Gain: telling.Sum(group => Gain(group, tried))))
            .MaxBy(result => result.Gain);
        return gain > GainOfProof ? new(best) : null;
    }

    /// <summary>
    /// By component: the logarithm of the mean ratio of its share to the expected one, and a variance.
    /// </summary>
    public Estimate[] Of(SystemCount[] group)
    {
        SystemCount total = Total(group);
        double weight = WeightOf(group, Concentration);
        return Array.ConvertAll(group, own =>
        {
            if (own.Expected <= 0)
            {
                return new Estimate(0, Spread * Spread);
            }

            double prior = weight * own.Expected / total.Expected;
            double ratio = (prior + own.Observed) / (weight + total.Observed) * weight / prior;

            // A component that has hardly run is as uncertain as one that has not, and no more.
            double known = Math.Max(prior, Concentration) + own.Observed;
            double variance = Math.Log(1 + (1 / known)) - Math.Log(1 + (1 / (weight + total.Observed)));
            return new(Math.Log(ratio), Math.Max(0, variance));
        });
    }

    /// <summary>Of the components that have been exposed.</summary>
    public static SystemCount Total(SystemCount[] group) =>
        new(group.Sum(own => own.Expected > 0 ? own.Observed : 0), group.Sum(own => own.Expected));

    private static double WeightOf(SystemCount[] group, double concentration) =>
        concentration * group.Count(own => own.Expected > 0);

    // The Dirichlet-multinomial likelihood over the multinomial one.
    private static double Gain(SystemCount[] group, double concentration)
    {
        static double Rising(double from, long count) =>
            count == 0
                ? 0
                : SpecialFunctions.GammaLn(from + count) - SpecialFunctions.GammaLn(from) - (count * Math.Log(from));

        SystemCount total = Total(group);
        double weight = WeightOf(group, concentration);
        return group
                .Where(own => own.Expected > 0)
                .Sum(own => Rising(weight * own.Expected / total.Expected, own.Observed))
            - Rising(weight, total.Observed);
    }
}
