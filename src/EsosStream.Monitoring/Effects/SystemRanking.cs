using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>Keeps the worst few systems, and if asked, the counts of all.</summary>
internal sealed class SystemRanking(EffectsFit fit, bool keepsAll)
{
    private const int MostNamed = 5;

    private readonly List<WorstSystem> worst = [];
    private readonly Dictionary<string, SystemCount> counts = [];

    public IReadOnlyList<WorstSystem> Worst => worst;

    /// <summary>Empty unless all are kept.</summary>
    public IReadOnlyDictionary<string, SystemCount> Counts => counts;

    public void Add(string system, SystemCount count)
    {
        if (keepsAll)
        {
            counts[system] = count;
        }

        if (count.Observed <= count.Expected || !fit.Terms.SystemsDiffer)
        {
            return;
        }

        var added = new WorstSystem(system, BoundedRatio.Of(fit.FactorOf(count)), count.Observed, count.Expected);
        worst.Insert(worst.FindLastIndex(other => IsWorse(other, added)) + 1, added);
        if (worst.Count > MostNamed)
        {
            worst.RemoveAt(MostNamed);
        }
    }

    private static bool IsWorse(WorstSystem left, WorstSystem right) =>
        left.Factor.Ratio != right.Factor.Ratio
            ? left.Factor.Ratio > right.Factor.Ratio
            : string.CompareOrdinal(left.System, right.System) < 0;
}
