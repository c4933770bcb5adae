using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>Finds the name of a record in a Kafka key: among its columns, or as the whole of it.</summary>
internal sealed partial class MessageKeys(FieldPaths paths, ConnectWrappers wrappers)
{
    private readonly JsonFields columns = new(paths, sampled: 0);
    private readonly int[] slots = [.. paths.SlotsOf(Field.Record).SkipLast(1)];

    /// <summary>Whether any mapping names a record.</summary>
    public bool AreMapped => slots.Length > 0;

    /// <summary>Whether the key is a table's, with one column, which is the record's name.</summary>
    public bool IsRecordColumn(byte[]? key) => Read(key) == 1 && NamesRecord();

    /// <summary>A record that has a name and no more. Null if the key holds none.</summary>
    public Record? RecordOf(byte[]? key) => Read(key) is not null && NamesRecord() ? columns.Record : null;

    private bool NamesRecord() => Array.Exists(slots, slot => !columns.Record[slot].IsEmpty);

    /// <summary>How many columns it has: 0 for a bare value, and null if it cannot be read.</summary>
    private int? Read(byte[]? key)
    {
        if (!AreMapped || key is not { Length: > 0 and <= Limits.KeyBytes })
        {
            return null;
        }

        ReadOnlySpan<byte> json = key.AsSpan(Framing.PrefixLength(key));
        if (json.StartsWith("Struct{"u8))
        {
            json = JsonSerializer.SerializeToUtf8Bytes(ColumnsOf(Encoding.UTF8.GetString(json)));
        }

        try
        {
            if (MembersOf(json) is { } whole && ConnectWrappers.IsWrapper(whole))
            {
                json = wrappers.Open(whole, out _);
            }

            if (MembersOf(json) is { } members)
            {
                return members.Names.Count;
            }

            string? name = json is [(byte)'"', ..] ? JsonMembers.TextOf(json) : Encoding.UTF8.GetString(json);
            columns.Record.Clear();
            Array.ForEach(slots, slot => columns.Record.Set(slot, CellKind.Text, name));
            return 0;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private JsonMembers? MembersOf(ReadOnlySpan<byte> json) =>
        Framing.BeginsAsJson(json) && json[0] == '{' && columns.Read(json, Nesting.Row) > 0
            ? new(json.ToArray())
            : null;

    // Kafka Connect's StringConverter writes Struct{id=5}.
    private static Dictionary<string, string> ColumnsOf(string text) =>
        StructColumn()
            .Matches(text)
            .DistinctBy(column => column.Groups[1].Value)
            .ToDictionary(column => column.Groups[1].Value, column => column.Groups[2].Value);

    [GeneratedRegex(@"[{,](\w+)=(.*?)(?=,\w+=|}\z)")]
    private static partial Regex StructColumn();
}
