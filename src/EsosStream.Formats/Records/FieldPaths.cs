using System.Text;
using EsosStream.Formats.Fleets;

namespace EsosStream.Formats.Records;

/// <summary>
/// Gives a slot to every column or JSON path that any fleet reads, so that a record is parsed once, before its fleet is known.
/// </summary>
internal sealed class FieldPaths
{
    public const int SpecVersion = (int)Field.Retracted + 1;
    public const int Mapped = SpecVersion + 1;

    private readonly Dictionary<string, int> slots = [];
    private readonly ILookup<string, int> slotsOfField;

    public FieldPaths(IReadOnlyList<InputMapping> mappings)
    {
        foreach (
            string path in FieldNames
                .Concat(["specversion", "mapped"])
                .Concat(mappings.SelectMany(mapping => mapping.Fields.Values))
        )
        {
            if (slots.TryAdd(Names.Loose(path), slots.Count))
            {
                Root.Add(path.StartsWith("$.", StringComparison.Ordinal) ? path[2..] : path, slots.Count - 1);
            }
        }

        slotsOfField = mappings
            .SelectMany(mapping => mapping.Fields)
            .ToLookup(field => field.Key, field => SlotOf(field.Value));
    }

    /// <summary>By <see cref="Field"/>.</summary>
    public static IReadOnlyList<string> FieldNames { get; } =
    ["fleet", "system", "component", "type", "time", "date", "until", "age", "retracted"];

    public int Count => slots.Count;

    public PathNode Root { get; } = new("");

    /// <summary>The slot of a column or path, or -1.</summary>
    public int SlotOf(string name) => slots.GetValueOrDefault(Names.Loose(name), -1);

    /// <summary>Whether a record has a field, under any fleet's name for it.</summary>
    public bool Finds(Record record, Field field) =>
        record.Has((int)field) || slotsOfField[FieldNames[(int)field]].Any(record.Has);
}

/// <summary>One key of a JSON path.</summary>
internal sealed class PathNode(string name)
{
    private readonly byte[] spelling = Encoding.UTF8.GetBytes(name);
    private readonly string loose = Names.Loose(name);
    private PathNode[] children = [];

    public int Slot { get; private set; } = -1;

    public bool HasChildren => children.Length > 0;

    /// <summary>Adds a path both as nested keys and as one key with dots in it.</summary>
    public void Add(string path, int slot)
    {
        Child(path).Slot = slot;
        PathNode node = this;
        foreach (string key in path.Replace("]", "", StringComparison.Ordinal).Split('.', '['))
        {
            node = node.Child(key);
        }

        node.Slot = node.Slot < 0 ? slot : node.Slot;
    }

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

    private PathNode Child(string key)
    {
        if (Array.Find(children, child => child.loose == Names.Loose(key)) is not { } node)
        {
            children = [.. children, node = new(key)];
        }

        return node;
    }
}
