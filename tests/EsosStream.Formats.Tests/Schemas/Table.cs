using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Schemas;

namespace EsosStream.Formats.Tests.Schemas;

internal enum Shape
{
    Envelope,
    Flat,
    Rewrite,
    CloudEvent,
}

internal enum Converter
{
    Json,
    Schemaless,
    Avro,
    Protobuf,
}

/// <summary>A table of work orders in Berlin, which keeps an outage in one of Debezium's ways.</summary>
/// <param name="Fields">The part of the mapping that names its times.</param>
/// <param name="Declared">What a mapping must say where there is no schema. Empty if nothing.</param>
/// <param name="Columns">For an outage's start on Berlin's clock, and its hours.</param>
internal sealed record Table(string Fields, string Declared, Func<DateTime, double?, (string, Value)[]> Columns)
{
    private const string Debezium = "io.debezium.time.";
    private const string Connect = "org.apache.kafka.connect.data.";
    private const string Ends = "time: began, until: ended";
    private const string Lasts = "time: began, duration: lasted";
    private const string Dated = "date: day, time: began, duration: lasted";

    private static readonly ConcurrentDictionary<string, WireSchema> Parsed = [];

    /// <summary>Order 2 is closed, 3 moves, 4 is deleted and returns, 5 is deleted, and 6 is no breakdown after all.</summary>
    private static readonly (char Operation, int Id, string Pump, string Began, double? Hours)[] Changes =
    [
        ('r', 1, "a", "07-01 08:30", 2.5),
        ('r', 2, "b", "07-05 00:20", null),
        ('r', 3, "a", "07-09 10:00", 48.25),
        ('c', 4, "c", "08-01 06:00", 1),
        ('c', 5, "a", "08-02 06:00", 1),
        ('c', 6, "b", "08-03 06:00", 1),
        ('u', 2, "b", "07-05 00:20", 36),
        ('u', 3, "b", "07-09 11:00", 47.25),
        ('d', 4, "c", "08-01 06:00", 1),
        ('c', 4, "c", "08-01 06:00", null),
        ('d', 5, "a", "08-02 06:00", 1),
        ('u', 6, "spare", "08-03 06:00", 1),
    ];

    public static string[] Expected { get; } =
    [
        "u1 failed a 2025-07-01T06:30:00",
        "u1 repaired a 2025-07-01T09:00:00",
        "u1 failed b 2025-07-04T22:20:00",
        "u1 repaired b 2025-07-06T10:20:00",
        "u1 failed b 2025-07-09T09:00:00",
        "u1 repaired b 2025-07-11T08:15:00",
        "u1 failed c 2025-08-01T04:00:00",
    ];

    public static Dictionary<string, Table> All { get; } =
        new()
        {
            ["zoned"] = Ended("", Zoned),
            ["Timestamp"] = Ended("Timestamp", time => Count(time - DateTime.UnixEpoch, 1e3, $"{Debezium}Timestamp")),
            ["MicroTimestamp"] = Ended("MicroTimestamp", time =>
                Count(time - DateTime.UnixEpoch, 1e6, $"{Debezium}MicroTimestamp")
            ),
            ["NanoTimestamp"] = Ended("NanoTimestamp", time =>
                Count(time - DateTime.UnixEpoch, 1e9, $"{Debezium}NanoTimestamp")
            ),
            ["IsoTimestamp"] = Ended("IsoTimestamp", time => Value.Text($"{time:s}Z", $"{Debezium}IsoTimestamp")),
            ["connect Timestamp"] = Ended("Timestamp", time =>
                Count(time - DateTime.UnixEpoch, 1e3, $"{Connect}Timestamp")
            ),
            ["MicroTime"] = OfDays("day: Date, began: MicroTime", Debezium, time =>
                Count(time.TimeOfDay, 1e6, $"{Debezium}MicroTime")
            ),
            ["NanoTime"] = OfDays("day: Date, began: NanoTime", Debezium, time =>
                Count(time.TimeOfDay, 1e9, $"{Debezium}NanoTime")
            ),
            ["connect Time"] = OfDays("day: Date, began: Time", Connect, time =>
                Count(time.TimeOfDay, 1e3, $"{Connect}Time") with
                {
                    Type = "int32",
                }
            ),
            ["ZonedTime"] = OfDays("day: Date", Debezium, time =>
                Value.Text($"{time.AddHours(-2):HH:mm:ss}Z", $"{Debezium}ZonedTime")
            ),
            ["IsoDate"] = new(Dated, "day: IsoDate, began: IsoTime", (start, hours) =>
                [
                    ("day", Value.Text($"{start:yyyy-MM-dd}Z", $"{Debezium}IsoDate")),
                    ("began", Value.Text($"{start:HH:mm:ss}Z", $"{Debezium}IsoTime")),
                    ("lasted", new("double", null, hours)),
                ]
            ),
            ["Decimal"] = Lasting("Decimal(2)", hours =>
                new("bytes", $"{Connect}Decimal", Hundredths(hours)) { Scale = 2 }
            ),
            ["VariableScaleDecimal"] = Lasting("", hours =>
                Value.Struct(
                    "io.debezium.data.VariableScaleDecimal",
                    ("scale", new("int32", null, 2L)),
                    ("value", new("bytes", null, Hundredths(hours)))
                )
            ),
            ["decimal as text"] = Lasting("", hours => Value.Text($"{hours:F2}")),
            ["decimal as double"] = Lasting("", hours => new("double", null, hours)),
            ["MicroDuration"] = Lasting("MicroDuration", hours =>
                Count(TimeSpan.FromHours(hours), 1e6, $"{Debezium}MicroDuration")
            ),
            ["Interval"] = Lasting("", hours =>
                Value.Text($"P0Y0M{(int)hours / 24}DT{(int)hours % 24}H{hours % 1 * 60}M0S", $"{Debezium}Interval")
            ),
            ["time as a length"] = Lasting("MicroTime", hours =>
                Count(TimeSpan.FromHours(hours), 1e6, $"{Debezium}MicroTime")
            ),
        };

    public FleetCatalog Fleet(bool declares = false, string prefix = "")
    {
        string fields = $"record: id, system: unit, component: pump, {Fields}".Replace(
            ": ",
            $": {prefix}",
            StringComparison.Ordinal
        );
        return Sample.Pumps(
            $"timeZone: Europe/Berlin, input: {{fields: {{{fields}}}, where: {{{prefix}pump: [a, b, c]}}, "
                + $"schema: {{{(declares ? Declared : "")}}}}}"
        );
    }

    /// <summary>The topic's messages, as the worker has them once the registry's schemas have been applied.</summary>
    public IEnumerable<(DecodedMessage Value, byte[] Key)> Messages(Shape shape, Converter converter)
    {
        foreach ((int index, (char operation, int id, string pump, string began, double? hours)) in Changes.Index())
        {
            (string, Value) key = ("id", new("int32", null, (long)id));
            (string Name, Value Value)[] columns =
            [
                ("unit", Value.Text("u1")),
                ("pump", Value.Text(pump)),
                .. Columns(DateTime.Parse($"2025-{began}", CultureInfo.InvariantCulture), hours),
            ];
            bool isDelete = operation == 'd';
            var row = Value.Struct(
                "plant.orders.Value",
                [key, .. columns.Select(one => (one.Name, isDelete ? one.Value.Null() : one.Value))]
            );
            (string, Value)[] rows = [("before", isDelete ? row : row.Null()), ("after", isDelete ? row.Null() : row)];
            byte[] keyBytes = Convert(Value.Struct("plant.orders.Key", key), converter).Value;
            Value? value = shape switch
            {
                Shape.Envelope => Value.Struct(
                    "plant.orders.Envelope",
                    [
                        .. rows,
                        ("op", Value.Text($"{operation}")),
                        ("ts_us", Value.Long(1_760_000_000_000_000 + (10 * index))),
                    ]
                ),
                Shape.Flat => isDelete ? null : row,
                Shape.Rewrite => row with
                {
                    Fields = [.. row.Fields, ("__deleted", Value.Text(isDelete ? "true" : "false"))],
                },
                _ => Value.Struct("io.debezium.connector.postgresql.Data", rows),
            };
            if (value is not null)
            {
                DecodedMessage message = Convert(value, converter);
                yield return (shape == Shape.CloudEvent ? InCloudEvent(message, operation) : message, keyBytes);
            }

            if (isDelete && shape != Shape.Rewrite)
            {
                yield return (new([]), keyBytes);
            }
        }
    }

    private static DecodedMessage Convert(Value value, Converter converter) =>
        converter switch
        {
            Converter.Avro => Decode(SchemaKind.Avro, value.AvroSchema(), value.Avro()),
            Converter.Protobuf => Decode(SchemaKind.Protobuf, value.ProtoSchema(), [0, .. value.Proto()]),
            _ => new(
                Encoding.UTF8.GetBytes((converter == Converter.Json ? value.Wrapped() : value.Json()!).ToJsonString())
            ),
        };

    private static DecodedMessage Decode(SchemaKind kind, string schema, byte[] body) =>
        Parsed
            .GetOrAdd(schema, _ => WireSchema.Parse(kind, [new("message.proto", schema)]))
            .Decode(new(1, null), [0, 0, 0, 0, 1, .. body]);

    // All changes are of one transaction, and so have one time.
    private static DecodedMessage InCloudEvent(DecodedMessage data, char operation) =>
        new(
            Encoding.UTF8.GetBytes(
                new JsonObject
                {
                    ["id"] = "lsn:1",
                    ["source"] = "/debezium/postgresql/plant",
                    ["specversion"] = "1.0",
                    ["type"] = "io.debezium.connector.postgresql.DataChangeEvent",
                    ["time"] = "2025-10-09T08:53:20Z",
                    ["iodebeziumop"] = operation == 'd' ? "d" : "u",
                    ["iodebeziumtsus"] = "1760000000000000",
                    ["data"] = JsonNode.Parse(data.Value),
                }.ToJsonString()
            )
        );

    // Berlin is two hours ahead in summer.
    private static Value Zoned(DateTime time) =>
        Value.Text($"{time.AddHours(-2):s}.000000Z", $"{Debezium}ZonedTimestamp");

    private static Value Count(TimeSpan length, double perSecond, string name) =>
        Value.Long((long)length.TotalSeconds * (long)perSecond, name);

    private static byte[] Hundredths(double hours) => [(byte)((int)(100 * hours) >> 8), (byte)(int)(100 * hours)];

    private static Value Unless(bool isNull, Value value) => isNull ? value.Null() : value;

    private static Table Ended(string type, Func<DateTime, Value> time) =>
        new(Ends, type == "" ? "" : $"began: {type}, ended: {type}", (start, hours) =>
            [("began", time(start)), ("ended", Unless(hours is null, time(start.AddHours(hours ?? 0))))]
        );

    private static Table Lasting(string type, Func<double, Value> length) =>
        new(Lasts, type == "" ? "" : $"lasted: {type}", (start, hours) =>
            [("began", Zoned(start)), ("lasted", Unless(hours is null, length(hours ?? 0)))]
        );

    private static Table OfDays(string declared, string prefix, Func<DateTime, Value> clock) =>
        new(Dated, declared, (start, hours) =>
            [
                ("day", new("int32", $"{prefix}Date", (long)(start - DateTime.UnixEpoch).Days)),
                ("began", clock(start)),
                ("lasted", new("double", null, hours)),
            ]
        );
}
