using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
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
        var tree = new Tree(history.Fleet, baselines);
        history.Replay(tree);
        return
        [
            .. Enumerable
                .Range(0, baselines.Count)
                .SelectMany(component => Rows(history.Fleet, component, tree.Root, [])),
        ];
    }

    private static IEnumerable<HistoryRow> Rows(Fleet fleet, int component, Node node, string[] after)
    {
        if (node.Tallies?[component] is { } tally)
        {
            yield return new(fleet.Components[component], after, tally.Failures, tally.Exposure, tally.Rate);
        }

        foreach ((byte next, Node child) in node.Children.Where(child => child.Key != component))
        {
            foreach (HistoryRow row in Rows(fleet, component, child, [.. after, fleet.Components[next]]))
            {
                yield return row;
            }
        }
    }

    private sealed class Node
    {
        public SortedList<byte, Node> Children { get; } = [];

        /// <summary>Null for a list that only leads to others, as between simultaneous failures.</summary>
        public Tally[]? Tallies { get; set; }
    }

    private sealed class Tree(Fleet fleet, IReadOnlyList<Baseline> baselines) : TimelineObserver
    {
        private int rows;

        public Node Root { get; } = new();

        public override void Exposed(SystemState state, Duration length)
        {
            Tally[] tallies = TalliesOf(state);
            for (int component = 0; component < tallies.Length; component++)
            {
                if (!state.IsOut(component))
                {
                    tallies[component] += new Tally(
                        0,
                        Math.Min(
                            Ledger.LargestStretch,
                            baselines[component].Over(state.Age(fleet, component), fleet.InUnits(length))
                        )
                    );
                }
            }
        }

        public override void Failed(SystemState state, int component) => TalliesOf(state)[component] += new Tally(1, 0);

        private Tally[] TalliesOf(SystemState state)
        {
            Node node = Root;
            foreach (byte component in state.Out)
            {
                node = node.Children.TryGetValue(component, out Node? child) ? child : node.Children[component] = new();
            }

            if (node.Tallies is null && (rows += baselines.Count - state.OutCount) > MostRows)
            {
                throw new InputException(
                    $"Fleet {fleet.Name} has more than {MostRows:N0} history rows, too many to say anything. Ask for its estimates without histories."
                );
            }

            return node.Tallies ??= new Tally[baselines.Count];
        }
    }
}
