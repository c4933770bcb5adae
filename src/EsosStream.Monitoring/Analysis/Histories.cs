using EsosStream.Monitoring.Exposure;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Monitoring.Analysis;

/// <summary>Lemma 1: an estimate per component and ordered list of the components that were out.</summary>
public static class Histories
{
    /// <summary>Lists can outnumber the events of a wide design, so their rows are bounded.</summary>
    public const int MostRows = 500_000;

    /// <summary>One row for each list that occurred and each component that was exposed under it.</summary>
    /// <exception cref="InputException">There would be more than <see cref="MostRows"/>.</exception>
    public static IReadOnlyList<HistoryRow> Of(FleetHistory history, IReadOnlyList<Baseline> baselines)
    {
        Fleet fleet = history.Fleet;
        var tallies = new TalliesByOutOrder(fleet, baselines);
        history.Replay(tallies);

        OutOrder[] orders = [.. tallies.ByKey.Keys.Order()];
        List<HistoryRow> rows = [];
        foreach ((int component, string name) in fleet.Components.Index())
        {
            foreach (OutOrder order in orders.Where(order => !order.Components.Contains((byte)component)))
            {
                Tally tally = tallies.ByKey[order][component];
                rows.Add(new(name, NamesOf(fleet, order), tally.Failures, tally.Exposure, tally.Rate));
            }
        }

        return rows;
    }

    private static string[] NamesOf(Fleet fleet, OutOrder order) =>
        Array.ConvertAll(order.Components.ToArray(), component => fleet.Components[component]);

    private sealed class TalliesByOutOrder(Fleet fleet, IReadOnlyList<Baseline> baselines)
        : KeyedTallies<OutOrder>(fleet, baselines)
    {
        private int rows;

        protected override OutOrder KeyOf(SystemState state, int component) => state.OutOrder;

        protected override void Adding(OutOrder key)
        {
            rows += Fleet.Components.Count - key.Components.Length;
            if (rows > MostRows)
            {
                throw new InputException(
                    $"Fleet {Fleet.Name} has more than {MostRows:N0} history rows, too many to say anything. "
                        + "Ask for its estimates without histories."
                );
            }
        }
    }
}
