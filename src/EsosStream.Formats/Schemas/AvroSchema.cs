using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Avro;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Schemas;

/// <summary>A union becomes its value, and an enum its symbol.</summary>
internal sealed class AvroSchema : WireSchema
{
    private const string LogicalName = "esos.logicalType";
    private const int DurationBytes = 12;

    private readonly Schema root;
    private readonly Dictionary<Schema, LogicalType> types = new(ReferenceEqualityComparer.Instance);

    public AvroSchema(IReadOnlyList<SchemaText> texts)
    {
        var names = new SchemaNames();
        root = texts.Select(text => Schema.Parse(WithoutLogicalTypes(text.Text), names)).ToArray()[^1];
        FindTypes(root, inTableRow: false, seen: new(ReferenceEqualityComparer.Instance));
    }

    private protected override bool StatesTypes => true;

    private protected override void Write(ReadOnlySpan<byte> body, Utf8JsonWriter json)
    {
        var reader = new WireReader(body);
        Write(root, ref reader, json);
        if (!reader.Rest.IsEmpty)
        {
            throw new FormatException($"{reader.Rest.Length} bytes are left over");
        }
    }

    /// <summary>
    /// The parser refuses a logical type that it finds invalid, where Avro's specification says to ignore it. Under
    /// another name it is a property like any other.
    /// </summary>
    private static string WithoutLogicalTypes(string text)
    {
        if (text.TrimStart() is not ['{' or '[', ..])
        {
            return text;
        }

        JsonNode schema = JsonNode.Parse(text, null, new() { MaxDepth = 4 * Limits.Depth })!;
        Rename(schema);
        return schema.ToJsonString(new() { MaxDepth = 4 * Limits.Depth });

        static void Rename(JsonNode? node)
        {
            if (node is JsonObject type && type.Remove("logicalType", out JsonNode? name))
            {
                type[LogicalName] = name;
            }

            foreach (JsonNode? part in (node as JsonObject)?.Select(member => member.Value) ?? node as JsonArray ?? [])
            {
                Rename(part);
            }
        }
    }

    private static string? Property(Schema schema, string name) => schema.GetProperty(name)?.Trim('"');

    private static T Choose<T>(IList<T> choices, long index) =>
        index >= 0 && index < choices.Count
            ? choices[(int)index]
            : throw new FormatException($"it picks number {index} of {choices.Count} choices");

    private void FindTypes(Schema schema, bool inTableRow, HashSet<Schema> seen)
    {
        string? connectName = Property(schema, "connect.name");
        string? scale = Property(schema, "scale");
        if ((LogicalType.Named(connectName, scale, inTableRow) ?? OwnTypeOf(schema, scale)) is { } type)
        {
            types[schema] = type;
        }

        IEnumerable<Schema> parts = schema switch
        {
            RecordSchema record when seen.Add(record) => record.Fields.Select(field => field.Schema),
            UnionSchema union => union.Schemas,
            ArraySchema array => [array.ItemSchema],
            MapSchema map => [map.ValueSchema],
            _ => [],
        };
        foreach (Schema part in parts)
        {
            FindTypes(part, inTableRow || LogicalType.NamesTableRow(connectName), seen);
        }
    }

    // A time's logical type is invalid on anything but an integer.
    private static LogicalType? OwnTypeOf(Schema schema, string? scale) =>
        LogicalType.Named(Property(schema, LogicalName), scale) is { } type
        && (type.Kind == LogicalKind.Decimal || schema.Tag is Schema.Type.Int or Schema.Type.Long)
            ? type
            : null;

    private void Write(Schema schema, ref WireReader reader, Utf8JsonWriter json)
    {
        json.RequireRoom();
        switch (schema)
        {
            case RecordSchema record:
                json.WriteStartObject();
                foreach (Field field in record.Fields)
                {
                    json.WritePropertyName(field.Name);
                    Write(field.Schema, ref reader, json);
                }

                json.WriteEndObject();
                break;
            case UnionSchema union:
                Write(Choose(union.Schemas, reader.Zigzag()), ref reader, json);
                break;
            case EnumSchema choice:
                json.WriteStringValue(Choose(choice.Symbols, reader.Zigzag()));
                break;
            case ArraySchema array:
                json.WriteStartArray();
                WriteItems(array.ItemSchema, hasKeys: false, ref reader, json);
                json.WriteEndArray();
                break;
            case MapSchema map:
                json.WriteStartObject();
                WriteItems(map.ValueSchema, hasKeys: true, ref reader, json);
                json.WriteEndObject();
                break;
            case FixedSchema { Size: DurationBytes } when Property(schema, LogicalName) == "duration":
                (uint months, uint days, uint milliseconds) = (reader.Fixed32(), reader.Fixed32(), reader.Fixed32());
                json.Write(LogicalType.Seconds(Lengths.OfInterval(months, days, milliseconds / 1000m)));
                break;
            default:
                WritePlain(schema, types.GetValueOrDefault(schema), ref reader, json);
                break;
        }
    }

    private void WriteItems(Schema item, bool hasKeys, ref WireReader reader, Utf8JsonWriter json)
    {
        for (long count = reader.Zigzag(); count != 0; count = reader.Zigzag())
        {
            // A negative count is followed by the size of its block.
            if (count < 0)
            {
                reader.Zigzag();
            }

            for (long left = count; left != 0; left -= Math.Sign(count))
            {
                if (hasKeys)
                {
                    json.WritePropertyName(Encoding.UTF8.GetString(reader.Take(reader.Zigzag())));
                }

                Write(item, ref reader, json);
            }
        }
    }

    private static void WritePlain(Schema schema, LogicalType? type, ref WireReader reader, Utf8JsonWriter json)
    {
        switch (schema.Tag)
        {
            case Schema.Type.Null:
                json.WriteNullValue();
                break;
            case Schema.Type.Boolean:
                json.WriteBooleanValue(reader.Take(1)[0] != 0);
                break;
            case Schema.Type.Int or Schema.Type.Long:
                json.Write(reader.Zigzag(), type);
                break;
            case Schema.Type.Float:
                json.WriteFloat(BitConverter.UInt32BitsToSingle(reader.Fixed32()));
                break;
            case Schema.Type.Double:
                json.Write(BitConverter.UInt64BitsToDouble(reader.Fixed64()), type);
                break;
            case Schema.Type.String:
                json.WriteText(reader.Take(reader.Zigzag()), type);
                break;
            default:
                json.WriteBytes(reader.Take(schema is FixedSchema sized ? sized.Size : reader.Zigzag()), type);
                break;
        }
    }
}
