using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Browser.Tests;

/// <summary>Against oidc-provider, a certified implementation, as tests/oidc-provider sets it up.</summary>
public sealed class SignInTests(Chromium chromium)
{
    private const string Secret = "a-secret-for-these-tests";
    private const string Shelve =
        """{"fleet":"tanks","system":"line-1","alert":"SystemDown","for":"1h","by":"Ann Operator"}""";

    [Fact]
    public async Task People_and_programs_get_the_rights_of_their_roles_and_the_tokens_keep_theirs()
    {
        string issuer = $"http://127.0.0.1:{Servers.FreePort()}";
        await using var plant = new ServedPlant();
        await plant.StartAsync(
            ("ESOS_OIDC_AUTHORITY", issuer),
            ("ESOS_OIDC_CLIENT_ID", "console"),
            ("ESOS_OIDC_CLIENT_SECRET", Secret),
            ("ESOS_OIDC_SCOPE", "roles"),
            ("ESOS_OIDC_ROLE", "operate=Control room"),
            ("ESOS_OIDC_AUDIENCE", "urn:esos"),
            ("ESOS_READ_TOKEN", "the-read-token"),
            ("ESOS_WRITE_TOKEN", "the-write-token"),
            ("ESOS_SEND_TOKEN", "the-send-token")
        );
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/tanks/systems/line-2"));
        ILocator signIn = tab.Page.GetByRole(AriaRole.Link, new() { Name = "Sign in with your account" });
        ILocator told = tab.Page.GetByRole(AriaRole.Alert);

        await signIn.ClickAsync();
        await Expect(told).ToContainTextAsync("Signing in failed");
        await plant.Service.WaitForLogAsync("A sign-in failed: Connection refused");
        await tab.AssertAccessibleAsync();

        await using var provider = new ChildProcess(
            new ProcessStartInfo(
                "node",
                [
                    Repository.PathOf("tests/oidc-provider/provider.js"),
                    $"{new Uri(issuer).Port}",
                    plant.Address("signin-oidc").AbsoluteUri,
                ]
            )
        );
        await provider.WaitForLogAsync("listening");
        await ProgramsAsync(plant, issuer);
        await PeopleAsync(plant, tab, signIn);

        plant.Service.Http.DefaultRequestHeaders.Authorization = new("Bearer", "the-read-token");
        Assert.Equal(
            ["Ann Operator", "Ann Operator (by token)", "gateway"],
            (await plant.Service.GetAsync("actions"))
                .GetProperty("items")
                .EnumerateArray()
                .Select(action => action.GetProperty("by").GetString())
        );
        Assert.DoesNotContain(Secret, plant.Service.Log, StringComparison.Ordinal);
    }

    private static async Task ProgramsAsync(ServedPlant plant, string issuer)
    {
        async Task<string> TokenForAsync(string audience)
        {
            using var form = new FormUrlEncodedContent(
                new Dictionary<string, string>
                {
                    ["grant_type"] = "client_credentials",
                    ["client_id"] = "gateway",
                    ["client_secret"] = Secret,
                    ["resource"] = audience,
                }
            );
            using HttpResponseMessage answer = await plant.Service.Http.PostAsync($"{issuer}/token", form);
            return (await answer.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("access_token").GetString()!;
        }

        async Task<HttpStatusCode> CallAsync(string? token, string route, string? body = null)
        {
            using var request = new HttpRequestMessage(
                body is null ? HttpMethod.Get : HttpMethod.Post,
                $"api/v1/{route}"
            );
            request.Headers.Authorization = token is null ? null : new("Bearer", token);
            request.Content = body is null ? null : new StringContent(body, null, "application/json");
            using HttpResponseMessage answer = await plant.Service.Http.SendAsync(request);
            return answer.StatusCode;
        }

        string gateway = await TokenForAsync("urn:esos");
        string events = string.Join('\n', Plant.Tanks);
        foreach (string sender in (string[])[gateway, "the-send-token"])
        {
            Assert.Equal(HttpStatusCode.OK, await CallAsync(sender, "events", events));
            Assert.Equal(HttpStatusCode.OK, await CallAsync(sender, "fleets"));
            Assert.Equal(HttpStatusCode.Forbidden, await CallAsync(sender, "alerts"));
            Assert.Equal(HttpStatusCode.Forbidden, await CallAsync(sender, "alerts/shelve", Shelve));
        }

        Assert.Equal(HttpStatusCode.Unauthorized, await CallAsync(null, "events", events));
        Assert.Equal(HttpStatusCode.Unauthorized, await CallAsync(await TokenForAsync("urn:other"), "events", events));
        Assert.Equal(HttpStatusCode.OK, await CallAsync(gateway, "events?by=Ann", Plant.Tanks[0]));
        await Wait.UntilAsync(
            async () => await CallAsync("the-write-token", "alerts/shelve", Shelve) == HttpStatusCode.OK,
            "the write token to shelve the alert"
        );
    }

    private static async Task PeopleAsync(ServedPlant plant, Tab tab, ILocator signIn)
    {
        var user = new User(tab);
        ILocator alert = tab.Section("Alerts").Locator("li", new() { HasText = "Redundancy lost" });
        async Task SignInAsync(string who)
        {
            await signIn.ClickAsync();
            await tab.Page.GetByLabel("Who").FillAsync(who);
            await tab.Page.GetByLabel("Who").PressAsync("Enter");
        }

        await SignInAsync("nobody");
        await Expect(tab.Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Signing in failed");

        // The usual role for operating counts for nothing once another is named.
        await SignInAsync("gus");
        await Expect(tab.Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Gus Guest has no right to read");

        await tab.Page.GotoAsync(plant.Address("#/fleets/tanks/systems/line-2").AbsoluteUri);
        await SignInAsync("rex");
        await Expect(tab.Title).ToContainTextAsync("line-2");
        await user.PressAsync(alert, "Acknowledge");
        await user.PressAsync(user.Dialog, "Acknowledge");
        await Expect(user.Dialog).ToContainTextAsync("Rex Reader has no right to operate");
        await user.FinishAsync("Close");

        await user.PressAsync(tab.Page.Locator("#bar"), "Sign out");
        await SignInAsync("ann");
        await Expect(tab.Page.Locator("#bar")).ToContainTextAsync("Ann Operator");
        await user.PressAsync(alert, "Acknowledge");
        await Expect(user.Dialog.GetByLabel("Your name")).ToHaveCountAsync(0);
        await user.FinishAsync("Acknowledge");
        await Expect(alert).ToContainTextAsync("Acknowledged by Ann Operator.");
        Assert.Equal("", await tab.Page.EvaluateAsync<string>("document.cookie"));
    }
}
