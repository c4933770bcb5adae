using EsosStream.Testing;

namespace EsosStream.Browser.Tests;

public sealed class SiteTests(Chromium chromium)
{
    private const string Fleets = """
        fleets:
          - {name: ups, components: [m], clock: event, since: 2026-01-01, systems: [a, b, c], baseline: {family: exponential, rate: 0.002}, alerts: {settle: 0}}
        sites:
          - {name: "<b>hall", needs: [c, {any: [a, b]}]}
        """;

    [Fact]
    public async Task The_console_opens_on_the_sites_and_draws_one_at_any_width()
    {
        using TemporaryDirectory directory = new();
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            directory.Write("fleets.yaml", Fleets),
            "--database",
            await Servers.NewDatabaseAsync()
        );
        await service.ReadinessAsync("ready");
        await service.PostEventsAsync(Plant.Event("ups", "a", "failed", 100, "m"));

        foreach (int width in (int[])[1440, 360])
        {
            await using Tab tab = await chromium.OpenAsync(service.Address, width);
            await Expect(tab.Page.Locator("h2").First).ToHaveTextAsync("Sites");
            await tab.Rows("Sites").GetByRole(AriaRole.Link, new() { Name = "<b>hall" }).ClickAsync();
            await Expect(tab.Section("Block diagram").Locator("svg")).ToContainTextAsync("down");
            await Expect(tab.Rows("Likeliest ways to fall")).ToHaveCountAsync(2);
            await Expect(tab.Section("Alerts")).ToContainTextAsync("is without ups/a");

            await tab.PressAsync("Members", "ups/b out");
            await Expect(tab.Section("Members")).ToContainTextAsync("The site would be down");
            await tab.AssertAccessibleAsync();
            await tab.AssertNoFaultAsync();
        }
    }
}
