using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace EsosStream.Browser.Tests;

/// <summary>How the console shows effects. Where the figures matter, they are put into the service's answers.</summary>
public sealed class EffectsTests(Chromium chromium, ServedPlant plant) : IClassFixture<ServedPlant>
{
    private const string Why = "Why does this fleet fail?";
    private const string Estimates = "**/fleets/tanks/estimates";

    private const string Effects = """
        {
          "loadSharing": {"ratio": 2, "lower": 1.5, "upper": 3, "raw": 4},
          "systems": {"spread": 0.693, "lower": 0.5, "upper": 1, "explains": 1.6, "worst": [
            {"system": "line-2", "factor": {"ratio": 4.2, "lower": 3, "upper": 6}, "failures": 86, "expected": 19}]},
          "date": {"ratio": 1.5, "lower": 1.3, "upper": 1.8, "explains": 1, "curve": [
            {"from": "2026-01-01T00:00:00Z", "to": "2026-01-09T00:00:00Z", "ratio": 0.5, "lower": 0.3, "upper": 0.7},
            {"from": "2026-01-09T00:00:00Z", "to": "2026-01-17T00:00:00Z", "ratio": 1.5, "lower": 1.3, "upper": 1.8}]},
          "wear": {"ratio": 1.02, "lower": 0.8, "upper": 1.3, "explains": 1, "curve": [
            {"from": 0, "to": 120, "ratio": 0.99, "lower": 0.9, "upper": 1.1},
            {"from": 120, "to": 240, "ratio": 1.01, "lower": 0.9, "upper": 1.1}]},
          "together": {"failures": 31, "probability": 0.08, "lower": 0.05, "upper": 0.11, "explains": 1.2},
          "conditions": [
            {"name": "heat", "kind": "reading", "ratio": 1, "lower": 0.8, "upper": 1.3, "lead": null, "components": [], "curve": []},
            {"name": "flow", "kind": "reading", "ratio": 6, "lower": 4, "upper": 9, "lead": 144, "worstIsLow": true,
             "components": ["tank-1"], "curve": [
              {"from": 0, "to": 72, "ratio": 6, "lower": 4, "upper": 9},
              {"from": 72, "to": 144, "ratio": 2, "lower": 1.2, "upper": 3}]}],
          "attributes": [
            {"name": "site", "value": "<b>coast</b>", "ratio": 2.1, "lower": 1.6, "upper": 2.7},
            {"name": "kw", "per": 10, "ratio": 1.05, "lower": 0.9, "upper": 1.2}]
        }
        """;

    [Theory]
    [InlineData(1440, ColorScheme.Light)]
    [InlineData(360, ColorScheme.Dark)]
    public async Task The_fleet_view_pictures_each_cause_and_links_the_worst_systems(int width, ColorScheme colours)
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/tanks"), width, colours);
        await AmendAsync(tab, Estimates, report => report["effects"] = JsonNode.Parse(Effects));

        await Expect(Bars(tab, "Load sharing")).ToHaveTextAsync(["Raw×4.0", "All else equal×2.01.5 to 3.0"]);
        await Expect(Bars(tab, "Unlike systems")).ToHaveTextAsync(["line-286 failures, 19 expected×4.23.0 to 6.0"]);
        await Expect(tab.Section("Unlike systems"))
            .ToContainTextAsync(new Regex("Found×2.0 .*inflates the raw ratio ×1.6"));
        await Expect(tab.Section("Date").Locator(".chart"))
            .ToHaveAccessibleNameAsync(
                "Hazard by date, against its mean: ×0.50 at first and ×1.5 at 2026-01-17 01:00:00"
            );
        await Expect(tab.Section("Age")).ToContainTextAsync(new Regex("Not foundNo age stands out.*days of age"));
        await Expect(tab.Section("Failing together"))
            .ToContainTextAsync(new Regex(@"Found8% .*\(5% to 11%\).*31 failures"));
        await Expect(Bars(tab, "Attributes"))
            .ToHaveTextAsync(["site: <b>coast</b>×2.11.6 to 2.7", "kwfor each 10 more×1.050.90 to 1.20"]);

        await Expect(tab.Section("flow"))
            .ToContainTextAsync(
                new Regex(@"×6.0 ?the usual hazard when it is in its lowest.*6 days ahead, for tank-1.*days ahead")
            );
        await Expect(tab.Section("Which signals tell of failure?"))
            .ToContainTextAsync("left out of the forecasts: heat.");

        // The scale runs from 1/1.25 to 4 × 1.25, so on logarithms 2 is its middle.
        ILocator bar = Bars(tab, "Load sharing").Last.Locator(".ratio-bar");
        Assert.Equal(await MiddleAsync(bar), await MiddleAsync(bar.Locator(".point")), tolerance: 1);
        await tab.LoadedAsync();
        await tab.AssertAccessibleAsync();
        await tab.AssertNoFaultAsync();

        await tab.Section(Why).GetByRole(AriaRole.Link).ClickAsync();
        await Expect(tab.Title).ToHaveTextAsync("line-2 Degraded");
    }

    [Fact]
    public async Task A_card_shows_the_ratio_that_the_verdict_on_its_page_quotes()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address());
        ILocator onCard = tab.Section("tanks").Locator(".lead strong");
        await Expect(onCard).ToHaveTextAsync(new Regex(@"^×\d"));
        string ratio = await onCard.InnerTextAsync();

        await tab.Section("tanks").GetByRole(AriaRole.Link).ClickAsync();

        await Expect(tab.Section("Load sharing").Locator(".lead strong")).ToHaveTextAsync(ratio);
        await Expect(tab.Section("What the tests say")).ToContainTextAsync($"fail {ratio[1..]} times as often");
        await Expect(tab.Section("Load sharing").Locator(".badge")).ToHaveTextAsync("Not found");
    }

    [Fact]
    public async Task A_card_names_the_other_causes_and_claims_nothing_before_the_analysis()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address());
        await AmendAsync(tab, Estimates, report => report["effects"] = JsonNode.Parse(Effects));
        await Expect(tab.Section("tanks"))
            .ToContainTextAsync("found: unlike systems, failing together, date and attributes");

        await AmendAsync(tab, Estimates, report => (report["effects"], report["verdicts"]) = (null, new JsonArray()));

        await Expect(tab.Section("tanks")).ToContainTextAsync("Not analysed yet");
        await tab.Section("tanks").GetByRole(AriaRole.Link).ClickAsync();
        await Expect(tab.Section(Why)).ToContainTextAsync("Not analysed yet");
        await Expect(tab.Estimates("tank-1")).ToHaveCountAsync(2);
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task Lists_and_a_systems_page_show_its_factor_and_record()
    {
        static void Describe(JsonNode system)
        {
            system["factor"] = JsonNode.Parse("""{"ratio": 4.2, "lower": 3, "upper": 6}""");
            system["risk"]!["drivers"] = JsonNode.Parse(
                """[{"name": "flow", "ratio": 3, "summary": "the flow is low"}]"""
            );
            system["record"] = JsonNode.Parse(
                """{"failures": 86, "outages": 1, "timeDegraded": 240, "timeDown": 3, "meanTimeBetweenFailures": 50}"""
            );
        }

        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/tanks"));
        await AmendAsync(tab, "**/fleets/tanks/systems?*", page => Describe(page["items"]![1]!));
        ILocator row = tab.Rows("Systems by risk").Nth(1);
        await Expect(row).ToContainTextAsync(new Regex(@"^line-2.*×4.2 \(3.0 to 6.0\)86 failures, 1 outage$"));
        await tab.AssertNoFaultAsync();

        await AmendAsync(tab, "**/fleets/tanks/systems/line-2?*", Describe);
        await row.GetByRole(AriaRole.Link).ClickAsync();

        await Expect(tab.Section("Record").Locator("dd strong"))
            .ToHaveTextAsync(["×4.2", "86", "1", "10 days", "3 h", "50 h", "unknown"]);
        await Expect(tab.Section("What drives its risk").Locator("li"))
            .ToHaveTextAsync("×3.0 the typical hazard, because the flow is low.");
        await Expect(tab.Section("Alerts")).ToContainTextAsync("Now the flow is low, and tank-2 is out");
        await tab.AssertNoFaultAsync();
    }

    private static ILocator Bars(Tab tab, string cause) => tab.Section(cause).Locator(".ratios li:has(.ratio-bar)");

    private static Task<double> MiddleAsync(ILocator element) =>
        element.EvaluateAsync<double>("it => (it.getBoundingClientRect().left + it.getBoundingClientRect().right) / 2");

    /// <summary>Changes the service's answers from the next poll on. The latest amendment stands.</summary>
    private async Task AmendAsync(Tab tab, string addresses, Action<JsonNode> amend) =>
        await tab.Page.RouteAsync(addresses, async route =>
        {
            JsonNode answer = JsonNode.Parse(await plant.Service.Http.GetStringAsync(route.Request.Url))!;
            amend(answer);
            await route.FulfillAsync(new() { ContentType = "application/json", Body = answer.ToJsonString() });
        });
}
