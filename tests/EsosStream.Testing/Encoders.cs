using System.Diagnostics;

namespace EsosStream.Testing;

/// <summary>
/// Schemas, and messages in them from encoders that share no code with ours: Apache's for Python, and protoc.
/// </summary>
public static class Encoders
{
    public const string AvroState = """{"type":"enum","name":"plant.State","symbols":["OK","TRIP"]}""";

    public const string AvroTrip = """
        {"type":"record","name":"Trip","namespace":"plant","fields":[
          {"name":"system","type":["null","long","string"]},
          {"name":"component","type":"string"},
          {"name":"type","type":"State"},
          {"name":"time","type":{"type":"long","logicalType":"timestamp-millis"}},
          {"name":"until","type":["null",{"type":"long","logicalType":"timestamp-micros"}]}]}
        """;

    public const string ProtoState = """
        syntax = "proto3";
        package plant.common;
        enum State { OK = 0; TRIP = 1; }
        """;

    public const string ProtoTrip = """
        syntax = "proto3";
        package plant;
        import "common/state.proto";
        import "google/protobuf/timestamp.proto";
        import "google/protobuf/wrappers.proto";
        import "google/protobuf/duration.proto";
        message Trip {
          string system = 1;
          string component = 2;
          common.State type = 3;
          google.protobuf.Timestamp time = 4;
        }
        message Other {
          message All {
            repeated sint32 packed = 1;
            map<string, string> labels = 2;
            oneof value { bool flag = 3; float amps = 4; }
            optional int32 count = 5;
            int64 plain = 6;
            google.protobuf.DoubleValue level = 7;
            google.protobuf.Duration length = 8;
            repeated Trip trips = 9;
            fixed64 big = 10;
            int32 below = 11;
          }
        }
        """;

    /// <param name="value">As Python writes it.</param>
    public static Task<byte[]> AvroAsync(string schema, string value) =>
        BytesAsync(
            "/usr/bin/python3",
            "-W",
            "ignore",
            "-c",
            """
            import avro.io, avro.schema, base64, io, json, sys
            from datetime import *
            from decimal import Decimal
            out, names = io.BytesIO(), avro.schema.Names()
            schema = [avro.schema.make_avsc_object(json.loads(text), names) for text in sys.argv[1:3]][-1]
            avro.io.DatumWriter(schema).write(eval(sys.argv[3]), avro.io.BinaryEncoder(out))
            print(base64.b64encode(out.getvalue()).decode())
            """,
            AvroState,
            schema,
            value
        );

    /// <param name="value">In Protobuf's text format.</param>
    public static async Task<byte[]> ProtobufAsync(string type, string value)
    {
        using var folder = new TemporaryDirectory();
        string root = Path.GetDirectoryName(folder.Write("trip.proto", ProtoTrip))!;
        Directory.CreateDirectory(Path.Join(root, "common"));
        folder.Write("common/state.proto", ProtoState);
        return await BytesAsync(
            "bash",
            "-o",
            "pipefail",
            "-c",
            """protoc -I "$0" --encode="$1" trip.proto <<<"$2" | base64""",
            root,
            type,
            value
        );
    }

    public static byte[] Framed(int id, params byte[] body) => [0, 0, 0, 0, (byte)id, .. body];

    private static async Task<byte[]> BytesAsync(string program, params string[] arguments)
    {
        ProcessResult result = await ChildProcess.RunAsync(new ProcessStartInfo(program, arguments));
        return result.ExitCode == 0
            ? Convert.FromBase64String(result.Output)
            : throw new InvalidOperationException(result.Error);
    }
}
