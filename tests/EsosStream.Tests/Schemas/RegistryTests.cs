using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Schemas;

public sealed class RegistryTests : IDisposable
{
    private const string Topic = "esos.events";

    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task Messages_wait_while_the_registry_is_away_and_are_read_under_changing_schemas()
    {
        string fleets = home.Write(
            "fleets.yaml",
            "fleets: [{name: pumps, components: [a, b], input: {fields: {record: id}, types: {TRIP: failed, OK: repaired}}}]"
        );
        await using TestRegistry registry = await TestRegistry.StartAsync();
        string widened = Encoders.AvroTrip.Replace(
            "\"fields\":[",
            "\"fields\":[{\"name\":\"crew\",\"type\":\"string\"},",
            StringComparison.Ordinal
        );
        registry.Add(1, null, Encoders.AvroState);
        registry.Add(2, null, Encoders.AvroTrip, ("plant.State", 1));
        registry.Add(3, null, widened, ("plant.State", 1));
        registry.Add(4, "PROTOBUF", Encoders.ProtoState);
        registry.Add(5, "PROTOBUF", Encoders.ProtoTrip, ("common/state.proto", 4));
        static string At(int hour) => $"datetime(2025, 3, 1, {hour}, tzinfo=timezone.utc)";
        byte[] first = await Encoders.AvroAsync(
            Encoders.AvroTrip,
            $"dict(system=7, component='a', type='TRIP', time={At(1)}, until={At(2)})"
        );
        byte[] second = await Encoders.AvroAsync(
            widened,
            $"dict(crew='x', system='7', component='b', type='TRIP', time={At(3)}, until=None)"
        );
        byte[] third = await Encoders.ProtobufAsync(
            "plant.Trip",
            "system: '7' component: 'b' time {seconds: 1740801600}"
        );
        byte[] byGuid = [1, .. TestRegistry.GuidOf(5).ToByteArray(bigEndian: true), 0];
        Message<byte[]?, byte[]?>[] messages =
        [
            new() { Value = Encoders.Framed(6, [.. """{"system":"7","type":"started","time":"2025-03-01"}"""u8]) },
            new() { Value = Encoders.Framed(2, first) },
            new() { Value = Encoders.Framed(3, second) },
            new()
            {
                Value = third,
                Headers = new() { { "__value_schema_id", byGuid } },
            },
            new() { Value = Encoders.Framed(9, first) },
            new() { Value = Encoders.Framed(2, first[..^2]) },
        ];
        await using TestKafka kafka = await Servers.StartKafkaAsync();
        await kafka.ProduceAsync(Topic, messages, partition: 0);
        registry.IsAway = true;
        string database = await Servers.NewDatabaseAsync();
        string url = registry.Url.Replace("//", $"//{TestRegistry.User}@", StringComparison.Ordinal);
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            fleets,
            "--database",
            database,
            "--kafka",
            kafka.BootstrapServers,
            "--schema-registry",
            url
        );

        await service.WaitForLogAsync("wait in Kafka");
        await kafka.ProduceAsync(
            Topic,
            [new() { Value = [.. """{"system":"8","type":"started","time":"2025-03-01"}"""u8] }],
            partition: 1
        );
        JsonElement status = await Wait.ForAsync(
            () => service.GetAsync("status"),
            status =>
                status.GetProperty("events").GetRawText() == """{"stored":2,"rejected":0}"""
                && status.GetProperty("kafka").GetProperty("lag").GetRawText() == "5",
            "JSON to pass, and the rest to wait"
        );
        Assert.Contains(
            "Schema Registry (schema 2)",
            status.GetProperty("problems").GetRawText(),
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("s3cret", status.GetRawText(), StringComparison.Ordinal);

        registry.IsAway = false;
        await service.CaughtUpAsync(stored: 6, rejected: 2);
        JsonElement timeline = (await service.GetAsync("fleets/pumps/systems/7"))
            .GetProperty("timeline")
            .GetProperty("items");
        Assert.Equal(
            ["4 repaired b", "3 failed b", "2 repaired a", "1 failed a", "0 started "],
            timeline
                .EnumerateArray()
                .Select(e =>
                    $"{e.GetProperty("time").GetDateTime().Hour} {e.GetProperty("type")} {e.GetProperty("component")}"
                )
        );

        registry.Add(9, null, Encoders.AvroTrip, ("plant.State", 1));
        ProcessResult retry = await EsosProcess.RunAsync(
            "rejected",
            "retry",
            "--fleets",
            fleets,
            "--database",
            database,
            "--schema-registry",
            url
        );
        Assert.Contains("1 taken in, with 0 new events; 1 still rejected", retry.Output, StringComparison.Ordinal);
        await FollowFlatRowsAsync(registry, kafka, service);
    }

    /// <summary>Rows and keys in Avro, sent within a millisecond or so. A row that is cut short marks its system.</summary>
    private static async Task FollowFlatRowsAsync(TestRegistry registry, TestKafka kafka, EsosProcess service)
    {
        static string Schema(params string[] names) =>
            JsonSerializer.Serialize(
                new
                {
                    type = "record",
                    name = "Value",
                    fields = names.Select(name => new { name, type = "string" }),
                }
            );
        static byte[] Texts(int schema, params string[] texts) =>
            Encoders.Framed(
                schema,
                [.. texts.SelectMany(text => (byte[])[(byte)(2 * text.Length), .. Encoding.ASCII.GetBytes(text)])]
            );
        static Message<byte[]?, byte[]?> Row(string id, params string[] columns) =>
            new() { Key = Texts(7, id), Value = columns is [] ? null : Texts(8, [id, .. columns]) };
        registry.Add(7, null, Schema("id"));
        registry.Add(8, null, Schema("id", "system", "component", "time"));
        await kafka.ProduceAsync(
            Topic,
            [
                Row("1", "9", "a", "2025-03-01"),
                Row("2", "9", "a", "2025-03-02"),
                Row("1", "9", "b", "2025-03-01"),
                Row("2"),
                Row("1", "9"),
            ],
            partition: 0
        );

        await Wait.ForAsync(
            () => service.GetAsync("rejected?fleet=pumps&system=9"),
            page => page.GetProperty("items").GetArrayLength() == 1,
            "the mark"
        );
        JsonElement system = await service.GetAsync("fleets/pumps/systems/9");
        Assert.Equal("""["b"]""", system.GetProperty("out").GetRawText());
        JsonElement mark = system.GetProperty("rejected").GetProperty("newest")[0];
        Assert.Contains("ends in the middle", mark.GetProperty("reason").GetString(), StringComparison.Ordinal);

        using HttpResponseMessage answer = await service.Http.PostAsJsonAsync(
            "/api/v1/rejected/dismiss",
            new { by = "Ann", ids = new[] { mark.GetProperty("id").GetInt64() } }
        );
        Assert.Equal("""{"dismissed":1}""", await answer.Content.ReadAsStringAsync());
        Assert.False((await service.GetAsync("fleets/pumps/systems/9")).TryGetProperty("rejected", out _));
    }

    [Fact]
    public async Task Check_tries_the_registry_without_Kafka()
    {
        await using TestRegistry registry = await TestRegistry.StartAsync();
        ProcessResult check = await EsosProcess.RunAsync(
            "check",
            "--schema-registry",
            registry.Url,
            "--schema-registry-option",
            "basic.auth.user.info=reader:wrong"
        );
        Assert.Equal(1, check.ExitCode);
        Assert.Contains("refuses the credentials", check.Output, StringComparison.Ordinal);
    }
}
