namespace EsosStream.Statistics.Sites;

/// <summary>Asks whether one member is down, and goes on to another node either way.</summary>
internal readonly record struct Node(int Member, int IfUp, int IfDown);

/// <summary>
/// Builds binary decision diagrams (Bryant, 1986) of when a site is down. Each path asks about a member at most once,
/// so a member that is needed in two places is still one event. A node comes after those that it leads to.
/// </summary>
internal sealed class Diagram
{
    public const int Up = 0;
    public const int Down = 1;

    private readonly List<Node> nodes = [new(int.MaxValue, Up, Up), new(int.MaxValue, Down, Down)];
    private readonly Dictionary<Node, int> indexes = [];
    private readonly Dictionary<(int, int, int), int> choices = [];

    /// <summary>Past so many steps of building, every answer is wrong and <see cref="HasGivenUp"/> says so.</summary>
    public int MostSteps { get; init; } = int.MaxValue;

    public bool HasGivenUp => choices.Count > MostSteps;

    public Node this[int node] => nodes[node];

    public int Member(int member) => Add(new(member, Up, Down));

    /// <summary>Down when so many of the parts are.</summary>
    public int DownWith(int count, IReadOnlyList<int> parts)
    {
        // By how many more must be down among the parts that have been taken, which is from the last one back.
        int[] rest = new int[count + 1];
        rest[0] = Down;
        for (int part = parts.Count - 1; part >= 0; part--)
        {
            for (int needed = count; needed >= Math.Max(1, count - part); needed--)
            {
                rest[needed] = Choose(parts[part], ifUp: rest[needed], ifDown: rest[needed - 1]);
            }
        }

        return rest[count];
    }

    /// <summary>The nodes that a root leads to, numbered afresh, with the root last.</summary>
    public Node[] From(int root)
    {
        List<Node> reached = [nodes[Up], nodes[Down]];
        Dictionary<int, int> numbers = new() { [Up] = Up, [Down] = Down };
        int Visit(int node)
        {
            if (!numbers.TryGetValue(node, out int number))
            {
                reached.Add(new(nodes[node].Member, Visit(nodes[node].IfUp), Visit(nodes[node].IfDown)));
                numbers[node] = number = reached.Count - 1;
            }

            return number;
        }

        Visit(root);
        return [.. reached];
    }

    /// <summary>The one node that is like this.</summary>
    public int Add(Node node)
    {
        if (indexes.TryAdd(node, nodes.Count))
        {
            nodes.Add(node);
        }

        return indexes[node];
    }

    private int Choose(int test, int ifUp, int ifDown)
    {
        if (test <= Down || ifUp == ifDown || HasGivenUp)
        {
            return test == Down ? ifDown : ifUp;
        }

        if (!choices.TryGetValue((test, ifUp, ifDown), out int chosen))
        {
            int first = Math.Min(nodes[test].Member, Math.Min(nodes[ifUp].Member, nodes[ifDown].Member));
            int WithUp(int node) => nodes[node].Member == first ? nodes[node].IfUp : node;
            int WithDown(int node) => nodes[node].Member == first ? nodes[node].IfDown : node;
            int up = Choose(WithUp(test), WithUp(ifUp), WithUp(ifDown));
            int down = Choose(WithDown(test), WithDown(ifUp), WithDown(ifDown));
            choices[(test, ifUp, ifDown)] = chosen = up == down ? up : Add(new(first, up, down));
        }

        return chosen;
    }
}
