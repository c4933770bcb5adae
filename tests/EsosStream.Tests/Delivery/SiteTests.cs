using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using EsosStream.Testing;

namespace EsosStream.Tests.Delivery;

public sealed class SiteTests
{
    private const string Fleets = """
        fleets:
          - {name: ups, components: [m], since: 2026-01-01, systems: [a, b, other], baseline: {family: exponential, rate: 0.0001}, alerts: {settle: 0}}
          - {name: cooling, components: [big, s1, s2], capacities: {big: 2, s1: 1, s2: 1}, demand: 2, since: 2026-01-01, systems: [c], alerts: {settle: 0}}

        """;

    private const string Sites =
        "sites: [{name: london, needs: [c, {any: [a, b]}], alerts: {warning: 0.00001, critical: 0.9}}]";

    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_site_is_judged_with_its_members_and_pages_once()
    {
        using TemporaryDirectory home = new();
        string supplied = await File.ReadAllTextAsync(Repository.PathOf("deploy/alertmanager/alertmanager.yml"), Stop);
        await using TestAlertmanager alertmanager = await TestAlertmanager.StartAsync(
            supplied[supplied.IndexOf("inhibit_rules:", StringComparison.Ordinal)..]
        );
        await using EsosProcess service = await EsosProcess.StartAsync(
            "serve",
            "--fleets",
            home.Write("fleets.yaml", Fleets + Sites),
            "--database",
            await Servers.NewDatabaseAsync(),
            "--alertmanager",
            alertmanager.Url
        );
        async Task<JsonNode> GetAsync(string path) =>
            (await service.Http.GetFromJsonAsync<JsonNode>($"api/v1/{path}", Stop))!;
        async Task<JsonNode> PostAsync(string path, object body)
        {
            using HttpResponseMessage answer = await service.Http.PostAsJsonAsync($"api/v1/{path}", body, Stop);
            string text = await answer.Content.ReadAsStringAsync(Stop);
            Assert.True(answer.IsSuccessStatusCode, text);
            return JsonNode.Parse(text)!;
        }

        Task SendAsync(string system, string type) =>
            PostAsync(
                "events",
                new
                {
                    fleet = "ups",
                    system,
                    component = "m",
                    type,
                    time = DateTime.UtcNow,
                }
            );
        async Task<string[]> EachAsync(string path, string field) =>
            [.. (await GetAsync(path))["items"]!.AsArray().Select(item => $"{item![field]}").Order()];
        Task UntilAsync(string alert, bool fires) =>
            Wait.UntilAsync(
                async () => (await EachAsync("alerts?site=london", "alert")).Contains(alert) == fires,
                alert
            );
        object Job(string system) =>
            new
            {
                fleet = "ups",
                system,
                component = "m",
                from = DateTime.UtcNow.AddDays(1),
                until = DateTime.UtcNow.AddDays(2),
            };

        // Work on one of two takes the site down only beside work on the other.
        await PostAsync("jobs?by=ann", Job("a"));
        Assert.False((bool)(await GetAsync("sites/london/schedule"))["jobs"]![0]!["takesDown"]!);
        JsonNode clash = (await PostAsync("jobs?by=ann&preview=true", Job("b")))["sites"]![0]!;
        Assert.Equal((true, "ups/a"), ((bool)clash["takesDown"]!, $"{clash["clashesWith"]![0]}"));
        Assert.Equal("down", $"{(await GetAsync("sites/london/what-if?out=c/big,cooling/c/s1"))["state"]}");
        Assert.Equal("degraded", $"{(await GetAsync("sites/london/what-if?out=c/s2,cooling/c/s1"))["state"]}");

        await SendAsync("other", "failed");
        await SendAsync("b", "failed");
        await UntilAsync("SiteAtRisk", fires: true);
        await UntilAsync("WorkClash", fires: true);
        Assert.Equal(["a", "b"], await EachAsync("fleets/ups/systems?site=london", "system"));
        Assert.DoesNotContain("other", await EachAsync("alerts?site=london&history=true", "system"));
        Assert.Equal(["b"], await EachAsync("plan?site=london", "system"));
        Assert.Equal(["a"], await EachAsync("fleets/ups/schedule?site=london", "system"));

        await SendAsync("a", "failed");
        await UntilAsync("SiteDown", fires: true);
        Assert.Equal(["down"], await EachAsync("sites", "state"));
        Assert.Contains(
            "site=\"london\"",
            await service.Http.GetStringAsync("metrics", Stop),
            StringComparison.Ordinal
        );
        await Wait.UntilAsync(
            async () =>
                (await alertmanager.AlertsAsync())
                    .Where(alert => $"{alert["labels"]!["alertname"]}".EndsWith("Down", StringComparison.Ordinal))
                    .Select(alert =>
                        $"{alert["labels"]!["system"] ?? alert["labels"]!["site"]} {alert["status"]!["state"]}"
                    )
                    .Order()
                    .SequenceEqual(["a suppressed", "b suppressed", "london active", "other active"]),
            "the members' alerts to be muted"
        );
        JsonNode handled = await PostAsync(
            "alerts/acknowledge",
            new
            {
                site = "london",
                alert = "SiteDown",
                by = "ann",
            }
        );
        Assert.Equal("ann", $"{handled["handling"]!["by"]}");

        await SendAsync("a", "repaired");
        await UntilAsync("SiteDown", fires: false);
        await UntilAsync("SiteAtRisk", fires: true);

        home.Write("fleets.yaml", Fleets);
        await Wait.UntilAsync(
            async () => !(await EachAsync("alerts", "site")).Contains("london"),
            "the alerts of a site that has left the file to end"
        );
        Assert.Equal(
            HttpStatusCode.NotFound,
            (await service.Http.GetAsync("api/v1/alerts?site=london", Stop)).StatusCode
        );
    }
}
