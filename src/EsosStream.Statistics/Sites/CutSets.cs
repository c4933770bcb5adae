using System.Numerics.Tensors;

namespace EsosStream.Statistics.Sites;

/// <summary>
/// The minimal sets of further members whose loss takes a site down, by Rauzy's (1993) method. They are held as a
/// diagram in which each path to <see cref="Diagram.Down"/> is one set, so they need never be listed.
/// </summary>
internal sealed class CutSets
{
    private readonly Diagram sets = new();
    private readonly Dictionary<(int, int), int> differences = [];
    private readonly Node[] nodes;

    /// <param name="site">From <see cref="Diagram.From"/>. It is up.</param>
    public CutSets(Node[] site, Func<int, bool> isDown)
    {
        int[] minimal = new int[site.Length];
        minimal[Diagram.Down] = Diagram.Down;
        for (int node = 2; node < site.Length; node++)
        {
            (int member, int up, int down) = site[node];
            minimal[node] = isDown(member)
                ? minimal[down]
                : Join(member, minimal[up], Except(minimal[down], minimal[up]));
        }

        nodes = sets.From(minimal[^1]);
    }

    /// <summary>The likeliest sets, each with the chance that all of it is lost, and its share of the sum over all sets.</summary>
    /// <param name="chances">By member and draw.</param>
    public IEnumerable<(int[] Members, double Chance, double Share)> Likeliest(int count, double[][] chances)
    {
        double[] means = Array.ConvertAll(chances, draws => draws.Average());
        var best = new (int[] Members, double Chance)[nodes.Length][];
        (best[Diagram.Up], best[Diagram.Down]) = ([], [([], 1)]);
        for (int node = 2; node < nodes.Length; node++)
        {
            (int member, int without, int with) = nodes[node];
            best[node] =
            [
                .. best[with]
                    .Select(rest => (Members: (int[])[member, .. rest.Members], Chance: means[member] * rest.Chance))
                    .Concat(best[without])
                    .OrderByDescending(set => set.Chance)
                    .Take(count),
            ];
        }

        double total = Enumerable.Range(0, chances[0].Length).Average(draw => Total(member => chances[member][draw]));
        return from set in nodes.Length > 2 ? best[^1] : []
               let chance = Together(set.Members, chances)
               orderby chance descending
               select (set.Members, chance, total > 0 ? chance / total : 0);
    }

    private static double Together(int[] members, double[][] chances)
    {
        double[] product = [.. chances[members[0]]];
        Array.ForEach(members[1..], member => TensorPrimitives.Multiply(product, chances[member], product));
        return product.Average();
    }

    private double Total(Func<int, double> chanceOf)
    {
        double[] sums = new double[nodes.Length];
        sums[Diagram.Down] = 1;
        for (int node = 2; node < nodes.Length; node++)
        {
            sums[node] = sums[nodes[node].IfUp] + (chanceOf(nodes[node].Member) * sums[nodes[node].IfDown]);
        }

        return sums[^1];
    }

    private int Join(int member, int without, int with) =>
        with == Diagram.Up ? without : sets.Add(new(member, without, with));

    private int Except(int these, int those)
    {
        if (these == Diagram.Up || those == Diagram.Up || these == those)
        {
            return these == those ? Diagram.Up : these;
        }

        if (!differences.TryGetValue((these, those), out int left))
        {
            (Node own, Node other) = (sets[these], sets[those]);
            differences[(these, those)] = left = own.Member.CompareTo(other.Member) switch
            {
                < 0 => Join(own.Member, Except(own.IfUp, those), own.IfDown),
                > 0 => Except(these, other.IfUp),
                _ => Join(own.Member, Except(own.IfUp, other.IfUp), Except(own.IfDown, other.IfDown)),
            };
        }

        return left;
    }
}
