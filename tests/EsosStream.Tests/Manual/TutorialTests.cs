using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Testing;
using static EsosStream.Tests.Manual.Examples;

namespace EsosStream.Tests.Manual;

public class TutorialTests
{
    private const string Page = "tutorial.md";

    [Fact]
    public async Task The_tutorial_leads_from_the_spreadsheet_to_an_alert()
    {
        using TemporaryDirectory home = new();
        Directory.CreateSymbolicLink(home.PathOf("examples"), Repository.PathOf("examples"));
        Queue<string> commands = new(Blocks(Page, "sh"));
        Queue<string> quotes = new(Blocks(Page, "text"));
        Task<string> RunNextAsync(EsosProcess? service = null) =>
            ChildProcess.OutputAsync(Shell(commands.Dequeue(), home.Root, service));

        await RunNextAsync();
        Assert.Contains(
            "until: Back in service",
            File.ReadAllText(home.PathOf("fleets.yaml")),
            StringComparison.Ordinal
        );
        home.Write("fleets.yaml", Blocks(Page, "yaml").Single());

        string fit = await RunNextAsync();
        AssertQuoted(quotes.Dequeue(), fit);
        Assert.Matches(@"typical system: Dockside", fit);
        Assert.True(File.Exists(home.PathOf("report.html")));

        ProcessStartInfo serve = EsosProcess.Command(commands.Dequeue().Trim().Split(' ')[1..]);
        serve.WorkingDirectory = home.Root;
        await using EsosProcess service = await EsosProcess.StartAsync(serve);
        await RunNextAsync(service);
        JsonElement estimates = await Wait.ForAsync(
            () => service.GetAsync("fleets/pump-stations/estimates"),
            report => report.GetProperty("verdicts").ToString().Contains("Yes: while", StringComparison.Ordinal),
            "the verdict"
        );
        JsonElement ratio = estimates.GetProperty("effects").GetProperty("loadSharing");
        Assert.InRange(4, ratio.GetProperty("lower").GetDouble(), ratio.GetProperty("upper").GetDouble());

        await RunNextAsync(service);
        JsonElement[] alerts = await AlertsAsync(service, count: 2);
        Assert.Equal(["RedundancyLost", "SystemAtRisk"], alerts.Select(Name).Order());
        AssertQuoted(
            quotes.Dequeue(),
            alerts.Single(alert => Name(alert) == "SystemAtRisk").GetProperty("summary").ToString()
        );

        await RunNextAsync(service);
        await AlertsAsync(service, count: 0);
        Assert.All((await service.GetAsync("alerts?history=true")).GetProperty("items").EnumerateArray(), alert =>
            Assert.Equal("Dockside", alert.GetProperty("system").GetString())
        );
        Assert.Empty(commands);
        Assert.Empty(quotes);
        Assert.Equal(0, await service.TerminateAsync());
    }

    private static string? Name(JsonElement alert) => alert.GetProperty("alert").GetString();

    private static Task<JsonElement[]> AlertsAsync(EsosProcess service, int count) =>
        Wait.ForAsync<JsonElement[]>(
            async () => [.. (await service.GetAsync("alerts")).GetProperty("items").EnumerateArray()],
            alerts => alerts.Length == count,
            $"{count} firing alerts"
        );

    // The words must be the same. The figures may move a little as the method improves.
    private static void AssertQuoted(string quote, string output)
    {
        const string figure = @"\d+(?:\.\d+)?";
        string pattern = string.Join(
            $"({figure})",
            Regex.Split(quote.ReplaceLineEndings(" ").Trim(), figure).Select(Regex.Escape)
        );
        Match found = Regex.Match(Regex.Replace(output, @"\s+", " "), pattern);
        Assert.True(found.Success, $"The tutorial quotes:\n{quote}but the output is:\n{output}");
        Assert.All(Regex.Matches(quote, figure).Zip(found.Groups.Values.Skip(1)), pair =>
            Assert.InRange(Number(pair.Second) / Number(pair.First), 0.8, 1.25)
        );

        static double Number(Group text) => double.Parse(text.Value, CultureInfo.InvariantCulture);
    }
}
