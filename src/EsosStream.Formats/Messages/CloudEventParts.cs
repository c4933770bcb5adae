using System.Buffers;
using System.Text;
using System.Text.Json;
using CloudNative.CloudEvents;
using CloudNative.CloudEvents.SystemTextJson;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>Reads CloudEvents: the attributes of one in binary mode, and the data of one in structured mode.</summary>
internal sealed class CloudEventParts(FieldPaths paths)
{
    private readonly Record attributes = new(paths.Count);
    private readonly Lazy<JsonEventFormatter> formatter = new(() => new());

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

    /// <summary>Returns why the event is not valid, or null.</summary>
    public string? ReadData(ReadOnlySpan<byte> json, out byte[] data)
    {
        try
        {
            data = DataOf(json);
            return null;
        }
        catch (Exception wrong)
            when (wrong is ArgumentException or JsonException or FormatException or InvalidOperationException)
        {
            data = [];
            return $"not a valid CloudEvent: {Names.Printable(wrong.Message.Split(" (Parameter")[0], 160)}";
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
