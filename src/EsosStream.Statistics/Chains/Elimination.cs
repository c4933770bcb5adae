using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace EsosStream.Statistics.Chains;

/// <summary>Solves x (I - Q) = b for a chain's generator Q, by taking its states out from the last to the first.</summary>
/// <remarks>
/// As in the method of Grassmann, Taksar and Heyman (1985), nothing is ever subtracted, so a repair may be a billion
/// times as fast as a failure. Which entries meet depends only on the moves, and is worked out once.
/// </remarks>
internal sealed class Elimination
{
    private readonly int[] entryOfMove;

    // By state, the entries that lead from and to the states before it, and where each pair of them goes.
    private readonly (int State, int Entry)[][] into;
    private readonly (int State, int Entry)[][] outOf;
    private readonly int[][] joined;

    public Elimination(int states, Move[] moves)
    {
        Dictionary<(int, int), int> entries = [];
        List<(int State, int Entry)>[] ins = [.. Enumerable.Range(0, states).Select(_ => new List<(int, int)>())];
        List<(int State, int Entry)>[] outs = [.. Enumerable.Range(0, states).Select(_ => new List<(int, int)>())];

        // Entry 0 takes whatever leads back to where it came from, which counts for nothing.
        int EntryOf(int from, int to)
        {
            if (from != to && entries.TryAdd((from, to), entries.Count + 1))
            {
                (from < to ? ins[to] : outs[from]).Add((Math.Min(from, to), entries.Count));
            }

            return entries.GetValueOrDefault((from, to));
        }

        entryOfMove = Array.ConvertAll(moves, move => EntryOf(move.From, move.To));
        joined = new int[states][];
        for (int state = states - 1; state >= 0; state--)
        {
            joined[state] =
            [
                .. from source in ins[state] from target in outs[state] select EntryOf(source.State, target.State),
            ];
        }

        into = Array.ConvertAll(ins, list => list.ToArray());
        outOf = Array.ConvertAll(outs, list => list.ToArray());
        Entries = entries.Count + 1;
    }

    public int Entries { get; }

    /// <param name="leaks">By state, 1 and its rate of leaving the chain. It ends as the inverse of each pivot.</param>
    public void Factor(Move[] moves, Lanes[] rates, Span<Lanes> entries, Lanes[] leaks)
    {
        entries.Clear();
        for (int move = 0; move < moves.Length; move++)
        {
            entries[entryOfMove[move]] += rates[moves[move].Rate];
        }

        for (int state = leaks.Length - 1; state >= 0; state--)
        {
            Lanes pivot = leaks[state];
            foreach ((_, int entry) in outOf[state])
            {
                pivot += entries[entry];
            }

            Lanes inverse = Lanes.One / pivot;
            ReadOnlySpan<int> targets = joined[state];
            foreach ((int source, int entry) in into[state])
            {
                Lanes share = entries[entry] * inverse;
                leaks[source] += share * leaks[state];
                for (int i = 0; i < outOf[state].Length; i++)
                {
                    entries[targets[i]] += share * entries[outOf[state][i].Entry];
                }

                targets = targets[outOf[state].Length..];
            }

            leaks[state] = inverse;
        }
    }

    /// <summary>Turns b into x, with what <see cref="Factor"/> left.</summary>
    public void Solve(ReadOnlySpan<Lanes> entries, Lanes[] inverses, Lanes[] values)
    {
        for (int state = values.Length - 1; state > 0; state--)
        {
            Lanes passing = values[state] * inverses[state];
            foreach ((int target, int entry) in outOf[state])
            {
                values[target] += passing * entries[entry];
            }
        }

        for (int state = 0; state < values.Length; state++)
        {
            Lanes inflow = values[state];
            foreach ((int source, int entry) in into[state])
            {
                inflow += values[source] * entries[entry];
            }

            values[state] = inflow * inverses[state];
        }
    }
}
