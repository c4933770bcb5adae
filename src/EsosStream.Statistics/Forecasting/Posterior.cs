using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Statistics.Forecasting;

/// <summary>What the tallies leave open about the multipliers, as a fixed set of draws.</summary>
internal sealed class Posterior
{
    // Jeffreys' prior for the overall rate, where no scale is stated.
    private const double PriorFailures = 0.5;

    // Draws above this quantile are cut back to it, or one wild draw would decide the mean of a small risk.
    private const double Ceiling = 0.995;

    // Cell updates for one posterior, unless a single sweep per draw is already more.
    private const int Effort = 25_000;

    /// <param name="stated">Whether a component's baseline has a stated scale.</param>
    public Posterior(TallyTable tallies, IReadOnlyList<Baseline> baselines, bool[] stated, bool orderRestricted)
    {
        int[] components = [.. Enumerable.Range(0, tallies.Components)];
        int visited = 1 + Enumerable.Range(0, tallies.Levels).LastOrDefault(level => components.Any(component => tallies[component, level].Exposure > 0));

        // Multipliers of unlike baselines have unlike units. Expected failures over the time watched can be compared.
        double[] totals = Array.ConvertAll(components, component => Enumerable.Range(0, visited).Sum(level => tallies[component, level].Exposure));
        double[] units = Array.ConvertAll(components, component => stated[component] ? 1
            : components.Where(other => !stated[other] && baselines[other] == baselines[component]).Average(other => totals[other]));
        Unknown = [.. components.Where(component => units[component] == 0)];
        units = Array.ConvertAll(units, unit => unit > 0 ? unit : 1);

        double[][] exposures = Array.ConvertAll(components, component => tallies.Of(component)[..visited].ToArray().Select(cell => cell.Exposure / units[component]).ToArray());
        double unstated = components.Sum(component => stated[component] ? 0 : totals[component] / units[component]);
        double[][] failures = Array.ConvertAll(components, component =>
            Failures(tallies.Of(component), exposures[component], stated[component] || unstated == 0 ? 0 : PriorFailures / unstated));

        // Ageing systems each pay for every draw; constant ones share the cost.
        int cells = tallies.Components * tallies.Levels;
        int count = cells > 1024 ? 128 : cells > 24 || baselines.Any(baseline => baseline.ConstantRate is null) ? 256 : 1024;
        int sweeps = Math.Clamp(Effort / (count * tallies.Components * visited), 1, 8);

        var hierarchy = new Hierarchy(failures, exposures, stated, tallies.Levels);
        double[][] table = Array.ConvertAll(components, _ => new double[tallies.Levels]);
        double[][][] draws = Array.ConvertAll(table, row => Array.ConvertAll(row, _ => new double[count]));
        for (int draw = -count / 4; draw < count; draw++)
        {
            for (int sweep = 0; sweep < (draw < 0 ? 1 : sweeps); sweep++)
            {
                hierarchy.Sweep();
            }

            if (draw >= 0)
            {
                hierarchy.Read(table);
                foreach ((int component, double[] row) in table.Index())
                {
                    Finish(row, exposures[component], units[component], orderRestricted);
                    for (int level = 0; level < row.Length; level++)
                    {
                        draws[component][level][draw] = row[level];
                    }
                }
            }
        }

        (double Median, double Top)[][] marks = Array.ConvertAll(draws, row => Array.ConvertAll(row, Marks));
        Draws = new(count, tallies.Components, tallies.Levels, (draw, component, level) => Math.Min(draws[component][level][draw], marks[component][level].Top));
        Typical = new(1, tallies.Components, tallies.Levels, (_, component, level) => marks[component][level].Median);
    }

    public Multipliers Draws { get; }

    /// <summary>Each cell's median.</summary>
    public Multipliers Typical { get; }

    /// <summary>Components with no stated scale and no exposure of their baseline. Their draws mean nothing.</summary>
    public int[] Unknown { get; }

    private static double[] Failures(ReadOnlySpan<Tally> levels, double[] exposures, double priorRate)
    {
        double[] failures = new double[exposures.Length];
        long waiting = 0;
        for (int level = 0; level < failures.Length; level++)
        {
            // As in the estimates, failures without exposure go to the next level that has some.
            waiting += levels[level].Failures;
            if (exposures[level] > 0)
            {
                (failures[level], waiting) = (waiting + (priorRate * exposures[level]), 0);
            }
        }

        return failures;
    }

    /// <summary>Turns one component's logarithms into multipliers, and puts them in order as the estimates are.</summary>
    private static void Finish(double[] row, double[] exposures, double unit, bool orderRestricted)
    {
        for (int level = 0; level < row.Length; level++)
        {
            row[level] = Math.Exp(Math.Clamp(row[level] - Math.Log(unit), -690, 690));
        }

        Span<(int First, double Weight)> blocks = stackalloc (int, double)[row.Length];
        for (int level = 0, top = -1; orderRestricted && level < row.Length; level++)
        {
            blocks[++top] = (level, level < exposures.Length ? exposures[level] : 0);
            while (top > 0 && row[blocks[top - 1].First] > row[level])
            {
                // Exposure weighs the pooled levels, so one without any is only lifted to the level before it.
                double later = blocks[top--].Weight, earlier = row[blocks[top].First];
                blocks[top].Weight += later;
                double share = later > 0 ? later / blocks[top].Weight : 0;
                row.AsSpan(blocks[top].First..(level + 1)).Fill((share * row[level]) + ((1 - share) * earlier));
            }
        }
    }

    private static (double Median, double Top) Marks(double[] draws)
    {
        double[] sorted = [.. draws];
        Array.Sort(sorted);
        return (sorted[sorted.Length / 2], sorted[(int)(Ceiling * (sorted.Length - 1))]);
    }
}
