using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Formats.Fleets;
using EsosStream.Testing;
using static EsosStream.Tests.Manual.Examples;

namespace EsosStream.Tests.Manual;

/// <summary>Runs the shell examples of the manual's pages on input, as they are printed.</summary>
public class ExampleTests
{
    [Fact]
    public void The_fleet_file_example_is_valid() =>
        Assert.Equal(7 * 24, FleetFile.Parse(Blocks("equipment.md", "yaml")[0], "the example").Fleets[0].Horizon);

    [Fact]
    public void Every_excerpt_of_a_fleet_is_valid()
    {
        // An excerpt is indented as it would stand in its file. One that names a register has none to read.
        string[] excerpts =
        [
            .. Directory
                .GetFiles(Repository.PathOf("docs"), "*.md")
                .SelectMany(page => Blocks(Path.GetFileName(page), "yaml"))
                .Where(block => block.StartsWith(' ') && !block.Contains("file:", StringComparison.Ordinal)),
        ];

        Assert.NotEmpty(excerpts);
        Assert.All(excerpts, excerpt =>
        {
            string components = excerpt.StartsWith("    components:", StringComparison.Ordinal)
                ? ""
                : "    components: [p1, p2, p3]\n";
            Assert.Single(FleetFile.Parse($"fleets:\n  - name: example\n{components}{excerpt}", "the excerpt").Fleets);
        });
    }

    [Fact]
    public async Task The_pipeline_examples_reach_the_service()
    {
        await using TestKafka kafka = await Servers.StartKafkaAsync();
        await kafka.CreateTopicAsync("plant.drives", 1);
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            Repository.PathOf("examples/pipeline/fleets.yaml"),
            "--database",
            await Servers.NewDatabaseAsync(),
            "--kafka",
            kafka.BootstrapServers
        );
        await service.ReadinessAsync("ready");

        await RunAsync("pipelines.md", service, kafka.BootstrapServers);

        await service.CaughtUpAsync(stored: 7);
        Assert.Equal(
            ["replaced", "removed", "repaired", "failed", "started"],
            await TypesAsync(service, "boiler-feed/systems/unit-2")
        );
        Assert.Equal(["failed", "started"], await TypesAsync(service, "kiln-fans/systems/4"));
    }

    [Fact]
    public async Task The_spreadsheet_examples_print_what_the_page_says()
    {
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            Repository.PathOf("examples/spreadsheet/fleets.yaml"),
            "--database",
            await Servers.NewDatabaseAsync()
        );
        await service.ReadinessAsync("ready");

        // A slow import shows its progress between the lines that the page quotes.
        string output = Regex.Replace(await RunAsync("files.md", service, ""), @"Sending events: \d+%\n", "");

        Assert.NotEmpty(Blocks("files.md", "text"));
        Assert.All(Blocks("files.md", "text"), quote => Assert.Contains(quote, output, StringComparison.Ordinal));

        // Pump 3 failed at station 004 while pump 1 was out. It had carried that load for 8 days 15.5 hours, and did
        // again for 2 days 8 hours at station 011. Once repaired at 004, it ran on for 5 days 5.5 hours without pump 1.
        JsonElement cell = (await service.GetAsync("fleets/lift-stations/estimates"))
            .GetProperty("estimates")
            .EnumerateArray()
            .Single(row =>
                row.GetProperty("component").GetString() == "Pump 3" && row.GetProperty("level").GetInt32() == 2
            );
        Assert.Equal(1, cell.GetProperty("failures").GetInt32());
        Assert.Equal(15 + (29.0 / 24), cell.GetProperty("exposure").GetDouble(), 1e-9);
    }

    private static async Task<IEnumerable<string?>> TypesAsync(EsosProcess service, string route) =>
        (await service.GetAsync($"fleets/{route}"))
            .GetProperty("timeline")
            .GetProperty("items")
            .EnumerateArray()
            .Select(item => item.GetProperty("type").GetString());

    private static async Task<string> RunAsync(string page, EsosProcess service, string kafka)
    {
        ProcessStartInfo shell = Shell($"exec 2>&1\n{string.Concat(Blocks(page, "sh"))}", Repository.Root, service);
        shell.Environment["KAFKA"] = kafka;
        ProcessResult result = await ChildProcess.RunAsync(shell);
        Assert.True(result.ExitCode == 0, result.Output);
        return result.Output;
    }
}
