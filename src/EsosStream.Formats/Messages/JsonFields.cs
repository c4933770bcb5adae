using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>Fills a record from one JSON object in a single pass, and skips whatever no fleet reads.</summary>
internal sealed class JsonFields(FieldPaths paths, int sampled)
{
    private const int CachedNames = 100_000;

    private static readonly PathNode Unmapped = new("");

    private readonly JsonReaderState start = new(new() { MaxDepth = Limits.Depth, AllowTrailingCommas = true });
    private readonly bool[] spelledExactly = new bool[paths.Count];

    // A mapping that reads the operation has its own idea of what each means.
    private readonly bool followsChanges = !paths.Reads("op") && !paths.Reads("payload.op");
    private readonly HashSet<string> names = [];
    private long count;
    private bool skipped;

    public Record Record { get; } = new(paths.Count);

    /// <summary>Where a list of events lies inside the object, as in <c>{"events":[...]}</c>.</summary>
    public Range? List { get; private set; }

    /// <summary>Whether it lies where a mapping says, and not just under a usual name.</summary>
    public bool ListIsStated { get; private set; }

    /// <summary>Null unless the object is Debezium's envelope.</summary>
    public ChangeEnvelope? Change { get; private set; }

    /// <summary>Reads the object that the bytes begin with. Returns its length, or 0 if the bytes end first.</summary>
    /// <exception cref="JsonException">It is not JSON.</exception>
    public int Read(ReadOnlySpan<byte> json)
    {
        Record.Clear();
        (List, ListIsStated, skipped) = (null, false, false);
        var reader = new Utf8JsonReader(json, isFinalBlock: false, start);
        if (!reader.Read() || !ReadMembers(ref reader, paths.Root, prefix: ""))
        {
            return 0;
        }

        Record.Standard = Record[FieldPaths.Mapped].Text is "true";
        int length = (int)reader.BytesConsumed;
        Change = skipped && followsChanges ? ChangeEnvelope.Find(json[..length]) : null;
        bool maySample = paths.HasTags && (paths.Finds(Record, Field.Tag) || !paths.Finds(Record, Field.Component));
        bool untyped =
            skipped
            && !maySample
            && !Record.Standard
            && !paths.Finds(Record, Field.Type)
            && !paths.Finds(Record, Field.Until);
        if ((count++ < sampled || untyped) && List is null && Change is null)
        {
            LookAtUnread(json[..length], untyped);
        }

        return length;
    }

    private void LookAtUnread(ReadOnlySpan<byte> json, bool untyped)
    {
        List<(string Path, string Value)> unread = JsonLeaves.Of(json).FindAll(leaf => !paths.Reads(leaf.Path));
        Record.StrayType = untyped ? unread.Find(leaf => paths.Signs.Denies(leaf.Path, leaf.Value)).Path : null;
        if (count <= sampled)
        {
            Record.Unread.AddRange(unread);
        }
    }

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
                key = Encoding.UTF8.GetBytes(Unescaped(ref reader));
            }

            PathNode? node = parent.Find(key, out bool exact);
            if (named && !reader.Read())
            {
                return false;
            }

            skipped |= node is null;
            if (node is { Slot: >= 0 })
            {
                Keep(ref reader, node.Slot, exact);
            }
            else if (
                paths.NamesAreTags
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
        if (paths.NamesAreTags && reader.TokenType == JsonTokenType.StartObject && prefix.Length <= Limits.NameLength)
        {
            return ReadMembers(ref reader, node ?? Unmapped, $"{prefix}{NameOf(key)}.");
        }

        return node is { HasChildren: true } ? ReadMembers(ref reader, node, prefix) : reader.TrySkip();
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
        if (kind is CellKind.Empty or CellKind.Nested || reader.ValueIsEscaped)
        {
            Record.Set(slot, kind, kind == CellKind.Text ? Unescaped(ref reader) : "");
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

    private static string Unescaped(ref Utf8JsonReader reader)
    {
        try
        {
            return reader.GetString()!;
        }
        catch (InvalidOperationException)
        {
            return "\ufffd";
        }
    }
}
