using System.Text;
using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Browser.Tests;

public sealed class ViewTests(Chromium chromium, ServedPlant plant) : IClassFixture<ServedPlant>
{
    private const string Systems = "Systems by risk";

    [Fact]
    public async Task The_overview_shows_what_is_at_risk_and_why()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address());

        // Degraded: line-2, five stations and the sign.
        await Expect(tab.Title).ToHaveTextAsync("1 system down, 7 degraded");
        await Expect(tab.Rows(Systems).First).ToContainTextAsync(new Regex("line-1.*Down.*tank-1 and tank-2 out"));
        await Expect(tab.Section("Alerts").Locator("li", new() { HasText = "System down" }))
            .ToContainTextAsync(new Regex("Critical.*line-1"));

        // Mantel-Haenszel: tank-2's failure with one out weighs 800/900, and the two with none out 100/900 each.
        await Expect(tab.Section("tanks").Locator(".ratios li").First).ToHaveTextAsync("Raw×4.0");
        await Expect(tab.Section("Feed health")).ToContainTextAsync("Events rejected1");
        await Expect(tab.Section("Rejected events")).ToContainTextAsync("<i>tank-9</i>");
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task The_report_of_a_chosen_period_prints_on_one_page()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/report"));
        await tab.Page.GetByLabel("From", new() { Exact = true }).FillAsync("2026-01-01");
        await tab.Page.GetByLabel("To the start of").FillAsync("2026-02-01");
        await tab.Page.GetByRole(AriaRole.Button, new() { Name = "Show" }).ClickAsync();

        // line-1 went down after 200 of its 400 hours.
        await Expect(tab.Title).ToHaveTextAsync("Report from 2026-01-01 to 2026-02-01");
        await Expect(tab.Rows("The worst systems").First).ToContainTextAsync("tanks/line-150.000%");
        await Expect(tab.Section("What needs attention next").Locator("li").First)
            .ToContainTextAsync("line-1. It is down");
        await tab.AssertAccessibleAsync();
        byte[] printed = await tab.Page.PdfAsync(
            new()
            {
                Format = "A4",
                Margin = new()
                {
                    Top = "1cm",
                    Bottom = "1cm",
                    Left = "1cm",
                    Right = "1cm",
                },
            }
        );
        Assert.Single(Regex.Matches(Encoding.Latin1.GetString(printed), @"/Type /Page\b"));
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task Paging_gives_every_system_of_every_fleet_once_by_falling_risk()
    {
        // A fit between two pages would change the order.
        await Task.WhenAll(((string[])["tanks", "pumps", "racks", "signs"]).Select(plant.Service.AnalysedAsync));
        await using Tab tab = await chromium.OpenAsync(plant.Address());
        List<string> names = [];
        List<string> risks = [];
        foreach (string page in new[] { "1 to 10", "11 to 20", "21 to 30", "31 to 40", "41 to 42" })
        {
            await Expect(tab.Section(Systems)).ToContainTextAsync($"{page} of 42");
            names.AddRange(await tab.Rows(Systems).GetByRole(AriaRole.Link).AllTextContentsAsync());
            risks.AddRange(await tab.Rows(Systems).Locator(".risk strong").AllTextContentsAsync());
            await tab.Section(Systems).GetByRole(AriaRole.Button, new() { Name = "Next" }).PressAsync("Enter");
        }

        Assert.Equal(4 + 25 + 12 + 1, names.Distinct().Count());
        Assert.Equal("line-4", names[^1]);
        double[] chances = [.. risks.Select(risk => double.Parse(risk.Trim('<', '>', '%'), provider: null))];
        Assert.True(chances.Distinct().Count() > 3);
        Assert.Equal(chances.OrderDescending(), chances);

        await tab.Page.GetByLabel("Find a system").FillAsync("station-1");
        await tab.Page.GetByLabel("State", new() { Exact = true }).SelectOptionAsync("degraded");
        await Expect(tab.Rows(Systems).GetByRole(AriaRole.Link)).ToHaveTextAsync(["station-10", "station-15"]);
    }

    [Fact]
    public async Task A_fleet_that_does_not_answer_is_named_and_hides_no_other()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address());
        await tab.Page.RouteAsync("**/fleets/tanks/systems?*", route => route.AbortAsync());

        await Expect(tab.Section(Systems)).ToContainTextAsync("The systems of tanks are missing.");
        await Expect(tab.Rows(Systems)).ToHaveCountAsync(10);
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task The_fleet_view_shows_both_estimates_and_the_counts_behind_them()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/tanks"));

        // 1/800 exceeds 0/100, so both levels pool to 1/900.
        await Expect(tab.Section("tank-1").Locator("svg")).ToContainTextAsync("failures per 1,000 hours");
        await Expect(tab.Estimates("tank-1").Nth(0).Locator("td:not(:nth-child(4))"))
            .ToHaveTextAsync(["tank-1", "none out", "1.11", "1.25", "1", "800"]);
        await Expect(tab.Estimates("tank-1").Nth(1).Locator("td:not(:nth-child(4))"))
            .ToHaveTextAsync(["tank-1", "1 out", "1.11", "0", "0", "100"]);
        await Expect(tab.Section("What the tests say")).ToContainTextAsync("Does load sharing matter?");
        await Expect(tab.Page.Locator(".heading")).ToContainTextAsync("2026-01-17 17:00:00 (Europe/Berlin)");
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task The_system_view_shows_the_outlook_and_what_was_not_counted()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/tanks/systems/line-2"));

        // With tank-2 out only tank-1 has a rate above 0, 1/900, and 1 - exp(-72/900) = 7.7%.
        await Expect(tab.Section("Chance of going down")).ToContainTextAsync("At the estimates7.7%");
        await Expect(tab.Section("Chance of going down").Locator("svg")).ToContainTextAsync("alert horizon");
        await Expect(tab.Rows("What each repair would buy")).ToContainTextAsync(["tank-2", "Nothing"]);
        await Expect(tab.Section("Timeline").Locator("svg")).ToContainTextAsync("tank-3");

        await tab.Page.GotoAsync(plant.Address("#/fleets/tanks/systems/line-1").AbsoluteUri);
        await tab.PressAsync("Events", "Not counted (1)");
        await Expect(tab.Rows("Events"))
            .ToHaveTextAsync([new Regex("2026-01-07 07:00:00tank-1 failed.*Not counted.*already")]);
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task A_wide_fleet_without_failures_can_be_searched_and_claims_no_knowledge()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/racks"));

        await Expect(tab.Page.GetByText("No system has yet run with 1 or more out")).ToBeVisibleAsync();
        await tab.Page.GetByLabel("Find a component").FillAsync("disk-64");
        await Expect(tab.Page.Locator(".component h3")).ToHaveTextAsync(["disk-64"]);
        await Expect(tab.Rows(Systems).First).ToContainTextAsync("on thin data");
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task Markup_in_names_stays_text()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/signs"));
        await Expect(tab.Section(Plant.MarkupComponent)).ToBeVisibleAsync();

        await tab.Rows(Systems).GetByRole(AriaRole.Link).ClickAsync();
        await Expect(tab.Title).ToHaveTextAsync($"{Plant.MarkupSystem} Degraded");
        ILocator lanes = tab.Section("Timeline").Locator("svg");
        await Expect(lanes).ToContainTextAsync(Plant.MarkupComponent);

        // The middle lane of three, above the axis and its slider, is the component's. It is out for the second half.
        await lanes.ScrollIntoViewIfNeededAsync();
        LocatorBoundingBoxResult box = (await lanes.BoundingBoxAsync())!;
        await tab.Page.Mouse.MoveAsync(box.X + (0.8f * box.Width), box.Y + (0.35f * box.Height));
        await Expect(tab.Page.Locator(".tip strong")).ToHaveTextAsync($"{Plant.MarkupComponent}: out");
        await Expect(tab.Page.Locator("main img, main b, main script")).ToHaveCountAsync(0);
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task Empty_and_missing_things_say_what_to_do()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/unused"));
        await Expect(tab.Section(Systems)).ToContainTextAsync("A system appears with its first event");
        await tab.LoadedAsync();
        await tab.AssertNoFaultAsync();

        foreach (
            (string page, string text) in new[]
            {
                ("#/fleets/tanks/systems/line-9", "This fleet has no such system"),
                ("#/fleets/boilers", "No such page"),
                ("#/fleets/tanks/systems/line-4", "The system is stopped"),
                ("#/fleets/%", "No such page"),
            }
        )
        {
            // An answer can arrive after the address has changed and before the console is told so.
            await tab.Page.EvaluateAsync("page => { location.hash = page; dispatchEvent(new Event('redraw')); }", page);
            await Expect(tab.Page.GetByText(text, new() { Exact = true })).ToBeVisibleAsync();
            await tab.AssertNoFaultAsync();
        }
    }

    [Theory]
    [InlineData(1440, ColorScheme.Light)]
    [InlineData(360, ColorScheme.Dark)]
    public async Task Every_view_passes_the_accessibility_check(int width, ColorScheme colours)
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address(), width, colours);
        foreach (
            (string page, string title) in new[]
            {
                ("#/", "1 system down"),
                ("#/fleets/tanks", "tanks"),
                ("#/fleets/tanks/systems/line-2", "line-2"),
            }
        )
        {
            await tab.Page.EvaluateAsync("page => location.hash = page", page);
            await Expect(tab.Title).ToContainTextAsync(title);
            await tab.LoadedAsync();
            await Expect(tab.Page.Locator("html"))
                .ToHaveAttributeAsync("data-theme", colours == ColorScheme.Dark ? "dark" : "light");
            await tab.AssertAccessibleAsync();
        }
    }
}
