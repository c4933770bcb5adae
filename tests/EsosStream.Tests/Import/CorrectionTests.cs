using System.Net.Http.Json;
using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Tests.Import;

public sealed class CorrectionTests : IDisposable
{
    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task A_trip_outlasts_a_job_and_a_retraction_is_undone_also_in_an_exported_copy()
    {
        string fleets = home.Write("fleets.yaml", "fleets: [{name: pumps, components: [a, b], since: 2025-01-01}]");
        string database = await Servers.NewDatabaseAsync();
        await using EsosProcess service = await ServeAsync(fleets, database);
        async Task<string> SendAsync(string members)
        {
            using var body = new StringContent($$"""{"system":"x","component":"a",{{members}}}""");
            using HttpResponseMessage response = await service.Http.PostAsync("api/v1/events", body);
            JsonElement receipt = await response.Content.ReadFromJsonAsync<JsonElement>();
            int unmatched = receipt.TryGetProperty("unmatched", out JsonElement count) ? count.GetInt32() : 0;
            return $"{receipt.GetProperty("stored")} stored, {unmatched} unmatched";
        }

        Assert.Equal("1 stored, 0 unmatched", await SendAsync(""" "time":"2025-02-01" """));
        Assert.Equal(
            "2 stored, 0 unmatched",
            await SendAsync(""" "type":"removed","time":"2025-02-02","until":"2025-02-03" """)
        );
        Assert.Equal("degraded", await StateAsync(service));
        Assert.Equal("0 stored, 1 unmatched", await SendAsync(""" "time":"2025-01-02","retracted":true """));
        Assert.Equal("1 stored, 0 unmatched", await SendAsync(""" "time":"2025-02-01","retracted":true """));
        Assert.Equal("healthy", await StateAsync(service));
        Assert.Equal("1 stored, 0 unmatched", await SendAsync(""" "time":"2025-02-01","revision":1 """));
        Assert.Equal("0 stored, 0 unmatched", await SendAsync(""" "time":"2025-02-01","retracted":true """));
        Assert.Equal("degraded", await StateAsync(service));

        string exported = (await EsosProcess.RunAsync("export", "--database", database)).Output;
        string other = await Servers.NewDatabaseAsync();
        await using EsosProcess copy = await ServeAsync(fleets, other);
        await EsosProcess.RunAsync("import", "--url", copy.Address.ToString(), home.Write("export.jsonl", exported));
        Assert.Equal("degraded", await StateAsync(copy));
        Assert.Equal(exported, (await EsosProcess.RunAsync("export", "--database", other)).Output);
    }

    [Theory]
    [InlineData("")]
    [InlineData(", input: {fields: {record: order}}")]
    public async Task A_mended_file_replaces_its_last_import_and_can_be_put_back(string input)
    {
        string fleets = home.Write(
            "fleets.yaml",
            $"fleets: [{{name: pumps, components: [a, b], since: 2025-01-01{input}}}]"
        );
        await using EsosProcess service = await ServeAsync(fleets, await Servers.NewDatabaseAsync());
        async Task<string> ImportAsync(string rows, params string[] flags)
        {
            string log = home.Write("log.csv", $"order,system,component,time,until\n{rows}");
            ProcessResult result = await EsosProcess.RunAsync([
                "import",
                log,
                "--url",
                service.Address.ToString(),
                .. flags,
            ]);
            return result.Output + result.Error;
        }

        const string Wrong = "1,x,a,2025-02-01,\n2,x,b,2025-02-02,\n3,x,b,2025-01-05,2025-01-06\n";
        const string Mended = "1,x,a,2025-02-01,2025-02-03\n3,x,b,2025-01-05,2025-01-06\n";
        await ImportAsync(Wrong);
        Assert.Equal("down", await StateAsync(service));

        string[] lines = (await ImportAsync(Mended, "--replace", "--dry-run")).Split('\n');
        Assert.Equal(
            [
                """- {"fleet":"pumps","system":"x","type":"failed","component":"a","time":"2025-02-01T00:00:00Z"}""",
                """+ {"fleet":"pumps","system":"x","type":"failed","component":"a","time":"2025-02-01T00:00:00Z"} until 2025-02-03T00:00:00Z""",
                """- {"fleet":"pumps","system":"x","type":"failed","component":"b","time":"2025-02-02T00:00:00Z"}""",
            ],
            lines.Where(line => line is ['-' or '+', ..])
        );
        Assert.Contains(
            "Nothing was replaced",
            await ImportAsync("1,x,a,soon,\n", "--replace"),
            StringComparison.Ordinal
        );
        Assert.Equal("down", await StateAsync(service));

        await ImportAsync(Mended, "--replace");
        Assert.Equal("healthy", await StateAsync(service));
        Assert.Contains(
            "0 taken back, 0 new.\n0 stored",
            await ImportAsync(Mended, "--replace"),
            StringComparison.Ordinal
        );
        await ImportAsync(Wrong, "--replace");
        Assert.Equal("down", await StateAsync(service));
    }

    private static async Task<string?> StateAsync(EsosProcess service) =>
        (await service.GetAsync("fleets/pumps/systems/x")).GetProperty("state").GetString();

    private static async Task<EsosProcess> ServeAsync(string fleets, string database)
    {
        EsosProcess service = await EsosProcess.StartAsync("serve", "--fleets", fleets, "--database", database);
        await service.ReadinessAsync("ready");
        return service;
    }
}
