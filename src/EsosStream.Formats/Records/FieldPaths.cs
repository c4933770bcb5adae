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
    public const int SpecVersion = (int)Field.Code + 1;

    /// <summary>The key that marks a record as being under the standard names.</summary>
    public const int Mapped = SpecVersion + 1;

    /// <summary>The key under which esos writes the link between the two events of an outage.</summary>
    public const int Outage = Mapped + 1;

    /// <summary>The key of the object that holds a reading's values by name.</summary>
    public const int Readings = Outage + 1;

    /// <summary>Where a value that has no slot is put on its way to <see cref="Record.Others"/>.</summary>
    public const int Other = Readings + 1;

    private readonly Dictionary<string, int> slots = [];

    // By field: the slots from which some mapping takes it.
    private readonly int[][] sources;
    private readonly HashSet<int> mapped;
    private readonly bool[] holdsReadings;

    public FieldPaths(IReadOnlyList<InputMapping> mappings)
    {
        string[] named =
        [
            .. mappings.SelectMany(mapping =>
                mapping.Fields.Values.Concat(RecordRules.SourcesOf(mapping)).Concat(mapping.Readings?.Values ?? [])
            ),
        ];
        foreach (
            string path in FieldNames.Concat(["specversion", "mapped", "esosOutage", "readings", "\0"]).Concat(named)
        )
        {
            if (slots.TryAdd(KeyOf(path), slots.Count))
            {
                Root.Add(path, slots.Count - 1);
            }
        }

        foreach (string list in mappings.Select(mapping => mapping.List).OfType<string>())
        {
            Root.AddList(list);
        }

        mapped = [.. named.Select(SlotOf)];
        holdsReadings = new bool[slots.Count];
        foreach (string path in mappings.SelectMany(mapping => mapping.Readings?.Values ?? []).Append("readings"))
        {
            holdsReadings[SlotOf(path)] = true;
        }

        sources =
        [
            .. FieldNames.Select(field =>
                mappings.SelectMany(mapping => SourcesOf(mapping, field)).Append(field).Select(SlotOf).ToArray()
            ),
        ];
        Signs = new(mappings);
        NamesAreTags = mappings.Any(mapping => mapping.NamesAreTags);
        HasTags = mappings.Any(mapping => mapping.Tags.Count > 0);
        TagsNamePayload = mappings
            .SelectMany(mapping => mapping.Tags)
            .Any(tag => tag.Match.StartsWith("payload.", StringComparison.Ordinal));
        KeySlot = SlotOf(RecordRules.Key);
    }

    public int KeySlot { get; }

    /// <summary>Whether a tag's pattern begins outside Kafka Connect's wrapper.</summary>
    public bool TagsNamePayload { get; }

    public TypeSigns Signs { get; }

    public bool HasTags { get; }

    /// <summary>Whether any mapping looks for its tags among the names of columns and fields.</summary>
    public bool NamesAreTags { get; }

    /// <summary>By <see cref="Field"/>.</summary>
    public static IReadOnlyList<string> FieldNames { get; } =
    [
        "fleet",
        "system",
        "component",
        "type",
        "time",
        "date",
        "until",
        "age",
        "retracted",
        "revision",
        "dueBack",
        "untilDate",
        "duration",
        "record",
        "tag",
        "value",
        "quality",
        "code",
    ];

    public int Count => slots.Count;

    public PathNode Root { get; } = new("");

    public static string NameOf(Field field) => FieldNames[(int)field];

    /// <summary>The slot of a column or path, or <see cref="NoSlot"/>.</summary>
    public int SlotOf(string name) => slots.GetValueOrDefault(KeyOf(name), NoSlot);

    /// <summary>Whether the members of an object in this slot are readings.</summary>
    public bool HoldsReadings(int slot) => holdsReadings[slot];

    /// <summary>Those from which some mapping takes a field, and last the field's own.</summary>
    public IReadOnlyList<int> SlotsOf(Field field) => sources[(int)field];

    /// <summary>Whether a record has a field, under any fleet's name for it.</summary>
    public bool Finds(Record record, Field field)
    {
        foreach (int slot in sources[(int)field])
        {
            if (record.Has(slot))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether any mapping reads a column or path, or it has a standard name.</summary>
    public bool Reads(string name) =>
        SlotOf(name) is >= 0 and int slot
        && (slot is < (int)Field.UntilDate or >= SpecVersion || mapped.Contains(slot));

    private static string KeyOf(string path) => Names.Loose(PathNode.WithoutRoot(path));

    /// <summary>The column or path from which a mapping takes a field, if it names one.</summary>
    public static IEnumerable<string> SourcesOf(InputMapping mapping, string field) =>
        mapping
            .Split.Where(split => new SplitPattern(split.Value).Placeholders.Contains(field))
            .Select(split => split.Key)
            .Concat(mapping.Fields.TryGetValue(field, out string? path) ? [path] : [])
            .Concat(mapping.Compute.TryGetValue(field, out string? formula) ? new Formula(formula).Inputs : []);
}
