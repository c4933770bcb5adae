using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Tests.Demo;

public sealed class RunningDemo : IAsyncLifetime
{
    public EsosProcess Process { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Process = await EsosProcess.StartAsync("demo");

    public ValueTask DisposeAsync() => Process.DisposeAsync();
}

public sealed class DemoTests(RunningDemo running) : IClassFixture<RunningDemo>
{
    private readonly EsosProcess demo = running.Process;

    [Fact]
    public async Task Shows_hazards_that_climb_and_a_system_at_risk()
    {
        // The truth is about 3 times higher at each level.
        await Wait.ForAsync(
            () => demo.GetAsync("fleets/cooling-pumps/estimates"),
            report =>
                report
                    .GetProperty("pooled")
                    .EnumerateArray()
                    .Select(level => level.GetProperty("restricted").Deserialize<double?>())
                    .ToArray()
                    is [{ } one, { } two, { } three]
                && one > 0
                && two > 2 * one
                && three > 2 * two,
            "climbing estimates"
        );
        await Wait.ForAsync(
            () => demo.Http.GetStringAsync("api/v1/alerts"),
            alerts => alerts.Contains("SystemAtRisk"),
            "an alert"
        );
        Assert.Equal(0, (await demo.GetAsync("status")).GetProperty("events").GetProperty("rejected").GetInt32());
        await demo.WaitForLogAsync(
            @"cooling-pumps +[\d.]+ times \([\d.]+ to [\d.]+\), raw [\d.]+(.*\n)+Firing now, in .*\n +\S+ .*% chance"
        );
        Assert.Empty(demo.Output);
    }

    [Fact]
    public async Task Shows_stations_that_differ_and_chillers_with_a_season()
    {
        // The truths are a spread of 0.7, and a hazard that swings between 0.29 and 2.1 times its mean.
        await Wait.ForAsync(
            () => demo.Http.GetFromJsonAsync<JsonNode>("api/v1/fleets/cooling-pumps/estimates"),
            report => (double?)report!["effects"]?["systems"]?["lower"] is > 0.3 and < 0.7,
            "unlike stations"
        );
        await Wait.ForAsync(
            () => demo.Http.GetFromJsonAsync<JsonNode>("api/v1/fleets/chillers/estimates"),
            report => report!["effects"]?["date"]?["curve"]?.AsArray().Any(band => (double)band!["upper"]! < 1) == true,
            "a quiet season"
        );
    }

    [Fact]
    public async Task Learns_that_vibration_tells_and_temperature_does_not()
    {
        await Wait.ForAsync(
            () => demo.Http.GetFromJsonAsync<JsonNode>("api/v1/fleets/feed-pumps/estimates"),
            report =>
                report!
                    ["effects"]
                    ?["conditions"]?.AsArray()
                    .Where(signal => (string?)signal!["kind"] == "reading")
                    .Select(signal => ((string?)signal!["name"], signal["lead"] is not null))
                    .Order()
                    .SequenceEqual([("temperature", false), ("vibration", true)]) == true,
            "the signals' worth"
        );
        await demo.WaitForLogAsync(@"Watch pump-\d of boiler-\d+ sicken");
    }

    [Fact]
    public async Task The_line_that_it_prints_raises_an_alert()
    {
        string line = (await demo.WaitForLogAsync(@"curl .*\n")).Value;

        ProcessResult sent = await ChildProcess.RunAsync(new("/bin/sh", ["-c", line]));

        Assert.Equal(1, (int?)JsonNode.Parse(sent.Output)!["stored"]);
        await Wait.ForAsync(
            () => demo.Http.GetStringAsync("api/v1/alerts?fleet=chillers&system=my-building"),
            alerts => alerts.Contains("RedundancyLost"),
            "its alert"
        );
    }

    [Fact]
    public async Task Prometheus_has_data_for_every_dashboard_query_and_every_rule()
    {
        using TemporaryDirectory home = new();
        string rules = await File.ReadAllTextAsync(Repository.PathOf("deploy/prometheus/rules.yml"));
        home.Write("rules.yml", rules);
        string configuration = home.Write(
            "prometheus.yml",
            (await File.ReadAllTextAsync(Repository.PathOf("deploy/prometheus/prometheus.yml")))
                .Replace("\"esos:8080\"", $"\"{demo.Address.Authority}\"")
                .Replace("\"alertmanager:9093\"", "")
                .Replace("scrape_interval: 5s", "scrape_interval: 2s")
        );
        using HttpClient http = new() { BaseAddress = new($"http://127.0.0.1:{Servers.FreePort()}") };
        await using ChildProcess prometheus = new(
            new ProcessStartInfo(
                "prometheus",
                [
                    $"--config.file={configuration}",
                    $"--storage.tsdb.path={home.PathOf("data")}",
                    $"--web.listen-address={http.BaseAddress.Authority}",
                ]
            )
        );
        await prometheus.WaitForLogAsync("ready to receive web requests");

        // A rule that is silent returns nothing, so it is the rules' metrics that must exist.
        string[] queries =
        [
            .. Directory.GetFiles(Repository.PathOf("deploy/grafana/dashboards")).SelectMany(QueriesOf),
        ];
        Assert.NotEmpty(queries);
        foreach (
            string query in queries.Concat(Regex.Matches(rules, @"esos_\w+({.*?})?").Select(metric => metric.Value))
        )
        {
            await Wait.ForAsync(
                async () =>
                {
                    using HttpResponseMessage response = await http.GetAsync(
                        $"api/v1/query?query={Uri.EscapeDataString(query)}"
                    );
                    Assert.True(response.IsSuccessStatusCode, $"{query}: {await response.Content.ReadAsStringAsync()}");
                    return (await response.Content.ReadFromJsonAsync<JsonNode>())!["data"]!["result"]!.AsArray();
                },
                series =>
                    series.Any(one =>
                        double.TryParse((string?)one!["value"]![1], CultureInfo.InvariantCulture, out double value)
                        && double.IsFinite(value)
                    ),
                $"data from {query}"
            );
        }

        // By now every metric has appeared.
        ProcessResult lint = await ChildProcess.RunAsync(
            new("promtool", ["check", "metrics"]),
            await demo.Http.GetStringAsync("metrics")
        );
        Assert.True(lint.ExitCode == 0, lint.Output + lint.Error);
    }

    private static string FleetFor(string query) =>
        query.Contains("failure_to_start") ? "booster-pumps"
        : Regex.IsMatch(query, "esos_condition|esos_system_signal") ? "feed-pumps"
        : "cooling-pumps";

    // The panels' queries, and those behind the variables, with Grafana's substitutions made.
    private static IEnumerable<string> QueriesOf(string file)
    {
        JsonNode dashboard = JsonNode.Parse(File.ReadAllText(file))!;
        return dashboard["panels"]!
            .AsArray()
            .Where(panel => (string?)panel!["type"] != "row")
            .SelectMany(panel => panel!["targets"]!.AsArray())
            .Select(target => (string)target!["expr"]!)
            .Concat(
                dashboard["templating"]!["list"]!
                    .AsArray()
                    .Select(variable =>
                        Regex.Replace(
                            (string)variable!["query"]!,
                            @"^label_values\((.*), (\w+)\)$",
                            "$1 unless on ($2) vector(1)"
                        )
                    )
            )
            .Select(query =>
                query
                    .Replace("$fleet", FleetFor(query))
                    .Replace("$component", "pump-1")
                    .Replace("$__rate_interval", "1m")
                    .Replace("$__range", "15m")
            );
    }
}
