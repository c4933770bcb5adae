using System.Text.RegularExpressions;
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
    public async Task Without_effects_the_papers_ratio_is_the_one_in_the_verdict()
    {
        // With none out each has 40 hours, and a and b fail once. With others out a has 30 hours, b 10 and c 60, and
        // b and c fail once. Mantel-Haenszel: (40/50 + 40/100) / (30/70 + 10/50) = 1.91.
        string[] events =
        [
            Plant.Event("fans", "one", "started", 0),
            Plant.Event("fans", "one", "failed", 10, "a"),
            Plant.Event("fans", "one", "failed", 20, "b"),
            Plant.Event("fans", "one", "failed", 40, "c"),
            Plant.Event("fans", "two", "started", 0),
            Plant.Event("fans", "two", "failed", 30, "b"),
            Plant.Event("fans", null, "heartbeat", 60),
        ];
        await using Tab tab = await FitAsync(
            Log(events),
            "{name: fans, components: [a, b, c], clock: event, effects: none}"
        );

        await Expect(tab.Page.Locator(".cause h3")).ToHaveTextAsync(["Load sharing"]);
        await Expect(tab.Section("Load sharing").Locator(".lead strong")).ToHaveTextAsync("×1.9");
        await Expect(tab.Section("What the tests say")).ToContainTextAsync("fail 1.9 times as often");
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task A_log_in_elapsed_time_shows_its_bad_system_and_its_bad_period()
    {
        // For 1,000 hours, each of ten systems has a failure every 100, and the first every 10. Then few fail, though the
        // log goes on.
        IEnumerable<string> Failures(int system, int every) =>
            Enumerable
                .Range(0, 1000 / every)
                .Select(turn => (Part: turn % 2 == 0 ? "a" : "b", At: (turn * every) + (0.09 * every * system)))
                .Select(one => $"s{system},failed,{one.Part},{one.At}\ns{system},replaced,{one.Part},{one.At + 2}");
        string[] rows = [.. Enumerable.Range(1, 10).SelectMany(system => Failures(system, system == 1 ? 10 : 100))];
        IEnumerable<string> later = Enumerable
            .Range(3, 6)
            .Select(system =>
                $"s{system},failed,a,{700 + (150 * system)}\ns{system},replaced,a,{702 + (150 * system)}"
            );
        string log = directory.Write(
            "log.csv",
            string.Join('\n', ["system,type,component,time", .. rows, .. later, "s2,stopped,,2000"])
        );

        await using Tab tab = await FitAsync(
            log,
            "{name: pairs, components: [a, b], effects: [systems, date, wear, together]}"
        );

        await Expect(tab.Section("Unlike systems").Locator("li").First).ToContainTextAsync("s1100 failures");
        await Expect(tab.Section("Date")).ToContainTextAsync(new Regex(@"Found×0\.[0-2].*days from the start"));
        await Expect(tab.Section("Failing together")).ToContainTextAsync("Not foundNo failure came with another.");

        // 100 failures of 2 hours each in 2,000 hours up.
        await Expect(tab.Rows("Systems by risk").Filter(new() { HasText = "100 failures" }))
            .ToContainTextAsync(new Regex("^s1×.*0 outages8.33 days degraded.*20 h between failures"));
        await tab.AssertAccessibleAsync();
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task Many_levels_lead_with_the_step_and_show_one_component_at_a_time()
    {
        string[] disks = [.. Enumerable.Range(1, 20).Select(disk => $"disk-{disk}")];
        string hazards = string.Join(", ", Enumerable.Range(0, 8).Select(level => $"{1 << level}e-5"));
        string doubling = string.Join(", ", disks.Select(disk => $"{disk}: [{hazards}]"));
        string racks =
            $"{{name: racks, components: [{string.Join(", ", disks)}], failsAt: 8, multipliers: {{{doubling}}}}}";
        ProcessResult simulated = await EsosProcess.RunAsync(
            "simulate",
            "--fleets",
            FleetFile(racks),
            "--systems",
            "200"
        );

        await using Tab tab = await FitAsync(Log([simulated.Output]), racks);

        await Expect(tab.Section("Load sharing").Locator(".lead"))
            .ToHaveTextAsync(new Regex(@"^×(1\.9|2\.[01]) .*for each component"));
        await Expect(tab.Estimates("")).ToHaveCountAsync(8);
        await Expect(tab.Page.Locator(".component h3")).ToHaveTextAsync(["All, pooled"]);
        await tab.Page.GetByLabel("Find a component").FillAsync("disk-20");
        await Expect(tab.Estimates("disk-20")).ToHaveCountAsync(8);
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

    private string FleetFile(string fleet) => directory.Write("fleets.yaml", $"fleets: [{fleet}]");

    private Task<Tab> FitAsync(string log, string fleet) =>
        ReportAsync("fit", log, "--fleets", FleetFile(fleet), "--replicates", "100");

    private async Task<Tab> ReportAsync(params string[] command)
    {
        string report = directory.PathOf("report.html");
        ProcessResult result = await EsosProcess.RunAsync([.. command, "--report", report]);
        Assert.True(result.ExitCode == 0, result.Error);
        return await chromium.OpenAsync(new Uri(report));
    }
}
