using EsosStream.Testing;

namespace EsosStream.Browser.Tests;

public sealed class ReportTests(Chromium chromium) : IDisposable
{
    private const string Simulated = """
        fleets:
          - name: tanks
            components: [tank-1, tank-2, tank-3]
            failsAt: 2
            multipliers: {tank-1: [0.001, 0.002], tank-2: [0.002, 0.004], tank-3: [0.001, 0.006]}
        """;

    private readonly TemporaryDirectory directory = new();

    [Fact]
    public async Task The_fit_report_is_the_fleet_view_in_one_file()
    {
        await using Tab tab = await ReportAsync(
            "fit",
            Log(Plant.Tanks),
            "--fleets",
            directory.Write("fleets.yaml", Plant.Fleets),
            "--fleet",
            "tanks",
            "--history",
            "--replicates",
            "500"
        );

        // tank-2 fails once in 800 hours with none out, and once in the 100 hours after tank-1.
        await Expect(tab.Estimates("tank-2").Locator("td:nth-child(3)")).ToHaveTextAsync(["1.25", "10"]);
        await Expect(tab.Section("tank-2").Locator("svg")).ToContainTextAsync("failures per 1,000 hours");
        await Expect(tab.Rows("Systems by risk").Locator("td:first-child"))
            .ToHaveTextAsync(["line-2", "line-3", "line-1", "line-4"]);
        await Expect(tab.Rows("Estimates by history").Filter(new() { HasText = "tank-2tank-1" }))
            .ToContainTextAsync("10 failures per 1,000 hours");
        await tab.Page.GetByText("The figures behind the answers").ClickAsync();
        await tab.AssertAccessibleAsync();
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task Markup_in_names_cannot_leave_the_reports_data()
    {
        await using Tab tab = await ReportAsync(
            "fit",
            Log(Plant.Signs),
            "--fleets",
            directory.Write("fleets.yaml", Plant.Fleets),
            "--fleet",
            "signs",
            "--replicates",
            "500"
        );

        await Expect(tab.Rows("Systems by risk").Locator("td").First).ToHaveTextAsync(Plant.MarkupSystem);
        await Expect(tab.Section(Plant.MarkupComponent)).ToBeVisibleAsync();
        await Expect(tab.Page.Locator("img, b")).ToHaveCountAsync(0);
        await tab.AssertNoFaultAsync();
    }

    [Theory]
    [InlineData("estimates", true, 6, "true value")]
    [InlineData("null", true, 1, "95%")]
    [InlineData("power", true, 1, "target")]
    [InlineData("power", false, 2, "50 systems")]
    [InlineData("paper", false, 7, "true value")]
    public async Task Each_study_draws_its_plots(string study, bool ownFleet, int plots, string label)
    {
        string[] design = ownFleet ? ["--fleets", directory.Write("fleets.yaml", Simulated), "--systems", "25"] : [];
        await using Tab tab = await ReportAsync(["study", study, .. design, "--replicates", "100"]);

        await Expect(tab.Page.Locator(".chart svg")).ToHaveCountAsync(plots);
        await Expect(tab.Page.Locator(".chart svg").First).ToContainTextAsync(label);
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task The_backtest_report_draws_calibration_and_thresholds()
    {
        await using Tab tab = await ReportAsync(
            "backtest",
            Log(Plant.Tanks),
            "--fleets",
            directory.Write("fleets.yaml", Plant.Fleets),
            "--fleet",
            "tanks"
        );

        // Only line-1 goes down, and the log is 400 hours long.
        await Expect(tab.Page.GetByText("4 systems over 16.7 days, looking 72 h ahead")).ToBeVisibleAsync();
        await Expect(tab.Section("The replay").Locator("strong").First).ToHaveTextAsync("1");
        await Expect(tab.Section("Did outages come as often as forecast?").Locator("svg"))
            .ToContainTextAsync("Perfect");
        await Expect(tab.Rows("What would each threshold have done?").Filter(new() { HasText = "Warning" }))
            .ToContainTextAsync("5%");
        await Expect(tab.Section("Data quality")).ToContainTextAsync("Nothing found");
        await tab.AssertAccessibleAsync();
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task A_forgotten_report_name_does_not_overwrite_a_log()
    {
        string log = Log(Plant.Tanks);

        ProcessResult result = await EsosProcess.RunAsync("fit", "--report", log, log);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("must end in .html", result.Error, StringComparison.Ordinal);
        Assert.Equal(Plant.Tanks, await File.ReadAllLinesAsync(log));
    }

    public void Dispose() => directory.Dispose();

    private string Log(string[] events) => directory.Write("events.jsonl", string.Join('\n', events));

    private async Task<Tab> ReportAsync(params string[] command)
    {
        string report = directory.PathOf("report.html");
        ProcessResult result = await EsosProcess.RunAsync([.. command, "--report", report]);
        Assert.True(result.ExitCode == 0, result.Error);
        return await chromium.OpenAsync(new Uri(report));
    }
}
