using System.Numerics;
using System.Text;
using System.Text.Json;
using Avro;

namespace EsosStream.Formats.Schemas;

/// <summary>A union becomes its value, an enum its symbol, and a logical time ISO 8601.</summary>
internal sealed class AvroSchema : WireSchema
{
    private const int LongestDecimal = 64;
    private const long Microsecond = 1000;
    private const long Millisecond = 1000 * Microsecond;
    private const long Day = TimeSpan.MillisecondsPerDay * Millisecond;

    /// <summary>Avro's logical types, and the names by which Debezium marks the same.</summary>
    private static readonly Dictionary<string, (long Nanoseconds, string Format)> Times = new()
    {
        ["date"] = (Day, TimeFormats.Day),
        ["time-millis"] = (Millisecond, TimeFormats.Clock),
        ["time-micros"] = (Microsecond, TimeFormats.Clock),
        ["timestamp-millis"] = (Millisecond, TimeFormats.Utc),
        ["timestamp-micros"] = (Microsecond, TimeFormats.Utc),
        ["timestamp-nanos"] = (1, TimeFormats.Utc),
        ["local-timestamp-millis"] = (Millisecond, TimeFormats.Local),
        ["local-timestamp-micros"] = (Microsecond, TimeFormats.Local),
        ["local-timestamp-nanos"] = (1, TimeFormats.Local),
        ["io.debezium.time.Date"] = (Day, TimeFormats.Day),
        ["io.debezium.time.Time"] = (Millisecond, TimeFormats.Clock),
        ["io.debezium.time.MicroTime"] = (Microsecond, TimeFormats.Clock),
        ["io.debezium.time.NanoTime"] = (1, TimeFormats.Clock),
        ["io.debezium.time.Timestamp"] = (Millisecond, TimeFormats.Local),
        ["io.debezium.time.MicroTimestamp"] = (Microsecond, TimeFormats.Local),
        ["io.debezium.time.NanoTimestamp"] = (1, TimeFormats.Local),
    };

    private readonly Schema root;

    public AvroSchema(IReadOnlyList<SchemaText> texts)
    {
        var names = new SchemaNames();
        root = texts.Select(text => Schema.Parse(text.Text, names)).ToArray()[^1];
    }

    private protected override void Write(ReadOnlySpan<byte> body, Utf8JsonWriter json)
    {
        var reader = new WireReader(body);
        Write(root, ref reader, json);
        if (!reader.Rest.IsEmpty)
        {
            throw new FormatException($"{reader.Rest.Length} bytes are left over");
        }
    }

    private static void Write(Schema schema, ref WireReader reader, Utf8JsonWriter json)
    {
        RequireRoom(json);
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
            case LogicalSchema logical:
                WriteLogical(logical, ref reader, json);
                break;
            default:
                WritePlain(schema, Property(schema, "connect.name"), ref reader, json);
                break;
        }
    }

    private static T Choose<T>(IList<T> choices, long index) =>
        index >= 0 && index < choices.Count
            ? choices[(int)index]
            : throw new FormatException($"it picks number {index} of {choices.Count} choices");

    private static string? Property(Schema schema, string name) => schema.GetProperty(name)?.Trim('"');

    private static void WriteItems(Schema item, bool hasKeys, ref WireReader reader, Utf8JsonWriter json)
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

    private static void WriteLogical(LogicalSchema schema, ref WireReader reader, Utf8JsonWriter json)
    {
        if (schema is { LogicalTypeName: "decimal", BaseSchema.Tag: Schema.Type.Bytes or Schema.Type.Fixed })
        {
            ReadOnlySpan<byte> digits = BytesOf(schema.BaseSchema, ref reader);
            int scale = int.TryParse(Property(schema, "scale"), out int stated) ? stated : 0;
            WriteNumber(
                json,
                digits.Length > LongestDecimal
                    ? double.NaN
                    : (double)new BigInteger(digits, isBigEndian: true) / Math.Pow(10, scale)
            );
        }
        else if (schema.BaseSchema is PrimitiveSchema)
        {
            WritePlain(schema.BaseSchema, schema.LogicalTypeName, ref reader, json);
        }
        else
        {
            Write(schema.BaseSchema, ref reader, json);
        }
    }

    private static ReadOnlySpan<byte> BytesOf(Schema schema, scoped ref WireReader reader) =>
        reader.Take(schema is FixedSchema sized ? sized.Size : reader.Zigzag());

    private static void WritePlain(Schema schema, string? meaning, ref WireReader reader, Utf8JsonWriter json)
    {
        switch (schema.Tag)
        {
            case Schema.Type.Null:
                json.WriteNullValue();
                break;
            case Schema.Type.Boolean:
                json.WriteBooleanValue(reader.Take(1)[0] != 0);
                break;
            case Schema.Type.Int or Schema.Type.Long when Times.TryGetValue(meaning ?? "", out var time):
                WriteTime(json, (Int128)reader.Zigzag() * time.Nanoseconds / TimeSpan.NanosecondsPerTick, time.Format);
                break;
            case Schema.Type.Int or Schema.Type.Long:
                json.WriteNumberValue(reader.Zigzag());
                break;
            case Schema.Type.Float:
                WriteNumber(json, BitConverter.UInt32BitsToSingle(reader.Fixed32()));
                break;
            case Schema.Type.Double:
                WriteNumber(json, BitConverter.UInt64BitsToDouble(reader.Fixed64()));
                break;
            case Schema.Type.String:
                WriteText(json, BytesOf(schema, ref reader));
                break;
            default:
                json.WriteBase64StringValue(BytesOf(schema, ref reader));
                break;
        }
    }
}
