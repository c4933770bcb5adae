using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;

namespace EsosStream.Monitoring.Effects;

/// <summary>Keeps the worst few systems, and the worst few parts where those differ within a system.</summary>
internal sealed class WorstSystems(Fleet fleet, EffectsFit fit, PartFactors? parts)
{
    private const int MostSystems = 5;
    private const int MostParts = 10;

    private readonly Rates rates = fit.ToRates();
    private readonly List<WorstSystem> worst = [];
    private readonly List<WorstPart> worstParts = [];

    public IReadOnlyList<WorstSystem> Worst => worst;

    public IReadOnlyList<WorstPart> WorstParts => worstParts;

    public void Add(string system, in SystemCells cells, SystemCount count)
    {
        if (count.Observed > count.Expected && fit.Terms.SystemsDiffer)
        {
            var added = new WorstSystem(system, BoundedRatio.Of(fit.FactorOf(count)), count.Observed, count.Expected);
            Keep(worst, added, MostSystems, one => (one.Factor, one.System));
        }

        if (count.Observed > 0 && parts?.OwnShares is not null)
        {
            AddParts(system, cells, fit.FactorOf(count));
        }
    }

    // Ties go by name, so that the order of the systems changes nothing.
    private static void Keep<T>(List<T> kept, T added, int most, Func<T, (BoundedRatio Factor, string Name)> keyOf)
    {
        (BoundedRatio factor, string name) = keyOf(added);
        bool StaysAhead((BoundedRatio Factor, string Name) other) =>
            other.Factor.Ratio != factor.Ratio
                ? other.Factor.Ratio > factor.Ratio
                : string.CompareOrdinal(other.Name, name) <= 0;

        kept.Insert(kept.FindLastIndex(other => StaysAhead(keyOf(other))) + 1, added);
        if (kept.Count > most)
        {
            kept.RemoveAt(most);
        }
    }

    private void AddParts(string system, in SystemCells cells, Estimate ofSystem)
    {
        SystemCount[] counts = rates.CountParts(cells);
        foreach ((int component, Estimate share) in parts!.Of(counts, cells.Covariates).Index())
        {
            (long failures, double expected) = counts[component];
            expected *= rates.OfCovariates(cells.Covariates);
            if (failures > expected)
            {
                BoundedRatio factor = BoundedRatio.Of(Estimate.Times(ofSystem, share));
                var added = new WorstPart(
                    system,
                    fleet.Components[component],
                    fleet.TagOf(system, component),
                    factor,
                    failures,
                    expected
                );
                Keep(worstParts, added, MostParts, one => (one.Factor, one.System));
            }
        }
    }
}
