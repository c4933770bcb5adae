using EsosStream.Formats.Fleets;

namespace EsosStream.Formats.Records;

/// <summary>
/// Gives a slot to every column or JSON path that any fleet reads, so that a record
/// is parsed once, before its fleet is known.
/// </summary>
internal sealed class FieldPaths
{
    public const int NoSlot = -1;

    /// <summary>The key that marks a CloudEvent.</summary>
    public const int SpecVersion = (int)Field.Retracted + 1;

    /// <summary>The key that marks a record as being under the standard names.</summary>
    public const int Mapped = SpecVersion + 1;

    private readonly Dictionary<string, int> slots = [];
    private readonly ILookup<string, int> slotsOfField;

    public FieldPaths(IReadOnlyList<InputMapping> mappings)
    {
        IEnumerable<string> mapped = mappings.SelectMany(mapping => mapping.Fields.Values);
        foreach (string path in FieldNames.Concat(["specversion", "mapped"]).Concat(mapped))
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

    public static string NameOf(Field field) => FieldNames[(int)field];

    /// <summary>The slot of a column or path, or <see cref="NoSlot"/>.</summary>
    public int SlotOf(string name) => slots.GetValueOrDefault(Names.Loose(name), NoSlot);

    /// <summary>Whether a record has a field, under any fleet's name for it.</summary>
    public bool Finds(Record record, Field field) =>
        record.Has((int)field) || slotsOfField[NameOf(field)].Any(record.Has);
}
