using System.Net.Http.Headers;
using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Browser.Tests;

public sealed class LiveTests(Chromium chromium)
{
    private const string Systems = "Systems by risk";

    [Fact]
    public async Task An_event_shows_without_disturbing_the_reader_and_so_does_an_outage()
    {
        await using ServedPlant plant = new();
        await plant.StartAsync();
        await using Tab tab = await chromium.OpenAsync(plant.Address());
        await Expect(tab.Title).ToHaveTextAsync("Waiting for the first event");

        await plant.Service.PostEventsAsync(Plant.Tanks);
        await Expect(tab.Title).ToHaveTextAsync("1 system down, 1 degraded");
        ILocator search = tab.Page.GetByLabel("Find a system");
        await search.PressSequentiallyAsync("line-3");
        await Expect(tab.Rows(Systems)).ToHaveCountAsync(1);
        await Expect(tab.Rows(Systems)).ToContainTextAsync("Healthy");
        await tab.LoadedAsync();
        await tab.Page.EvaluateAsync("scrollTo(0, 20)");

        await plant.Service.PostEventsAsync(Plant.Event("tanks", "line-3", "failed", 400, "tank-3"));
        await Expect(tab.Rows(Systems)).ToContainTextAsync("tank-3 out");
        await Expect(tab.Title).ToHaveTextAsync("1 system down, 2 degraded");
        await Expect(search).ToBeFocusedAsync();
        await Expect(search).ToHaveValueAsync("line-3");
        Assert.Equal(20, await tab.Page.EvaluateAsync<int>("scrollY"));

        await plant.Service.KillAsync();
        await Expect(tab.Page.GetByRole(AriaRole.Status))
            .ToContainTextAsync(new Regex("Not live.*The service cannot be reached"));
        await Expect(tab.Rows(Systems)).ToContainTextAsync("tank-3 out");
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task A_service_with_tokens_asks_for_one_and_the_tab_alone_keeps_it()
    {
        const string Read = "read-0123456789abcdef";
        const string Write = "write-0123456789abcdef";
        await using ServedPlant plant = new();
        await plant.StartAsync(("ESOS_READ_TOKEN", Read), ("ESOS_WRITE_TOKEN", Write));
        plant.Service.Http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", Write);
        await plant.Service.PostEventsAsync(Plant.Tanks);
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/tanks"));
        ILocator token = tab.Page.GetByLabel("Token");

        await token.FillAsync("a-wrong-one");
        await token.PressAsync("Enter");
        await Expect(tab.Page.GetByRole(AriaRole.Alert)).ToHaveTextAsync("The service did not accept that token.");
        await tab.AssertAccessibleAsync();

        await token.FillAsync($" {Read} ");
        await tab.Page.RouteAsync("**/api/**", route => route.AbortAsync());
        await token.PressAsync("Enter");
        await Expect(tab.Page.GetByRole(AriaRole.Alert)).ToHaveTextAsync("The service cannot be reached.");

        await tab.Page.UnrouteAsync("**/api/**");
        await token.PressAsync("Enter");
        await Expect(tab.Rows(Systems)).ToHaveCountAsync(4);
        await tab.Page.ReloadAsync();
        await Expect(tab.Rows(Systems)).ToHaveCountAsync(4);
        Assert.Empty(await tab.Page.Context.CookiesAsync());
        Assert.DoesNotContain(
            Read,
            tab.Page.Url + await tab.Page.EvaluateAsync<string>("JSON.stringify(localStorage)"),
            StringComparison.Ordinal
        );

        await tab.Page.GetByRole(AriaRole.Button, new() { Name = "Sign out" }).ClickAsync();
        await Expect(tab.Title).ToHaveTextAsync("Sign in");
        await tab.AssertNoFaultAsync();
    }
}
