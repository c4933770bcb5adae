using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Tests.Import;

public sealed class SampleTests : IDisposable
{
    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task Each_example_tells_of_one_trip_of_two_hours()
    {
        string[] files =
        [
            .. Directory
                .GetFiles(Repository.PathOf("examples/samples"))
                .Where(path => Path.GetExtension(path) != ".yaml"),
        ];
        ProcessResult fit = await EsosProcess.RunAsync([
            "fit",
            .. files,
            "--fleets",
            Repository.PathOf("examples/samples/fleets.yaml"),
            "--format",
            "json",
            "--replicates",
            "10",
        ]);

        Assert.True(fit.ExitCode == 0, fit.Error);
        JsonElement[] reports = [.. JsonElement.Parse(fit.Output).EnumerateArray()];
        Assert.Equal(5, reports.Length);
        Assert.All(reports, report =>
        {
            JsonElement[] pooled = [.. report.GetProperty("pooled").EnumerateArray()];
            Assert.Equal([1, 0], pooled.Select(row => row.GetProperty("failures").GetInt32()));
            Assert.Equal(2, pooled[1].GetProperty("exposure").GetDouble());
            Assert.Equal("healthy", report.GetProperty("systems")[0].GetProperty("state").GetString());
        });
    }

    [Fact]
    public async Task A_silent_tag_makes_its_system_unknown_until_it_speaks_and_an_old_contradiction_stays_rejected()
    {
        string fleets = home.Write(
            "fleets.yaml",
            "fleets: [{name: pumps, components: [a, b], clock: event, "
                + "input: {tags: {match: '{system}_{component}', values: {0: repaired, 1: failed}}}}]"
        );
        string database = await Servers.NewDatabaseAsync();
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            fleets,
            "--database",
            database
        );
        static string Row(int hour, string tags) => $$"""{"time":{{1_750_000_000 + (3600 * hour)}},{{tags}}}""";

        await service.PostEventsAsync(
            Enumerable.Range(0, 60).Select(hour => Row(hour, hour < 40 ? "\"x_a\":0,\"y_a\":0" : "\"y_a\":0"))
        );

        JsonElement system = await service.GetAsync("fleets/pumps/systems/x");
        Assert.Equal("unknown", system.GetProperty("state").GetString());
        Assert.Equal(1, system.GetProperty("timeline").GetProperty("items").GetArrayLength());
        Assert.Equal(
            """{"healthy":1,"degraded":0,"down":0,"stopped":0,"unknown":1}""",
            (await service.GetAsync("fleets")).GetProperty("items")[0].GetProperty("systems").GetRawText()
        );
        Assert.Equal(["y"], await NamesAsync(service, "healthy"));
        Assert.Equal(["x"], await NamesAsync(service, "unknown"));
        JsonElement finding = (await service.GetAsync("fleets/pumps/estimates")).GetProperty("dataQuality")[0];
        Assert.Equal("silentTags", finding.GetProperty("kind").GetString());

        JsonElement receipt = await service.PostEventsAsync(Row(60, "\"x_a\":0"), Row(3, "\"y_a\":1"));
        Assert.Equal(1, receipt.GetProperty("samples").GetInt32());
        Assert.Equal(1, receipt.GetProperty("rejected")[0].GetProperty("index").GetInt32());
        Assert.Equal(["x", "y"], await NamesAsync(service, "healthy"));

        ProcessResult retry = await EsosProcess.RunAsync(
            "rejected",
            "retry",
            "--fleets",
            fleets,
            "--database",
            database
        );
        Assert.Contains("0 taken in, with 0 new events; 1 still rejected", retry.Output, StringComparison.Ordinal);
        await service.CaughtUpAsync(stored: 2, rejected: 1);
    }

    private static async Task<IEnumerable<string?>> NamesAsync(EsosProcess service, string state) =>
        (await service.GetAsync($"fleets/pumps/systems?state={state}"))
            .GetProperty("items")
            .EnumerateArray()
            .Select(item => item.GetProperty("system").GetString());
}
