using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Testing;
using EsosStream.Tests.Api;
using Npgsql;

namespace EsosStream.Tests.Commands;

public sealed class HousekeepingCommandTests : IDisposable
{
    private const string Agree = "tanks: the statistics agree with its 10 events of 4 systems.\n";

    private readonly TemporaryDirectory home = new();

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task Verify_finds_and_mends_tampering_beside_the_service_and_fit_agrees_on_the_export()
    {
        string database = await Servers.NewDatabaseAsync();
        string[] both = ["--fleets", Fleets("a, b, c"), "--database", database];
        await using EsosProcess service = await EsosProcess.StartAsync(["serve", .. both]);
        await service.ReadinessAsync("ready");
        await service.PostEventsAsync(OpenService.Tanks);
        string clean = (await service.AnalysedAsync("tanks")).Raw("estimates");

        await using (var source = NpgsqlDataSource.Create(database))
        {
            await source
                .CreateCommand(
                    """
                    UPDATE tallies SET failures = 7 WHERE component = 0 AND level = 1;
                    UPDATE states SET systems = systems + 1 WHERE out_mask = 0;
                    UPDATE systems SET fold = (SELECT fold FROM systems WHERE name = 'one') WHERE name = 'two'
                    """
                )
                .ExecuteNonQueryAsync();
        }

        string found = await OutputAsync(1, ["verify", .. both]);
        Assert.All(
            ["a at level 1 has 7 failures", "its events give 2 and", "systems in each state", "state of two"],
            difference => Assert.Contains(difference, found)
        );
        Assert.Equal(
            $"{found}tanks: rebuilt from its events.\n{Agree}",
            await OutputAsync(0, ["verify", "--repair", .. both])
        );
        JsonElement served = await service.GetAsync("fleets/tanks/estimates");
        Assert.Equal(clean, served.Raw("estimates"));

        string export = home.Write("export.jsonl", await OutputAsync(0, ["export", .. both]));
        JsonElement fit = JsonElement.Parse(
            await OutputAsync(0, "fit", export, "--fleets", both[1], "--replicates", "100", "--format", "json")
        );
        Assert.Equal((served.Raw("asOf"), clean), (fit.Raw("asOf"), fit.Raw("estimates")));
        Assert.Equal((await service.GetAsync("fleets/tanks/systems")).Raw("items"), fit.Raw("systems"));
        Assert.Equal(10, (await service.PostEventsAsync(File.ReadLines(export))).Number("repeated"));
    }

    [Fact]
    public async Task Rejected_events_are_taken_in_once_the_fleet_file_is_corrected()
    {
        string[] data = ["--data", home.PathOf("data")],
            corrected = ["--fleets", Fleets("a, b, c"), .. data];
        const string Garbage = "\u001b[2Jnot JSON";
        await using (
            EsosProcess before = await EsosProcess.StartAsync([
                "serve",
                "--embedded",
                "--fleets",
                Fleets("a, b"),
                .. data,
            ])
        )
        {
            await before.ReadinessAsync("ready");
            await before.PostEventsAsync([.. OpenService.Tanks, Garbage]);
            Assert.Contains("Give it to `esos serve`", await ErrorAsync(2, ["rejected", "retry", .. corrected]));
            string listed = await OutputAsync(0, ["rejected", "list", .. data]);
            Assert.Equal(2, Regex.Count(listed, "POST /api/v1/events, record (8|10): component: .*'c'"));
            Assert.Contains(@"  \u001b[2Jnot JSON", listed);
            Assert.Equal(0, await before.TerminateAsync());
        }

        await using (EsosProcess after = await EsosProcess.StartAsync(["serve", "--embedded", .. corrected]))
        {
            await after.ReadinessAsync("ready");
            string[] printed = ["--database", Regex.Match(after.Log, @"postgresql://\S+").Value];
            await after.CaughtUpAsync(stored: 10, rejected: 1);
            Assert.Equal(
                "0 taken in, with 0 new events; 1 still rejected.\n",
                await OutputAsync(0, ["rejected", "retry", .. corrected])
            );
            Assert.Equal(
                Garbage,
                JsonElement
                    .Parse(await OutputAsync(0, ["rejected", "list", "--format", "json", .. printed]))
                    .Text("payload")
            );
            Assert.Contains(
                "no fleet 'pumps'. It has tanks",
                await ErrorAsync(2, ["export", "--fleet", "pumps", .. data])
            );
            Assert.Equal(0, await after.TerminateAsync());
        }

        // With the service stopped, the command starts the database for itself.
        Assert.Equal(Agree, await OutputAsync(0, ["verify", .. corrected]));
    }

    [Fact]
    public async Task A_database_that_is_not_ours_is_named_and_left_alone()
    {
        Assert.Contains(
            "has not been set up",
            await ErrorAsync(1, "export", "--database", await Servers.NewDatabaseAsync())
        );
        Assert.Contains("holds no embedded database", await ErrorAsync(2, "export", "--data", home.PathOf("typo")));
        Assert.Contains("Give --database, or --data", await ErrorAsync(2, "rejected", "list"));
        Assert.False(Path.Exists(home.PathOf("typo")));
    }

    private static async Task<ProcessResult> RunAsync(int exitCode, string[] arguments)
    {
        ProcessResult result = await EsosProcess.RunAsync(arguments);
        Assert.True(exitCode == result.ExitCode, result.ToString());
        return result;
    }

    private static async Task<string> OutputAsync(int exitCode, params string[] arguments) =>
        (await RunAsync(exitCode, arguments)).Output;

    private static async Task<string> ErrorAsync(int exitCode, params string[] arguments) =>
        (await RunAsync(exitCode, arguments)).Error;

    private string Fleets(string components) =>
        home.Write(
            $"{components}.yaml",
            $"fleets: [{{name: tanks, components: [{components}], failsAt: 2, clock: event, since: 2026-01-01}}]"
        );
}
