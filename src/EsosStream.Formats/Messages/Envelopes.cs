using System.Buffers;
using System.Text;
using System.Text.Json;
using CloudNative.CloudEvents;
using CloudNative.CloudEvents.SystemTextJson;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>
/// Takes records out of what they are wrapped in: a CloudEvent, a change to a table, or an object with a list of them.
/// </summary>
/// <param name="sampled">Of how many records the unread fields are wanted.</param>
internal sealed class Envelopes(FieldPaths paths, int sampled = 0)
{
    // Each costs an exception, and a message can hold thousands of envelopes.
    private const int MostBrokenObjects = 10;

    private readonly JsonRecords inner = new(paths, sampled);
    private readonly JsonFields aroundRow = new(paths, sampled: 0);
    private readonly Record attributes = new(paths.Count);
    private readonly Lazy<JsonEventFormatter> formatter = new(() => new());

    /// <summary>Whether the object that was just read holds records, and is not one itself.</summary>
    public bool Wraps(JsonFields fields)
    {
        Record record = fields.Record;
        if (record.IsCloudEvent || fields.ListIsStated || fields.Change is not null)
        {
            return true;
        }

        if (fields.List is null || paths.Finds(record, Field.Component))
        {
            return false;
        }

        return !(paths.Finds(record, Field.Time) && paths.Finds(record, Field.Type));
    }

    /// <summary>Shows each record in the envelope, or why a part of it is none.</summary>
    public void Open(ReadOnlySpan<byte> json, JsonFields envelope, Action<Record> take, Action<string> refuse)
    {
        if (envelope.Change is { } change)
        {
            OpenChange(json, change, envelope.Record, take, refuse);
            return;
        }

        ReadOnlySpan<byte> data = envelope.List is { } list ? json[list] : default;
        if (envelope.Record.IsCloudEvent)
        {
            try
            {
                data = DataOf(json);
            }
            catch (Exception wrong)
                when (wrong is ArgumentException or JsonException or FormatException or InvalidOperationException)
            {
                refuse($"not a valid CloudEvent: {Names.Printable(wrong.Message.Split(" (Parameter")[0], 160)}");
                return;
            }
        }
        else if (!envelope.ListIsStated && !IsListOfRecords(data, envelope.Record))
        {
            take(envelope.Record);
            return;
        }

        inner.Reset();
        int position = 0;
        int brokenObjects = 0;
        while (brokenObjects < MostBrokenObjects && inner.Next(data, ref position, final: true))
        {
            if (inner.Fault is { } fault)
            {
                brokenObjects += data[inner.Start..] is [(byte)'{', ..] ? 1 : 0;
                refuse($"its data is {fault}");
            }
            else
            {
                inner.Fields.Record.Envelope = envelope.Record;
                take(inner.Fields.Record);
            }
        }
    }

    /// <summary>The attributes of a CloudEvent in binary mode, or null if the headers hold none.</summary>
    public Record? FromHeaders(IReadOnlyList<KeyValuePair<string, string>> headers)
    {
        attributes.Clear();
        foreach ((string name, string value) in Attributes(headers))
        {
            if (paths.SlotOf(name) is >= 0 and int slot)
            {
                attributes.Set(slot, CellKind.Text, value);
            }
        }

        return attributes.IsCloudEvent ? attributes : null;
    }

    /// <summary>
    /// A binary-mode CloudEvent in structured mode, so that it can be read again without its headers.
    /// </summary>
    public byte[] Structured(ReadOnlySpan<byte> data, IReadOnlyList<KeyValuePair<string, string>> headers)
    {
        IEnumerable<string> members = Attributes(headers)
            .Where(attribute => attribute.Name is "id" or "source" || paths.SlotOf(attribute.Name) >= 0)
            .DistinctBy(attribute => attribute.Name)
            .Select(attribute =>
            {
                string value = Names.Printable(attribute.Value, Limits.NameLength);
                return $"{JsonSerializer.Serialize(attribute.Name)}:{JsonSerializer.Serialize(value)},";
            });
        return [.. Encoding.UTF8.GetBytes($"{{{string.Concat(members)}\"data\":"), .. data, (byte)'}'];
    }

    /// <summary>
    /// An object with its message's key among its members, so that it can be read again without that.
    /// </summary>
    public static byte[] WithKey(ReadOnlySpan<byte> json, string key)
    {
        string member = $"{{\"{RecordRules.Key}\":{JsonSerializer.Serialize(key)}";
        bool isEmpty = json[1..].TrimStart(Framing.WhiteSpace) is [(byte)'}', ..];
        return [.. Encoding.UTF8.GetBytes(isEmpty ? member : $"{member},"), .. json[1..]];
    }

    private void OpenChange(
        ReadOnlySpan<byte> json,
        ChangeEnvelope change,
        Record whole,
        Action<Record> take,
        Action<string> refuse
    )
    {
        if (change.Fault(json) is { } fault)
        {
            refuse(fault);
            return;
        }

        foreach ((byte[] row, byte[] around, RowChange what) in change.Rows(json))
        {
            aroundRow.Read(around);
            aroundRow.Record.Envelope = whole;
            inner.Fields.Read(row);
            (inner.Fields.Record.Envelope, inner.Fields.Record.Change) = (aroundRow.Record, what);
            take(inner.Fields.Record);
        }
    }

    // HTTP percent-encodes its attributes; Kafka does not.
    private static IEnumerable<(string Name, string Value)> Attributes(
        IReadOnlyList<KeyValuePair<string, string>> headers
    ) =>
        headers
            .Where(header => header.Key is ['c' or 'C', 'e' or 'E', '_' or '-', _, ..] and { Length: < 64 })
            .Select(header =>
                (
                    header.Key[3..].ToLowerInvariant(),
                    header.Key[2] == '-' ? Uri.UnescapeDataString(header.Value) : header.Value
                )
            );

    // An empty list beside a time is one more field of an event.
    private bool IsListOfRecords(ReadOnlySpan<byte> list, Record around)
    {
        byte first = list[1..].TrimStart(Framing.WhiteSpace)[0];
        return first == '{' || (first == ']' && !paths.Finds(around, Field.Time));
    }

    private byte[] DataOf(ReadOnlySpan<byte> json)
    {
        CloudEvent cloudEvent = formatter.Value.DecodeStructuredModeMessage(CoreMembers(json), null, null);
        byte[] data = cloudEvent.Data switch
        {
            byte[] bytes => bytes,
            string text => Encoding.UTF8.GetBytes(text),
            JsonElement { ValueKind: JsonValueKind.String } text => Encoding.UTF8.GetBytes(text.GetString()!),
            JsonElement { ValueKind: not JsonValueKind.Null } value => Encoding.UTF8.GetBytes(value.GetRawText()),
            _ => [],
        };
        if (data.AsSpan().Trim(Framing.WhiteSpace).IsEmpty)
        {
            return "{}"u8.ToArray();
        }

        return Framing.Unreadable(data, cloudEvent.DataContentType) is { } reason
            ? throw new FormatException(reason)
            : data;
    }

    // The SDK would refuse extensions with unusual names and times without an offset.
    // Neither is a reason to lose an event.
    private static ReadOnlyMemory<byte> CoreMembers(ReadOnlySpan<byte> json)
    {
        var core = new ArrayBufferWriter<byte>(json.Length);
        using var document = JsonDocument.Parse(json.ToArray(), JsonLeaves.Options);
        using var writer = new Utf8JsonWriter(core);
        writer.WriteStartObject();
        foreach (JsonProperty member in document.RootElement.EnumerateObject())
        {
            string name = Names.Loose(member.Name);
            if (
                name
                is not ("specversion" or "id" or "source" or "type" or "datacontenttype" or "data" or "data_base64")
            )
            {
                continue;
            }

            writer.WritePropertyName(name);
            if (member.Value.ValueKind == JsonValueKind.Number)
            {
                writer.WriteStringValue(member.Value.GetRawText());
            }
            else
            {
                member.Value.WriteTo(writer);
            }
        }

        writer.WriteEndObject();
        writer.Flush();
        return core.WrittenMemory;
    }
}
