using System.Text;
using System.Text.Json;
using Google.Protobuf.Reflection;
using Kind = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace EsosStream.Formats.Schemas;

/// <summary>
/// Fields go by their names in the .proto file. An enum becomes its name, and a wrapper its value.
/// </summary>
internal sealed class ProtobufSchema(IReadOnlyList<SchemaText> texts) : WireSchema
{
    private const int MostFields = 1_000_000;
    private const string WellKnown = ".google.protobuf.";

    private static readonly LogicalType Instant = new(LogicalKind.Instant);
    private static readonly LogicalType TimeOfDay = new(LogicalKind.TimeOfDay);
    private static readonly LogicalType Length = new(LogicalKind.Length);

    private readonly ProtobufTypes types = new(texts);

    private enum WireType
    {
        Varint = 0,
        Fixed64 = 1,
        Bytes = 2,
        Fixed32 = 5,
    }

    private protected override void Write(ReadOnlySpan<byte> body, Utf8JsonWriter json)
    {
        // The prefix goes on with the path to the message's type in its file. An empty path is the first type.
        var reader = new WireReader(body);
        List<long> path = [];
        for (long count = reader.Zigzag(); path.Count < count;)
        {
            path.Add(reader.Zigzag());
        }

        WriteMessage(types.At(path.Count > 0 ? path : [0]), FieldsOf(reader.Rest), reader.Rest, json);
    }

    private static WireType WireTypeOf(Kind kind) =>
        kind switch
        {
            Kind.TypeDouble or Kind.TypeFixed64 or Kind.TypeSfixed64 => WireType.Fixed64,
            Kind.TypeFloat or Kind.TypeFixed32 or Kind.TypeSfixed32 => WireType.Fixed32,
            Kind.TypeString or Kind.TypeBytes or Kind.TypeMessage => WireType.Bytes,
            _ => WireType.Varint,
        };

    private static Value Read(WireType type, ref WireReader reader, int whole)
    {
        ulong number = type switch
        {
            WireType.Varint or WireType.Bytes => reader.Varint(),
            WireType.Fixed64 => reader.Fixed64(),
            WireType.Fixed32 => reader.Fixed32(),
            _ => throw new FormatException("it holds a group, or is no Protobuf"),
        };
        int start = whole - reader.Rest.Length;
        return new(type, number, start..(start + reader.Take(type == WireType.Bytes ? (long)number : 0).Length));
    }

    private static ILookup<int, Value> FieldsOf(ReadOnlySpan<byte> message)
    {
        List<(int Number, Value Value)> fields = [];
        var reader = new WireReader(message);
        while (!reader.Rest.IsEmpty)
        {
            if (fields.Count == MostFields)
            {
                throw new FormatException($"a message in it has more than {MostFields:N0} values");
            }

            ulong key = reader.Varint();
            fields.Add(((int)(key >> 3), Read((WireType)(key & 7), ref reader, message.Length)));
        }

        return fields.ToLookup(field => field.Number, field => field.Value);
    }

    private void WriteMessage(
        ProtobufMessage type,
        ILookup<int, Value> values,
        ReadOnlySpan<byte> message,
        Utf8JsonWriter json
    )
    {
        json.WriteStartObject();
        foreach (FieldDescriptorProto field in type.Descriptor.Fields)
        {
            if (field.label == FieldDescriptorProto.Label.LabelRepeated)
            {
                json.WritePropertyName(field.Name);
                WriteRepeated(field, values[field.Number], message, json);
            }
            else if (values.Contains(field.Number) || type.OmitsZero(field))
            {
                json.WritePropertyName(field.Name);
                WriteLast(field, values, message, json);
            }
        }

        json.WriteEndObject();
    }

    private void WriteLast(
        FieldDescriptorProto field,
        ILookup<int, Value> values,
        ReadOnlySpan<byte> message,
        Utf8JsonWriter json,
        LogicalType? ofWrapper = null
    )
    {
        Value last = values[field.Number].LastOrDefault(new Value(WireTypeOf(field.type), 0, ..0));
        WriteValue(field, last, message, json, ofWrapper);
    }

    private void WriteRepeated(
        FieldDescriptorProto field,
        IEnumerable<Value> values,
        ReadOnlySpan<byte> message,
        Utf8JsonWriter json
    )
    {
        if (
            field.type == Kind.TypeMessage
            && types.Message(field.TypeName).Descriptor
                is { Options.MapEntry: true, Fields: [{ type: Kind.TypeString }, var item] }
        )
        {
            json.WriteStartObject();
            foreach (Value value in values)
            {
                ReadOnlySpan<byte> entry = message[value.Bytes];
                ILookup<int, Value> parts = FieldsOf(entry);
                json.WritePropertyName(Encoding.UTF8.GetString(entry[parts[1].LastOrDefault().Bytes]));
                WriteLast(item, parts, entry, json);
            }

            json.WriteEndObject();
            return;
        }

        json.WriteStartArray();
        foreach (Value value in values)
        {
            bool isPacked = value.Type == WireType.Bytes && WireTypeOf(field.type) != WireType.Bytes;
            var packed = new WireReader(isPacked ? message[value.Bytes] : []);
            while (!packed.Rest.IsEmpty)
            {
                WriteValue(field, Read(WireTypeOf(field.type), ref packed, packed.Rest.Length), [], json);
            }

            if (!isPacked)
            {
                WriteValue(field, value, message, json);
            }
        }

        json.WriteEndArray();
    }

    private void WriteValue(
        FieldDescriptorProto field,
        Value value,
        ReadOnlySpan<byte> message,
        Utf8JsonWriter json,
        LogicalType? ofWrapper = null
    )
    {
        json.RequireRoom();
        LogicalType? logical = ofWrapper ?? types.LogicalTypeOf(field);
        if (value.Type != WireTypeOf(field.type))
        {
            throw new FormatException($"the field {field.Name} has another type");
        }

        switch (field.type)
        {
            case Kind.TypeMessage:
                WriteNested(field.TypeName, logical, message[value.Bytes], json);
                break;
            case Kind.TypeString:
                json.WriteText(message[value.Bytes], logical);
                break;
            case Kind.TypeBytes:
                json.WriteBytes(message[value.Bytes], logical);
                break;
            case Kind.TypeBool:
                json.WriteBooleanValue(value.Number != 0);
                break;
            case Kind.TypeEnum when types.NameOf(field.TypeName, (int)value.Number) is { } name:
                json.WriteStringValue(name);
                break;
            case Kind.TypeDouble:
                json.Write(BitConverter.UInt64BitsToDouble(value.Number), logical);
                break;
            case Kind.TypeFloat:
                json.WriteFloat(BitConverter.UInt32BitsToSingle((uint)value.Number));
                break;
            case Kind.TypeSint32 or Kind.TypeSint64:
                json.Write(WireReader.Unzigzag(value.Number), logical);
                break;
            case Kind.TypeInt32 or Kind.TypeSfixed32 or Kind.TypeEnum:
                json.Write((int)value.Number, logical);
                break;
            case Kind.TypeInt64 or Kind.TypeSfixed64:
                json.Write((long)value.Number, logical);
                break;
            default:
                json.WriteNumberValue(value.Number);
                break;
        }
    }

    private void WriteNested(string name, LogicalType? logical, ReadOnlySpan<byte> message, Utf8JsonWriter json)
    {
        ProtobufMessage type = types.Message(name);
        ILookup<int, Value> parts = FieldsOf(message);
        long Part(int number) => (long)parts[number].LastOrDefault().Number;
        static Int128 Nanoseconds(Int128 seconds, long nanoseconds) => (seconds * 1_000_000_000) + (int)nanoseconds;
        switch (name)
        {
            case ProtobufTypes.Timestamp:
                json.Write((logical ?? Instant).Read(Nanoseconds(Part(1), Part(2))));
                break;
            case $"{WellKnown}Duration":
                json.Write(Length.Read(Nanoseconds(Part(1), Part(2))));
                break;
            case ".google.type.Date":
                json.WriteStringValue(FormattableString.Invariant($"{Part(1):0000}-{Part(2):00}-{Part(3):00}"));
                break;
            case ".google.type.TimeOfDay":
                json.Write(
                    TimeOfDay.Read(Nanoseconds(((((int)Part(1) * 60L) + (int)Part(2)) * 60) + (int)Part(3), Part(4)))
                );
                break;
            case ".confluent.type.Decimal":
                json.Write(Decimals.Of(message[parts[1].LastOrDefault().Bytes], (int)Part(3)));
                break;
            case var _
                when name.StartsWith(".google.", StringComparison.Ordinal)
                    && type.Descriptor.Fields is [{ Name: "value", type: not Kind.TypeMessage } wrapped]:
                WriteLast(wrapped, parts, message, json, logical);
                break;
            default:
                WriteMessage(type, parts, message, json);
                break;
        }
    }

    /// <param name="Bytes">Where it lies in its message, if it is more than a number.</param>
    private readonly record struct Value(WireType Type, ulong Number, Range Bytes);
}
