using System.Text;
using System.Text.Json.Nodes;

namespace EsosStream.Formats.Tests.Schemas;

/// <summary>
/// A value of Kafka Connect, and what its three converters make of it. It shares no code with the readers.
/// </summary>
/// <param name="Type">Connect's: int32, int64, double, string, bytes or struct.</param>
/// <param name="Name">Of its logical type, or of its struct.</param>
/// <param name="Content">A long, a double, a string, bytes, or null. That of a struct only says whether it is null.</param>
internal sealed record Value(string Type, string? Name, object? Content)
{
    private const string Connect = "org.apache.kafka.connect.data.";

    public (string Name, Value Value)[] Fields { get; init; } = [];

    public int Scale { get; init; }

    public static Value Text(string? text, string? name = null) => new("string", name, text);

    public static Value Long(long? number, string? name = null) => new("int64", name, number);

    public static Value Struct(string name, params (string, Value)[] fields) =>
        new("struct", name, true) { Fields = fields };

    public Value Null() => this with { Content = null };

    public JsonNode? Json() =>
        Content switch
        {
            true => new JsonObject(Fields.Select(one => KeyValuePair.Create(one.Name, one.Value.Json()))),
            byte[] bytes => Convert.ToBase64String(bytes),
            long number => number,
            double number => number,
            _ => (string?)Content,
        };

    public JsonObject Wrapped() => new() { ["schema"] = ConnectSchema(null), ["payload"] = Json() };

    public string AvroSchema() => AvroType([]).ToJsonString();

    public byte[] Avro() =>
        Content switch
        {
            true => [.. Fields.SelectMany(one => one.Value.Content is null ? [0] : (byte[])[2, .. one.Value.Avro()])],
            long number => Zigzag(number),
            double number => BitConverter.GetBytes(number),
            _ => [.. Zigzag(Bytes().Length), .. Bytes()],
        };

    /// <summary>Without the import of confluent/meta.proto, which some leave out.</summary>
    public string ProtoSchema() =>
        """
            syntax = "proto3"; package plant.orders;
            import "confluent/type/decimal.proto"; import "google/protobuf/timestamp.proto";
            import "google/type/date.proto"; import "google/type/timeofday.proto";
            """ + ProtoMessage();

    public byte[] Proto() =>
        [.. Fields.SelectMany((one, index) => one.Value.Content is null ? [] : one.Value.ProtoField(index + 1))];

    public static byte[] Varint(long number)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write7BitEncodedInt64(number);
        return bytes.ToArray();
    }

    private static byte[] Zigzag(long number) => Varint((number << 1) ^ (number >> 63));

    private static byte[] Delimited(int field, byte[] bytes) =>
        [(byte)((field << 3) | 2), .. Varint(bytes.Length), .. bytes];

    private static byte[] Numbers(params long[] numbers) =>
        [.. numbers.SelectMany((number, index) => (byte[])[(byte)((index + 1) << 3), .. Varint(number)])];

    private string ShortName => Name!.Split('.')[^1];

    private byte[] Bytes() => Content as byte[] ?? Encoding.UTF8.GetBytes((string)Content!);

    private JsonObject ConnectSchema(string? field) =>
        new()
        {
            ["type"] = Type,
            ["name"] = Name,
            ["field"] = field,
            ["parameters"] = new JsonObject { ["scale"] = $"{Scale}" },
            ["fields"] = new JsonArray([.. Fields.Select(one => one.Value.ConnectSchema(one.Name))]),
        };

    private JsonNode AvroType(HashSet<string> defined)
    {
        if (Type == "struct" && !defined.Add(Name!))
        {
            return Name!;
        }

        var type = new JsonObject
        {
            ["type"] = Type switch
            {
                "int32" => "int",
                "int64" => "long",
                "struct" => "record",
                _ => Type,
            },
        };
        if (Name is not null)
        {
            type["connect.name"] = Name;
        }

        if (Type == "struct")
        {
            type["name"] = Name;
            type["fields"] = new JsonArray([
                .. Fields.Select(one => new JsonObject
                {
                    ["name"] = one.Name,
                    ["type"] = new JsonArray("null", one.Value.AvroType(defined)),
                }),
            ]);
        }
        else if (Name?.StartsWith(Connect, StringComparison.Ordinal) == true)
        {
            type["logicalType"] = ShortName.ToLowerInvariant() + (ShortName[0] == 'T' ? "-millis" : "");
            (type["precision"], type["scale"]) = (6, Scale);
        }

        return type;
    }

    private string ProtoMessage()
    {
        IEnumerable<string> nested = Fields
            .Where(one => one.Value.Type == "struct")
            .Select(one => one.Value.ProtoMessage());
        IEnumerable<string> fields = Fields.Select(
            (one, index) =>
                $"optional {one.Value.ProtoType()} {one.Name} = {index + 1} [(confluent.field_meta) = {{ params: ["
                + $$"""{ key: "connect.version", value: "1" }, { value: "{{one.Value.Name}}", key: "connect.name" }] }];"""
        );
        return $"message {ShortName} {{ {string.Join('\n', fields.Concat(nested.Distinct()))} }}";
    }

    private string ProtoType() =>
        Name switch
        {
            $"{Connect}Decimal" => "confluent.type.Decimal",
            $"{Connect}Timestamp" => "google.protobuf.Timestamp",
            $"{Connect}Date" => "google.type.Date",
            $"{Connect}Time" => "google.type.TimeOfDay",
            _ => Type == "struct" ? ShortName : Type,
        };

    private byte[] ProtoField(int field) =>
        (Name, Content) switch
        {
            ($"{Connect}Decimal", byte[] bytes) => Delimited(field, [.. Delimited(1, bytes), 3 << 3, (byte)Scale]),
            ($"{Connect}Timestamp", long ms) => Delimited(field, Numbers(ms / 1000)),
            ($"{Connect}Date", long days) when DateTime.UnixEpoch.AddDays(days) is var day => Delimited(
                field,
                Numbers(day.Year, day.Month, day.Day)
            ),
            ($"{Connect}Time", long ms) => Delimited(field, Numbers(ms / 3_600_000, ms / 60_000 % 60)),
            (_, true) => Delimited(field, Proto()),
            (_, long number) => [(byte)(field << 3), .. Varint(number)],
            (_, double number) => [(byte)((field << 3) | 1), .. BitConverter.GetBytes(number)],
            _ => Delimited(field, Bytes()),
        };
}
