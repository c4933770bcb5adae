using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Inference;

namespace EsosStream.Statistics.Effects;

/// <summary>What is left of the differences between levels, once the other effects are allowed for.</summary>
/// <param name="First">One component out against none; null unless systems have run at both levels.</param>
/// <param name="PerLevel">The mean step: the slope of the level terms, each weighted by its failures.</param>
/// <param name="Levels">How many levels systems have run at.</param>
/// <param name="Inflation">The mean step's variance over what it would be if the other effects were known.</param>
/// <param name="UsualOut">The mean number of components that were out when one failed in a degraded system.</param>
internal sealed record LoadSharing(Estimate? First, Estimate PerLevel, int Levels, double Inflation, double UsualOut)
{
    /// <summary>The clearer of the two signs of load sharing.</summary>
    public Estimate Clearest => First is { } first && first.PValue <= PerLevel.PValue ? first : PerLevel;

    /// <summary>The size of the first step or of the steps to the usual degraded level, whichever is greater, up or down.</summary>
    public double LargestLog => Math.Max(Math.Abs(First?.Log ?? 0), Math.Abs(PerLevel.Log) * UsualOut);

    /// <summary>The most that the bounds allow for either of those, as a rise.</summary>
    public double LargestUpper => Math.Max(First?.Upper ?? 1, Math.Pow(PerLevel.Upper, UsualOut));

    /// <summary>Doubled where there were two signs to choose from.</summary>
    public double PValue => Math.Min(1, Clearest.PValue * (Levels > 2 && First is not null ? 2 : 1));

    /// <summary>Null unless systems have run at two levels.</summary>
    public static LoadSharing? Of(EffectsFit fit, TallyTable tallies)
    {
        TermFit levels = fit[Terms.Level];
        Tally[] pooled = tallies.Pooled();
        int[] seen = [.. Enumerable.Range(0, pooled.Length).Where(level => pooled[level].Exposure > 0)];
        if (seen.Length < 2)
        {
            return null;
        }

        // Half a failure keeps a level without any in the picture.
        double WeightOf(int level) => pooled[level].Failures + 0.5;

        double middle = seen.Sum(level => WeightOf(level) * level) / seen.Sum(WeightOf);
        double scatter = seen.Sum(level => WeightOf(level) * (level - middle) * (level - middle));
        Estimate perLevel = levels.Of([
            .. seen.Select(level => new Weighted(level, WeightOf(level) * (level - middle) / scatter)),
        ]);
        Estimate? first = seen is [0, 1, ..] ? levels.Of([new(1, 1), new(0, -1)]) : null;
        double usualOut = seen.Skip(1).Sum(level => WeightOf(level) * level) / seen.Skip(1).Sum(WeightOf);
        return new(first, perLevel, seen.Length, Math.Max(fit.Terms.Dispersion, perLevel.Variance * scatter), usualOut);
    }

    /// <summary>One component out against none, from tallies alone; null where that is undefined or infinite.</summary>
    public static double? RawRatio(TallyTable tallies) =>
        tallies.Levels < 2 ? null : ModelComparison.LoadFactor(tallies.Copy(2));
}
