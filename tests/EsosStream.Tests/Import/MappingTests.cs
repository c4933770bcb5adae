using System.Net.Http.Json;
using System.Text.Json;
using Confluent.Kafka;
using EsosStream.Testing;

namespace EsosStream.Tests.Import;

public sealed class MappingTests : IDisposable
{
    private const string Fleets = """
        fleets:
          - name: pumps
            components: [a, b, c]
            input:
              - {topics: trips, split: {$key: "{system}/{component}"}, fields: {time: at, duration: for}}
              - {files: "*-renewals.csv", split: {$file: "{system}-renewals.csv"}, constants: {type: replaced}}
              - {where: {area: north}}
        """;

    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task A_topic_a_file_and_a_request_are_each_read_by_their_own_mapping()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync();
        await kafka.CreateTopicAsync("trips", 1);
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            home.Write("fleets.yaml", Fleets),
            "--database",
            await Servers.NewDatabaseAsync(),
            "--kafka",
            kafka.BootstrapServers
        );
        await service.ReadinessAsync("ready");

        using IProducer<string, string> producer = new ProducerBuilder<string, string>(
            new ProducerConfig { BootstrapServers = kafka.BootstrapServers }
        ).Build();
        await producer.ProduceAsync("trips", new() { Key = "x/a", Value = """{"at":"2025-02-03","for":"PT6H"}""" });
        ProcessResult import = await EsosProcess.RunAsync(
            "import",
            "--url",
            service.Address.ToString(),
            home.Write("x-renewals.csv", "component,time\nb,2025-02-04")
        );
        using var body = new StringContent(
            """
            {"area":"north","system":"x","type":"removed","component":"c","time":"2025-02-05"}
            {"area":"south","system":"x","type":"removed","component":"b","time":"2025-02-06"}
            """
        );
        using HttpResponseMessage response = await service.Http.PostAsync("api/v1/events", body);

        Assert.True(import.ExitCode == 0, import.Error);
        Assert.Equal(1, (await response.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("ignored").GetInt32());
        await service.CaughtUpAsync(stored: 4);
        Assert.Equal(
            ["removed c", "replaced b", "repaired a", "failed a"],
            (await service.GetAsync("fleets/pumps/systems/x"))
                .GetProperty("timeline")
                .GetProperty("items")
                .EnumerateArray()
                .Select(item => $"{item.GetProperty("type")} {item.GetProperty("component")}")
        );
    }

    [Fact]
    public async Task Init_leads_to_a_first_answer_and_overwrites_nothing()
    {
        string log = Repository.PathOf("examples/spreadsheet/work-orders.csv");
        string draft = home.PathOf("draft.yaml");

        ProcessResult init = await EsosProcess.RunAsync("init", log, "--output", draft);
        ProcessResult again = await EsosProcess.RunAsync("init", log, "--output", draft);
        ProcessResult fit = await EsosProcess.RunAsync("fit", log, "--fleets", draft, "--format", "json");

        Assert.Equal([0, 2, 0], new[] { init, again, fit }.Select(run => run.ExitCode));
        Assert.Contains("guessed: Breakdown: failed", init.Error, StringComparison.Ordinal);
        Assert.Equal(
            4,
            JsonElement
                .Parse(fit.Output)
                .GetProperty("estimates")
                .EnumerateArray()
                .Sum(row => row.GetProperty("failures").GetInt32())
        );
    }
}
