using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>Keeps the worst few systems.</summary>
internal sealed class SystemRanking(EffectsFit fit)
{
    private const int MostNamed = 5;

    private readonly List<WorstSystem> worst = [];

    public IReadOnlyList<WorstSystem> Worst => worst;

    public void Add(string system, SystemCount count)
    {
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
