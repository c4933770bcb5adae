using System.Text;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Schemas;

namespace EsosStream.Formats.Tests.Schemas;

public class WireSchemaTests
{
    private const string Nested = """
        {"type":"record","name":"R","fields":[
          {"name":"list","type":{"type":"array","items":["null","R",{"type":"map","values":"float"}]}},
          {"name":"state","type":{"type":"enum","name":"S","symbols":["OK","TRIP"]}}]}
        """;

    private const string Maps = """
        syntax = "proto3";
        message R {
          repeated LabelsEntry labels = 1;
          repeated sint64 packed = 2;
          repeated R parts = 3;
          message LabelsEntry { option map_entry = true; string key = 1; string value = 2; }
        }
        """;

    [Theory]
    [InlineData("""{"type":"string","logicalType":"timestamp-millis"}""", "0237", "\"7\"")]
    [InlineData("""{"type":"long","logicalType":"decimal","precision":0}""", "0e", "7")]
    [InlineData("""{"type":"fixed","name":"U","size":2,"logicalType":"uuid"}""", "0000", "\"AAA=\"")]
    [InlineData(
        """{"type":"bytes","logicalType":"decimal","precision":20}""",
        "1200ffffffffffffffff",
        "18446744073709551615"
    )]
    [InlineData(
        """{"type":"fixed","name":"D","size":12,"logicalType":"duration"}""",
        "0000000001000000f4010000",
        "\"86400.5s\""
    )]
    [InlineData(
        """{"type":"string","connect.name":"io.debezium.time.Interval"}""",
        "1e503059314d3044542d3148304d3053",
        "\"2626200s\""
    )]
    [InlineData(Maps, "000a060a0161120162", """{"labels":{"a":"b"},"packed":[],"parts":[]}""")]
    public void Unusual_schemas_are_read(string schema, string hex, string json)
    {
        DecodedMessage decoded = Decode(Parse(schema), Convert.FromHexString(hex));
        Assert.Equal(json, decoded.Fault ?? Encoding.UTF8.GetString(decoded.Value));
    }

    [Theory]
    [InlineData("""{"type":"array","items":"null"}""", "feffffffff7f", "larger than 16 MiB")]
    [InlineData(
        """{"type":"record","name":"R","fields":[{"name":"r","type":"R"}]}""",
        "00",
        "nested more than 64 deep"
    )]
    [InlineData("\"string\"", "feffffff0f", "ends in the middle")]
    [InlineData("\"int\"", "0202", "1 bytes are left over")]
    [InlineData("{", "00", "cannot be parsed")]
    [InlineData("syntax = \"proto3\"; message R { Missing m = 1; }", "00", "cannot be parsed")]
    public void A_few_bytes_cannot_ask_for_much(string schema, string hex, string why) =>
        Assert.Contains(why, Decode(Parse(schema), Convert.FromHexString(hex)).Fault, StringComparison.Ordinal);

    /// <summary>Work that does not end, or that grows out of proportion, would allocate.</summary>
    [Theory(Timeout = 120_000)]
    [InlineData(SchemaKind.Avro)]
    [InlineData(SchemaKind.Protobuf)]
    [InlineData(SchemaKind.Json)]
    public void Damaged_messages_give_events_or_a_reason_in_little_memory(SchemaKind kind)
    {
        var random = new Random(1);
        HashSet<bool> outcomes = [];
        foreach ((WireSchema? schema, byte[] sound, MessageReader reader) in Seeds(kind))
        {
            for (int trial = 0; trial < 300; trial++)
            {
                TestContext.Current.CancellationToken.ThrowIfCancellationRequested();
                byte[] bytes = Damaged(sound, random);
                long before = GC.GetAllocatedBytesForCurrentThread();
                DecodedMessage decoded = schema is null ? new(bytes) : Decode(schema, bytes);
                List<Rejection> rejections = [];
                reader.Read(
                    decoded.Value,
                    new(Sample.Now) { DecodingFault = decoded.Fault, Key = bytes },
                    [],
                    rejections
                );

                // The first reading loads the time zones.
                Assert.True(
                    trial == 0 || GC.GetAllocatedBytesForCurrentThread() - before < 8 << 20,
                    Convert.ToHexString(bytes)
                );
                Assert.DoesNotContain(rejections, one =>
                    schema is not null && one.Reason.Contains("not valid JSON", StringComparison.Ordinal)
                );
                outcomes.Add(rejections.Count == 0);
            }
        }

        Assert.Equal(2, outcomes.Count);
    }

    private static IEnumerable<(WireSchema?, byte[], MessageReader)> Seeds(SchemaKind kind)
    {
        foreach (Table table in Table.All.Values)
        {
            var row = Value.Struct(
                "plant.orders.Value",
                [
                    ("id", Value.Long(1)),
                    ("unit", Value.Text("u1")),
                    ("pump", Value.Text("a")),
                    .. table.Columns(new(2025, 7, 1, 8, 30, 0), 2.5),
                ]
            );
            var reader = new MessageReader(table.Fleet());
            yield return kind switch
            {
                SchemaKind.Avro => (Parse(row.AvroSchema()), row.Avro(), reader),
                SchemaKind.Protobuf => (Parse(row.ProtoSchema()), [0, .. row.Proto()], reader),
                _ => (null, Encoding.UTF8.GetBytes(row.Wrapped().ToJsonString()), reader),
            };
        }

        (string schema, string hex) =
            kind == SchemaKind.Avro
                ? (Nested, "060002000204020261000000000000" + "00")
                : (Maps, "000a060a01611201621202ff011a041a021001");
        yield return (Parse(schema), Convert.FromHexString(hex), new(Sample.Pumps()));
    }

    private static byte[] Damaged(byte[] sound, Random random)
    {
        List<byte> bytes = [.. sound];
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int at = random.Next(bytes.Count);
            bytes.RemoveRange(at, random.Next(2));
            byte next = random.Next(3) == 0 ? byte.MaxValue : (byte)random.Next(256);
            bytes.InsertRange(at, Enumerable.Repeat(next, random.Next(4) == 0 ? 9 : 1));
        }

        return [.. bytes];
    }

    private static WireSchema Parse(string text) =>
        WireSchema.Parse(
            text.StartsWith("syntax", StringComparison.Ordinal) ? SchemaKind.Protobuf : SchemaKind.Avro,
            [new("message.proto", text)]
        );

    private static DecodedMessage Decode(WireSchema schema, byte[] body) =>
        schema.Decode(new(1, null), [0, 0, 0, 0, 1, .. body]);
}
