using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Browser.Tests;

public sealed class StandbyTests(Chromium chromium) : IDisposable
{
    private const string Fleets = """
        fleets:
          - name: stations
            components: [p1, p2, p3, p4]
            failsAt: 3
            duty: 1
            turns: order
            clock: event
            since: 2026-01-01
            systems: [{name: works, tags: {p1: "<b>W-1</b>"}}, {name: mill, components: 2}]
        """;

    private readonly TemporaryDirectory directory = new();

    public void Dispose() => directory.Dispose();

    [Fact]
    public async Task The_console_says_which_components_run_and_why_at_any_width()
    {
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            directory.Write("fleets.yaml", Fleets),
            "--database",
            await Servers.NewDatabaseAsync()
        );
        await service.ReadinessAsync("ready");
        await service.PostEventsAsync(
            Plant.Event("stations", "works", "removed", 100, "p1"),
            Plant.Event("stations", "works", "failed", 100.01, "p2"),
            Plant.Event("stations", null, "heartbeat", 400)
        );

        foreach (int width in (int[])[1440, 360])
        {
            await using Tab tab = await chromium.OpenAsync(new(service.Address, "#/fleets/stations"), width);
            await Expect(tab.Section("Failure to start")).ToContainTextAsync("That is 1 of 2 calls.");
            ILocator mill = tab.Rows("Systems by risk").Filter(new() { HasText = "mill" });
            await Expect(mill.GetByText("p2 on standby").Filter(new() { Visible = true })).ToHaveCountAsync(1);
            await tab.AssertAccessibleAsync();

            await tab.Rows("Systems by risk").GetByRole(AriaRole.Link, new() { Name = "works" }).ClickAsync();
            await Expect(tab.Section("Components").Locator("li"))
                .ToHaveTextAsync([
                    new Regex("p1OutTag <b>W-1</b>It was taken out of service. Out since"),
                    new Regex("p2OutIt failed to start"),
                    new Regex("p3Running"),
                    new Regex("p4Standing by"),
                ]);
            await Expect(tab.Section("What if").GetByRole(AriaRole.Button).First).ToHaveTextAsync("<b>W-1</b> out");
            await Expect(tab.Section("Timeline").Locator("svg")).ToContainTextAsync("<b>W-1</b>");
            await Expect(tab.Section("Events")).ToContainTextAsync("<b>W-1</b> removed");
            await tab.AssertAccessibleAsync();
            await tab.AssertNoFaultAsync();
        }

        await using Tab small = await chromium.OpenAsync(new(service.Address, "#/fleets/stations/systems/mill"));
        var user = new User(small);
        await user.PressAsync(small.Section("Events"), "Record an event");
        await Expect(user.Dialog.GetByLabel("Component").Locator("option")).ToHaveTextAsync(["p1", "p2"]);
        await user.ChooseAsync("What", "idled");
        await user.TypeAsync("Your name", "Ann");
        await user.FinishAsync("Save");
        await Expect(small.Section("Events")).ToContainTextAsync("p1 idled");
    }

    [Fact]
    public async Task The_report_on_several_fleets_begins_with_their_ranking()
    {
        string report = directory.PathOf("report.html");
        await EsosProcess.RunAsync(
            "fit",
            Repository.PathOf("examples/utility/trips.csv"),
            "--fleets",
            Repository.PathOf("examples/utility/fleets.yaml"),
            "--replicates=100",
            "--report",
            report
        );

        await using Tab tab = await chromium.OpenAsync(new Uri(report));

        await Expect(tab.Rows("What matters most")).ToHaveCountAsync(10);
        await Expect(tab.Rows("What matters most").First).ToContainTextAsync("Harbourstations, consequence 3");
        await tab.AssertNoFaultAsync();
    }
}
