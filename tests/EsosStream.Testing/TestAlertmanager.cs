using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using EsosStream.Embedded;

namespace EsosStream.Testing;

/// <summary>A real Alertmanager on loopback, which passes its notifications on to a receiver of the test's.</summary>
public sealed class TestAlertmanager : IAsyncDisposable
{
    private readonly TemporaryDirectory directory = new();
    private readonly HttpClient http = new() { BaseAddress = new($"http://127.0.0.1:{Servers.FreePort()}") };
    private ChildProcess? process;

    private TestAlertmanager(WebhookReceiver pager) => Pager = pager;

    private string inhibitions = "";

    public static string Program => Programs.Find("prometheus-alertmanager") ?? "alertmanager";

    public string Url => http.BaseAddress!.AbsoluteUri;

    public WebhookReceiver Pager { get; }

    /// <param name="inhibitions">The key inhibit_rules with its list, as YAML.</param>
    public static async Task<TestAlertmanager> StartAsync(string inhibitions = "")
    {
        TestAlertmanager alertmanager = new(await WebhookReceiver.StartAsync());
        alertmanager.inhibitions = inhibitions;
        await alertmanager.RestartAsync();
        return alertmanager;
    }

    /// <summary>It comes back at the same address, knowing no alerts.</summary>
    public async Task RestartAsync()
    {
        await StopAsync();
        string configuration = directory.Write(
            "alertmanager.yml",
            $$"""
            route: {receiver: pager, group_by: ['...'], group_wait: 0s, group_interval: 200ms}
            receivers:
              - name: pager
                webhook_configs: [{url: '{{Pager.Url}}'}]
            {{inhibitions}}
            """
        );
        process = new(
            new ProcessStartInfo(
                Program,
                [
                    $"--config.file={configuration}",
                    $"--storage.path={directory.Root}",
                    $"--web.listen-address={http.BaseAddress!.Authority}",
                    "--cluster.listen-address=",
                ]
            )
        );
        await process.WaitForLogAsync("Listening on");
    }

    /// <summary>The alerts that it holds as firing.</summary>
    public async Task<JsonNode[]> AlertsAsync() => (await http.GetFromJsonAsync<JsonNode[]>("api/v2/alerts"))!;

    /// <summary>Waits until exactly these fire, each written as its label values in the order of their names.</summary>
    public Task ExpectAsync(params string[] expected) =>
        Wait.ForAsync(
            async () => string.Join("; ", (await AlertsAsync()).Select(Describe).Order()),
            firing => firing == string.Join("; ", expected.Order()),
            $"Alertmanager to hold [{string.Join("; ", expected)}]"
        );

    /// <summary>Waits until it has told its own receiver of this alert, as firing or resolved.</summary>
    public Task ExpectNotificationAsync(string status, string alert) =>
        Wait.UntilAsync(
            () =>
                Pager
                    .Requests.SelectMany(request => request.Json["alerts"]!.AsArray())
                    .Any(told => (string?)told!["status"] == status && Describe(told) == alert),
            $"a notification of {alert} as {status}"
        );

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        await Pager.DisposeAsync();
        http.Dispose();
        directory.Dispose();
    }

    private static string Describe(JsonNode alert) =>
        string.Join(' ', alert["labels"]!.AsObject().OrderBy(label => label.Key).Select(label => label.Value));

    private ValueTask StopAsync() => process?.DisposeAsync() ?? default;
}
