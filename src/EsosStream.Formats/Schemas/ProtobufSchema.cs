using System.Text;
using System.Text.Json;
using Google.Protobuf.Reflection;
using Kind = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace EsosStream.Formats.Schemas;

/// <summary>
/// Fields go by their names in the .proto file. An enum becomes its name, a timestamp ISO 8601, and a wrapper
/// its value.
/// </summary>
internal sealed class ProtobufSchema(IReadOnlyList<SchemaText> texts) : WireSchema
{
    private const string WellKnown = ".google.protobuf.";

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

        WriteMessage(types.At(path.Count > 0 ? path : [0]), reader.Rest, json);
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
            ulong key = reader.Varint();
            fields.Add(((int)(key >> 3), Read((WireType)(key & 7), ref reader, message.Length)));
        }

        return fields.ToLookup(field => field.Number, field => field.Value);
    }

    private void WriteMessage(ProtobufMessage type, ReadOnlySpan<byte> message, Utf8JsonWriter json)
    {
        ILookup<int, Value> values = FieldsOf(message);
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
        Utf8JsonWriter json
    ) =>
        WriteValue(field, values[field.Number].LastOrDefault(new Value(WireTypeOf(field.type), 0, ..0)), message, json);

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

    private void WriteValue(FieldDescriptorProto field, Value value, ReadOnlySpan<byte> message, Utf8JsonWriter json)
    {
        RequireRoom(json);
        if (value.Type != WireTypeOf(field.type))
        {
            throw new FormatException($"the field {field.Name} has another type");
        }

        switch (field.type)
        {
            case Kind.TypeMessage:
                WriteNested(field.TypeName, message[value.Bytes], json);
                break;
            case Kind.TypeString:
                WriteText(json, message[value.Bytes]);
                break;
            case Kind.TypeBytes:
                json.WriteBase64StringValue(message[value.Bytes]);
                break;
            case Kind.TypeBool:
                json.WriteBooleanValue(value.Number != 0);
                break;
            case Kind.TypeEnum when types.NameOf(field.TypeName, (int)value.Number) is { } name:
                json.WriteStringValue(name);
                break;
            case Kind.TypeDouble:
                WriteNumber(json, BitConverter.UInt64BitsToDouble(value.Number));
                break;
            case Kind.TypeFloat:
                WriteNumber(json, BitConverter.UInt32BitsToSingle((uint)value.Number));
                break;
            case Kind.TypeSint32 or Kind.TypeSint64:
                json.WriteNumberValue(WireReader.Unzigzag(value.Number));
                break;
            case Kind.TypeInt32 or Kind.TypeSfixed32 or Kind.TypeEnum:
                json.WriteNumberValue((int)value.Number);
                break;
            case Kind.TypeInt64 or Kind.TypeSfixed64:
                json.WriteNumberValue((long)value.Number);
                break;
            default:
                json.WriteNumberValue(value.Number);
                break;
        }
    }

    private void WriteNested(string name, ReadOnlySpan<byte> message, Utf8JsonWriter json)
    {
        ProtobufMessage type = types.Message(name);
        if (name is $"{WellKnown}Timestamp" or $"{WellKnown}Duration")
        {
            ILookup<int, Value> parts = FieldsOf(message);
            Int128 ticks =
                ((Int128)(long)parts[1].LastOrDefault().Number * TimeSpan.TicksPerSecond)
                + ((int)parts[2].LastOrDefault().Number / 100);
            if (name is $"{WellKnown}Timestamp")
            {
                WriteTime(json, ticks, TimeFormats.Utc);
            }
            else
            {
                json.WriteStringValue(FormattableString.Invariant($"{(decimal)ticks / TimeSpan.TicksPerSecond}s"));
            }
        }
        else if (
            name.StartsWith(WellKnown, StringComparison.Ordinal)
            && type.Descriptor.Fields is [{ Name: "value", type: not Kind.TypeMessage } wrapped]
        )
        {
            WriteLast(wrapped, FieldsOf(message), message, json);
        }
        else
        {
            WriteMessage(type, message, json);
        }
    }

    /// <param name="Bytes">Where it lies in its message, if it is more than a number.</param>
    private readonly record struct Value(WireType Type, ulong Number, Range Bytes);
}
