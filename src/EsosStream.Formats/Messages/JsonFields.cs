using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using EsosStream.Formats.Records;
using EsosStream.Formats.Schemas;

namespace EsosStream.Formats.Messages;

/// <summary>Where an object stood before it was unwrapped. A mapping may name its fields with that path, or without.</summary>
internal enum Nesting
{
    None,
    Payload,
    Row,
}

/// <summary>Fills a record from one JSON object in a single pass, and skips whatever no fleet reads.</summary>
internal sealed class JsonFields(FieldPaths paths, int sampled)
{
    private const int CachedNames = 100_000;

    private static readonly PathNode Unmapped = new("");

    /// <summary>By <see cref="Nesting"/>.</summary>
    private static readonly string[][] Prefixes =
    [
        [],
        ["payload."],
        ["payload.", "after.", "payload.after."],
    ];

    private readonly JsonReaderState start = new(JsonMembers.Options);
    private readonly bool[] spelledExactly = new bool[paths.Count];
    private readonly PathNode[][] nestedRoots =
    [
        .. Prefixes.Select(all => all.Select(prefix => NodeOf(paths, prefix)).OfType<PathNode>().ToArray()),
    ];
    private readonly HashSet<string> names = [];
    private long count;
    private bool skipped;
    private bool namesAreTags;
    private Nesting nesting;

    public Record Record { get; } = new(paths.Count);

    /// <summary>Where a list of events lies inside the object, as in <c>{"events":[...]}</c>.</summary>
    public Range? List { get; private set; }

    /// <summary>Whether it lies where a mapping says, and not just under a usual name.</summary>
    public bool ListIsStated { get; private set; }

    /// <summary>Whether it has a member by which some envelope is known. If not, a second look is spared.</summary>
    public bool MayBeEnvelope { get; private set; }

    /// <summary>Reads the object that the bytes begin with. Returns its length, or 0 if the bytes end first.</summary>
    /// <exception cref="JsonException">It is not JSON.</exception>
    public int Read(ReadOnlySpan<byte> json, Nesting nesting)
    {
        Record.Clear();
        (List, ListIsStated, MayBeEnvelope, skipped) = (null, false, false, false);
        (this.nesting, namesAreTags) = (nesting, paths.NamesAreTags);
        var reader = new Utf8JsonReader(json, isFinalBlock: false, start);
        string prefix = nesting == Nesting.Payload && paths.TagsNamePayload ? "payload." : "";
        if (!reader.Read() || !ReadMembers(ref reader, paths.Root, prefix))
        {
            return 0;
        }

        namesAreTags = false;
        foreach (PathNode root in nestedRoots[(int)nesting])
        {
            var again = new Utf8JsonReader(json, isFinalBlock: false, start);
            again.Read();
            ReadMembers(ref again, root, prefix);
        }

        Record.Standard = Record[FieldPaths.Mapped].Text is "true";
        return (int)reader.BytesConsumed;
    }

    /// <summary>Once the object that was read has turned out to be a record.</summary>
    public void LookAtUnread(ReadOnlySpan<byte> json)
    {
        bool maySample = paths.HasTags && (paths.Finds(Record, Field.Tag) || !paths.Finds(Record, Field.Component));
        bool untyped =
            skipped
            && !maySample
            && !Record.Standard
            && !paths.Finds(Record, Field.Type)
            && !paths.Finds(Record, Field.Until);
        if (!(count++ < sampled || untyped) || List is not null)
        {
            return;
        }

        List<(string Path, string Value)> unread = JsonLeaves.Of(json).FindAll(leaf => !IsRead(leaf.Path));
        Record.StrayType = untyped ? unread.Find(leaf => paths.Signs.Denies(leaf.Path, leaf.Value)).Path : null;
        if (count <= sampled)
        {
            Record.Unread.AddRange(unread);
        }
    }

    private static PathNode? NodeOf(FieldPaths paths, string prefix) =>
        prefix
            .Split('.', StringSplitOptions.RemoveEmptyEntries)
            .Aggregate((PathNode?)paths.Root, (node, key) => node?.Find(Encoding.UTF8.GetBytes(key), out _));

    private static bool MarksEnvelope(ReadOnlySpan<byte> key) =>
        key.Length switch
        {
            2 => key.SequenceEqual("op"u8),
            4 => key.SequenceEqual("__op"u8),
            5 => key.SequenceEqual("after"u8),
            7 => key.SequenceEqual("payload"u8),
            9 => key.SequenceEqual("__deleted"u8) || key.SequenceEqual("partition"u8),
            12 => key.SequenceEqual("iodebeziumop"u8),
            _ => false,
        };

    private bool IsRead(string path) =>
        path is "__deleted" or "__op"
        || Record.Readings.Exists(reading => path.EndsWith($".{reading.Name}", StringComparison.Ordinal))
        || paths.Reads(path)
        || Array.Exists(Prefixes[(int)nesting], prefix => paths.Reads(prefix + path));

    /// <param name="prefix">The path of this object, where the names of fields may be tags.</param>
    private bool ReadMembers(ref Utf8JsonReader reader, PathNode parent, string prefix)
    {
        for (int index = 0; reader.Read(); index++)
        {
            if (reader.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray)
            {
                return true;
            }

            bool named = reader.TokenType == JsonTokenType.PropertyName;
            ReadOnlySpan<byte> key = named
                ? reader.ValueSpan
                : Encoding.ASCII.GetBytes(index.ToString(CultureInfo.InvariantCulture));
            if (named && reader.ValueIsEscaped)
            {
                key = Encoding.UTF8.GetBytes(JsonMembers.TextAt(ref reader));
            }

            PathNode? node = parent.Find(key, out bool exact);
            if (named && !reader.Read())
            {
                return false;
            }

            skipped |= node is null or { Slot: (int)Field.Code };
            MayBeEnvelope |= parent == paths.Root && MarksEnvelope(key);
            if (node is { Slot: >= 0 })
            {
                Keep(ref reader, node.Slot, exact);
            }
            else if (
                namesAreTags
                && named
                && reader.TokenType is not (JsonTokenType.StartObject or JsonTokenType.StartArray)
            )
            {
                Copy(ref reader, FieldPaths.Other);
                Record.KeepOther(prefix, NameOf(key));
            }

            if (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
            {
                int from = (int)reader.TokenStartIndex;
                if (!ReadNested(ref reader, node, prefix, key))
                {
                    return false;
                }

                bool isUsualList =
                    !ListIsStated
                    && reader.TokenType == JsonTokenType.EndArray
                    && parent == paths.Root
                    && NamesList(key);
                if (node is { HoldsList: true } || isUsualList)
                {
                    List = from..(int)reader.BytesConsumed;
                    ListIsStated = node is { HoldsList: true };
                }
            }
        }

        return false;
    }

    private bool ReadNested(ref Utf8JsonReader reader, PathNode? node, string prefix, ReadOnlySpan<byte> key)
    {
        if (node is { Slot: >= 0 } && paths.HoldsReadings(node.Slot) && reader.TokenType == JsonTokenType.StartObject)
        {
            if (!node.HasChildren && !namesAreTags)
            {
                return KeepReadings(ref reader);
            }

            // The mapping may name some of the members too.
            Utf8JsonReader ahead = reader;
            KeepReadings(ref ahead);
        }

        if (namesAreTags && reader.TokenType == JsonTokenType.StartObject && prefix.Length <= Limits.NameLength)
        {
            return ReadMembers(ref reader, node ?? Unmapped, $"{prefix}{NameOf(key)}.");
        }

        return node is { HasChildren: true } ? ReadMembers(ref reader, node, prefix) : reader.TrySkip();
    }

    private bool KeepReadings(ref Utf8JsonReader reader)
    {
        int depth = reader.CurrentDepth;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string name = reader.ValueIsEscaped ? JsonMembers.TextAt(ref reader) : NameOf(reader.ValueSpan);
            if (!reader.Read())
            {
                return false;
            }

            Copy(ref reader, FieldPaths.Other);
            Record.KeepReading(name);
            if (!reader.TrySkip())
            {
                return false;
            }
        }

        return reader.TokenType == JsonTokenType.EndObject && reader.CurrentDepth == depth;
    }

    private string NameOf(ReadOnlySpan<byte> key)
    {
        Span<char> room = stackalloc char[Limits.NameLength + 1];
        Utf8.ToUtf16(key, room, out _, out int length);
        if (!names.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(room[..length], out string? name))
        {
            name = room[..length].ToString();
            if (names.Count >= CachedNames)
            {
                names.Clear();
            }

            names.Add(name);
        }

        return name;
    }

    private static bool NamesList(ReadOnlySpan<byte> key) =>
        key.Length < 10
        && Names.Loose(Encoding.UTF8.GetString(key))
            is "events"
                or "items"
                or "records"
                or "data"
                or "value"
                or "values"
                or "results"
                or "rows"
                or "metrics";

    private void Keep(ref Utf8JsonReader reader, int slot, bool exact)
    {
        if (!Record.Has(slot) || (exact && !spelledExactly[slot]))
        {
            spelledExactly[slot] = exact;
            Copy(ref reader, slot);
        }
        else if (exact == spelledExactly[slot] && Record[slot].Kind != CellKind.Conflicting)
        {
            Cell first = Record[slot];
            Copy(ref reader, slot);
            if (!first.Text.SequenceEqual(Record[slot].Text))
            {
                Record.Set(slot, CellKind.Conflicting, "");
            }
        }
    }

    private void Copy(ref Utf8JsonReader reader, int slot)
    {
        CellKind kind = reader.TokenType switch
        {
            JsonTokenType.Number => CellKind.Number,
            JsonTokenType.Null => CellKind.Empty,
            JsonTokenType.StartObject or JsonTokenType.StartArray => CellKind.Nested,
            _ => CellKind.Text,
        };
        if (
            reader.TokenType == JsonTokenType.StartObject
            && slot != FieldPaths.Readings
            && Decimals.OfVariableScale(reader) is { IsEmpty: false } number
        )
        {
            Record.Set(slot, number.Kind, number.Text);
            return;
        }

        if (kind is CellKind.Empty or CellKind.Nested || reader.ValueIsEscaped)
        {
            Record.Set(slot, kind, kind == CellKind.Text ? JsonMembers.TextAt(ref reader) : "");
            return;
        }

        // Bytes that are not UTF-8 become replacement characters, which no name may hold.
        Span<char> room = Record.Reserve(reader.ValueSpan.Length);
        if (Ascii.ToUtf16(reader.ValueSpan, room, out int length) != OperationStatus.Done)
        {
            length = Encoding.UTF8.GetChars(reader.ValueSpan, room);
        }

        Record.Commit(slot, kind, length);
    }
}
