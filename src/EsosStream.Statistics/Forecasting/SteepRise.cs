using EsosStream.Statistics.Estimation;
using MathNet.Numerics.Statistics;

namespace EsosStream.Statistics.Forecasting;

/// <summary>How far the prior has held down the upper bound of each level's rate.</summary>
/// <remarks>
/// Expecting a mild rise makes the mean risk of most small fleets more precise. But the bounds must also hold for the
/// rare fleet whose rise is steep, before its log can show that.
/// </remarks>
internal static class SteepRise
{
    private const double Upper = 0.975;

    /// <summary>By level, the factor from the draws' upper bound to the lesser of the data's own and a steep rise's.</summary>
    /// <param name="steepest">The factor on the rate for each level.</param>
    public static double[] Room(Posterior posterior, TallyTable tallies, double steepest)
    {
        Multipliers draws = posterior.Draws;
        double UpperOf(int level, Func<int, double> weightOf)
        {
            double[] sums = new double[draws.Count];
            for (int component = 0; component < draws.Components; component++)
            {
                double weight = weightOf(component);
                for (int draw = 0; draw < sums.Length; draw++)
                {
                    sums[draw] += weight * draws[draw, component, level];
                }
            }

            return ArrayStatistics.QuantileInplace(sums, Upper);
        }

        // Multipliers of unlike baselines have unlike units.
        double RateAt(int level) => UpperOf(level, component => 1 / posterior.Typical[0, component, 0]);

        Tally[] pooled = tallies.Pooled();
        double[] room = [.. pooled.Select(_ => 1.0)];
        for (int level = 1; level < room.Length && steepest > 1; level++)
        {
            double byRise = steepest * room[level - 1] * RateAt(level - 1) / RateAt(level);
            double byData = MostExpected(pooled[level].Failures) / UpperOf(level, one => tallies[one, level].Exposure);
            room[level] = Math.Min(byRise, byData) is > 1 and < double.MaxValue and var least ? least : 1;
        }

        return room;
    }

    // Jeffreys' upper bound of a Poisson mean, by Wilson and Hilferty's cube.
    private static double MostExpected(long failures)
    {
        double shape = failures + 0.5;
        return shape * Math.Pow(1 - (1 / (9 * shape)) + (1.96 / Math.Sqrt(9 * shape)), 3);
    }
}
