using System.Text;

namespace EsosStream.Formats.Records;

/// <summary>One key of a JSON path.</summary>
internal sealed class PathNode(string name)
{
    private readonly byte[] spelling = Encoding.UTF8.GetBytes(name);
    private readonly string loose = Names.Loose(name);
    private PathNode[] children = [];

    public int Slot { get; private set; } = FieldPaths.NoSlot;

    public bool HasChildren => children.Length > 0;

    /// <summary>Whether a mapping says that records are listed here.</summary>
    public bool HoldsList { get; private set; }

    public static string WithoutRoot(string path) => path.StartsWith("$.", StringComparison.Ordinal) ? path[2..] : path;

    /// <summary>Adds a path both as nested keys and as one key with dots in it.</summary>
    public void Add(string path, int slot)
    {
        Child(WithoutRoot(path)).Slot = slot;
        if (Descendant(path) is { Slot: FieldPaths.NoSlot } node)
        {
            node.Slot = slot;
        }
    }

    public void AddList(string path) => Child(WithoutRoot(path)).HoldsList = Descendant(path).HoldsList = true;

    public PathNode? Find(ReadOnlySpan<byte> key, out bool exact)
    {
        exact = true;
        foreach (PathNode child in children)
        {
            if (key.SequenceEqual(child.spelling))
            {
                return child;
            }
        }

        exact = false;
        string? unusual =
            key.Length <= Limits.NameLength && key.ContainsAnyExceptInRange((byte)'!', (byte)'~')
                ? Names.Loose(Encoding.UTF8.GetString(key))
                : null;
        foreach (PathNode child in children)
        {
            if (unusual is null ? Ascii.EqualsIgnoreCase(key, child.spelling) : unusual == child.loose)
            {
                return child;
            }
        }

        return null;
    }

    private PathNode Descendant(string path) =>
        WithoutRoot(path)
            .Replace("]", "", StringComparison.Ordinal)
            .Split('.', '[')
            .Aggregate(this, (node, key) => node.Child(key));

    private PathNode Child(string key)
    {
        if (Array.Find(children, child => child.loose == Names.Loose(key)) is not { } node)
        {
            node = new(key);
            children = [.. children, node];
        }

        return node;
    }
}
