using System.Buffers;
using System.Text;
using System.Text.Json;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Schemas;

/// <summary>The schema that Kafka Connect's JSON converter sends beside each payload.</summary>
internal sealed class ConnectSchema
{
    private readonly LogicalType? type;
    private readonly Dictionary<string, ConnectSchema> fields = [];

    /// <summary>Of an array's items, or a map's values.</summary>
    private readonly ConnectSchema? items;

    public ConnectSchema(JsonMembers schema, bool inTableRow = false)
    {
        string? name = schema.Text("name");
        IsTableRow = LogicalType.NamesTableRow(name);
        inTableRow |= IsTableRow;
        type = LogicalType.Named(name, schema.Object("parameters")?.Text("scale"), inTableRow);
        items = (schema.Object("items") ?? schema.Object("values")) is { } item ? new(item, inTableRow) : null;
        foreach (JsonMembers field in schema.Objects("fields"))
        {
            fields[field.Text("field") ?? ""] = new(field, inTableRow);
        }
    }

    /// <summary>Whether Debezium wrote it.</summary>
    public bool IsTableRow { get; }

    /// <summary>The payload with each typed value in its plain spelling.</summary>
    /// <param name="payload">One valid value.</param>
    public byte[] Plain(ReadOnlySpan<byte> payload)
    {
        var plain = new ArrayBufferWriter<byte>(2 * payload.Length);
        using var json = new Utf8JsonWriter(plain, PlainJson.Options);
        var reader = new Utf8JsonReader(payload, JsonMembers.Options);
        reader.Read();
        Write(this, payload, ref reader, json);
        json.Flush();
        return plain.WrittenSpan.ToArray();
    }

    private static void Write(
        ConnectSchema? schema,
        ReadOnlySpan<byte> payload,
        ref Utf8JsonReader reader,
        Utf8JsonWriter json
    )
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject when schema is not null:
                json.WriteStartObject();
                while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
                {
                    string name = JsonMembers.TextAt(ref reader);
                    json.WritePropertyName(name);
                    reader.Read();
                    Write(schema.fields.GetValueOrDefault(name, schema.items!), payload, ref reader, json);
                }

                json.WriteEndObject();
                break;
            case JsonTokenType.StartArray when schema?.items is { } item:
                json.WriteStartArray();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    Write(item, payload, ref reader, json);
                }

                json.WriteEndArray();
                break;
            case JsonTokenType.Number when schema?.type is { } type:
                json.Write(type.Read(new Cell(CellKind.Number, Encoding.ASCII.GetString(reader.ValueSpan))));
                break;
            case JsonTokenType.String when schema?.type is { } type:
                json.Write(type.Read(new Cell(CellKind.Text, JsonMembers.TextAt(ref reader))));
                break;
            default:
                int start = (int)reader.TokenStartIndex;
                reader.Skip();
                json.WriteRawValue(payload[start..(int)reader.BytesConsumed], skipInputValidation: true);
                break;
        }
    }
}
