using System.Text;
using EsosStream.Formats.Schemas;
using EsosStream.Testing;

namespace EsosStream.Messaging.Tests.Schemas;

/// <summary>Messages from the encoders of Avro's and Protobuf's own makers.</summary>
public class DecodingTests
{
    private const string AllOfAvro = """
        {"type":"record","name":"All","fields":[
          {"name":"day","type":{"type":"int","logicalType":"date"}},
          {"name":"clock","type":{"type":"int","logicalType":"time-millis"}},
          {"name":"local","type":{"type":"long","logicalType":"local-timestamp-micros"}},
          {"name":"nanos","type":{"type":"long","logicalType":"timestamp-nanos"}},
          {"name":"cdc","type":["null",{"type":"int","connect.name":"io.debezium.time.Date"}]},
          {"name":"hours","type":{"type":"bytes","logicalType":"decimal","precision":6,"scale":2}},
          {"name":"amps","type":"float"},
          {"name":"states","type":{"type":"array","items":"plant.State"}},
          {"name":"labels","type":{"type":"map","values":["double","boolean"]}},
          {"name":"id","type":{"type":"fixed","name":"Id","size":3}},
          {"name":"next","type":["null","All"]}]}
        """;

    private static readonly WireSchema Avro = AvroSchema(AllOfAvro);

    private static readonly WireSchema Protobuf = WireSchema.Parse(
        SchemaKind.Protobuf,
        [new("common/state.proto", Encoders.ProtoState), new("message.proto", Encoders.ProtoTrip)]
    );

    [Fact]
    public async Task Avro_becomes_plain_JSON() =>
        Assert.Equal(
            """{"day":"2025-03-01","clock":"06:40:00","local":"2025-03-01T00:00:00.000001","nanos":"2025-03-01T00:00:00Z","""
                + """ "cdc":"2025-03-01","hours":-6.25,"amps":0.1,"states":["TRIP","OK"],""".TrimStart()
                + """ "labels":{"é":true,"b":null},"id":"YWJj","next":null}""".TrimStart(),
            Decoded(Avro, await AvroMessageAsync())
        );

    [Fact]
    public async Task Protobuf_becomes_plain_JSON_with_the_zeros_that_the_wire_leaves_out() =>
        Assert.Equal(
            """{"packed":[-1,300],"labels":{"site":"mill"},"amps":0.1,"plain":0,"level":0,"length":"5400.5s","""
                + """ "trips":[{"system":"s","component":"","type":"OK","time":"2025-03-01T00:00:00.25Z"}],""".TrimStart()
                + """ "big":18446744073709551615,"below":-2}""".TrimStart(),
            Decoded(Protobuf, await ProtobufMessageAsync())
        );

    private static WireSchema AvroSchema(string text) =>
        WireSchema.Parse(SchemaKind.Avro, [new("plant.State", Encoders.AvroState), new("", text)]);

    private static string Decoded(WireSchema schema, byte[] message) =>
        schema.Decode(new(1, null), message) is var decoded && decoded.Fault is null
            ? Encoding.UTF8.GetString(decoded.Value)
            : decoded.Fault!;

    private static async Task<byte[]> AvroMessageAsync() =>
        Encoders.Framed(
            1,
            await Encoders.AvroAsync(
                AllOfAvro,
                "dict(day=date(2025, 3, 1), clock=time(6, 40), local=1740787200000001, "
                    + "nanos=1740787200000000000, cdc=20148, "
                    + "hours=Decimal('-6.25'), amps=0.1, states=['TRIP', 'OK'], labels={'é': True, 'b': "
                    + "float('nan')}, id=b'abc', next=None)"
            )
        );

    // The path [1, 0] is 2 long, and each number is zigzagged.
    private static async Task<byte[]> ProtobufMessageAsync() =>
        Encoders.Framed(
            1,
            [
                4,
                2,
                0,
                .. await Encoders.ProtobufAsync(
                    "plant.Other.All",
                    "packed: [-1, 300] labels {key: 'site' value: 'mill'} amps: 0.1 level {} length {seconds: "
                        + "5400 nanos: 500000000} "
                        + "trips {system: 's' time {seconds: 1740787200 nanos: 250000000}} big: "
                        + "18446744073709551615 below: -2"
                ),
            ]
        );
}
