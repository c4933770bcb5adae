using System.Diagnostics;
using System.Reflection;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Tests.Deploy;

public sealed class ToolTests
{
    [Fact]
    public async Task The_packed_tool_installs_and_runs_outside_the_checkout()
    {
        using TemporaryDirectory home = new();
        string built = typeof(ToolTests).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration;
        await DotnetAsync(
            home,
            "pack",
            Repository.PathOf("src/EsosStream"),
            "--no-build",
            "--configuration",
            built,
            "--output",
            "feed",
            "--disable-build-servers"
        );
        Assert.InRange(new FileInfo(Assert.Single(Directory.GetFiles(home.PathOf("feed")))).Length, 1, 50_000_000);
        string sources = home.Write(
            "nuget.config",
            """<configuration><packageSources><clear /><add key="feed" value="feed" /></packageSources></configuration>"""
        );
        await DotnetAsync(home, "tool", "install", "EsosStream", "--tool-path", "tools", "--configfile", sources);

        ProcessStartInfo Esos(params string[] arguments)
        {
            ProcessStartInfo start = EsosProcess.Command(arguments);
            (start.FileName, start.WorkingDirectory) = (home.PathOf("tools/esos"), home.Root);
            return start;
        }

        home.Write("fleets.yaml", "fleets: [{name: pair, components: [a, b]}]");
        home.Write("events.jsonl", """{"system":"one","component":"a","time":4}""");
        ProcessResult fit = await ChildProcess.RunAsync(
            Esos("fit", "events.jsonl", "--fleets", "fleets.yaml", "--format", "json", "--replicates", "100")
        );
        // One failure of a in 4 hours.
        Assert.Equal(0.25, (double?)JsonNode.Parse(fit.Output)!["estimates"]![0]!["unrestricted"]);

        await using (
            EsosProcess serve = await EsosProcess.StartAsync(
                Esos("serve", "--fleets", "fleets.yaml", "--database", await Servers.NewDatabaseAsync())
            )
        )
        {
            Assert.Equal(
                "pair",
                (await serve.GetAsync("fleets")).GetProperty("items")[0].GetProperty("fleet").GetString()
            );
        }

        await using EsosProcess demo = await EsosProcess.StartAsync(Esos("demo"));
        await Wait.ForAsync(
            () => demo.Http.GetStringAsync("api/v1/alerts"),
            alerts => alerts.Contains("firing"),
            "a firing alert"
        );
        string page = await demo.Http.GetStringAsync("");
        string[] files =
        [
            .. Regex
                .Matches(page, "(?:src|href)=\"([^\":#]+\\.(?:js|css)[^\"]*)\"")
                .Select(link => link.Groups[1].Value),
        ];
        Assert.NotEmpty(files);
        foreach (string file in files)
        {
            Assert.NotEmpty(await demo.Http.GetStringAsync(file));
        }

        Assert.Equal(0, await demo.TerminateAsync());
    }

    private static async Task DotnetAsync(TemporaryDirectory home, params string[] arguments)
    {
        ProcessResult result = await ChildProcess.RunAsync(
            new("dotnet", arguments) { WorkingDirectory = home.Root },
            timeout: TimeSpan.FromMinutes(4)
        );
        Assert.True(result.ExitCode == 0, result.Output + result.Error);
    }
}
