using System.Text.Json;
using EsosStream.Testing;
using static EsosStream.Tests.Api.Calls;

namespace EsosStream.Tests.Api;

[Collection(nameof(OpenService))]
public sealed class ReadRouteTestsWithoutSettle(OpenService open) : ReadRouteTests(open);

[Collection(nameof(SettlingService))]
public sealed class ReadRouteTestsWithDefaultSettle(SettlingService open) : ReadRouteTests(open);

public abstract class ReadRouteTests(OpenService open)
{
    private readonly EsosProcess service = open.Service;

    [Fact]
    public async Task A_fleet_shows_its_design_and_its_systems_by_state()
    {
        JsonElement tanks = (await service.GetAsync("fleets"))
            .Each("items")
            .Single(fleet => fleet.Text("fleet") == "tanks");

        Assert.Equal("""["a","b","c"]""", tanks.Raw("components"));
        Assert.Equal("""{"horizon":5,"warning":0.98,"critical":0.99}""", tanks.Raw("alerts"));
        Assert.Equal("""{"healthy":1,"degraded":1,"down":1,"stopped":1}""", tanks.Raw("systems"));
        Assert.Equal(
            (2, 10, "hour", "event", "2026-01-05T04:00:00Z"),
            (
                tanks.Number("failsAt"),
                tanks.Number("events"),
                tanks.Text("timeUnit"),
                tanks.Text("clock"),
                tanks.Text("asOf")
            )
        );
    }

    [Fact]
    public async Task Estimates_are_those_worked_by_hand()
    {
        JsonElement report = await service.GetAsync("fleets/tanks/estimates");

        JsonElement[] rows = report.Each("estimates");
        Assert.Equal(
            ["a1", "a2", "b1", "b2", "c1", "c2"],
            rows.Select(row => $"{row.Text("component")}{row.Number("level")}")
        );
        Assert.Equal([2, 0, 1, 1, 0, 0], rows.Select(row => row.Number("failures")));
        Assert.Equal([210, 30, 210, 40, 210, 70], rows.Select(row => row.Number("exposure")));

        // The rate of a would fall from 2/210 to 0/30, so its levels pool.
        Assert.Equal(2.0 / 240, rows[0].Number("restricted"), 1e-12);
        Assert.Equal(1.0 / 40, rows[3].Number("restricted"), 1e-12);
        Assert.False(report.TryGetProperty("systems", out _) || report.TryGetProperty("histories", out _));
    }

    [Fact]
    public async Task Histories_and_tests_equal_those_of_fit()
    {
        ProcessResult fit = await EsosProcess.RunAsync(
            "fit",
            open.Home.Write("tanks.jsonl", string.Join('\n', OpenService.Tanks)),
            "--fleets",
            open.Home.PathOf("fleets.yaml"),
            "--fleet",
            "tanks",
            "--history",
            "--format",
            "json"
        );
        JsonElement expected = JsonElement.Parse(fit.Output);

        await service.AnalysedAsync("tanks");
        JsonElement served = await service.GetAsync("fleets/tanks/estimates?history=true");

        Assert.Contains(served.Each("histories"), row =>
            (row.Text("component"), row.Raw("after"), row.Number("failures"), row.Number("exposure"))
            == ("b", """["a"]""", 1, 40)
        );
        Assert.All(["asOf", "estimates", "pooled", "histories", "fitted", "tests", "dataQuality"], member =>
            Assert.Equal(expected.Raw(member), served.Raw(member))
        );
    }

    [Fact]
    public async Task Past_estimates_begin_with_the_present_ones()
    {
        JsonElement now = await service.GetAsync("fleets/tanks/estimates");

        List<JsonElement> past = await Wait.ForAsync(
            () => service.ListAsync("fleets/tanks/estimates/history", 1),
            items => items.Count > 0,
            "the first note"
        );

        Assert.Equal((now.Raw("asOf"), now.Raw("estimates")), (past[0].Raw("asOf"), past[0].Raw("estimates")));
    }

    [Theory]
    [InlineData("", "one four two three")]
    [InlineData("?search=%20T", "two three")]
    [InlineData("?state=Degraded", "four")]
    [InlineData("?state=stopped&search=e", "three")]
    [InlineData("?state=down&search=two", "")]
    public async Task Systems_are_filtered_by_name_and_state(string query, string expected) =>
        Assert.Equal(
            expected,
            string.Join(
                ' ',
                (await service.ListAsync($"fleets/tanks/systems{query}", 1)).Select(system => system.Text("system"))
            )
        );

    [Theory]
    [InlineData("one", "failed b counted: down", "failed a counted: degraded")]
    [InlineData("two", "repaired a: healthy", "failed a: degraded (a was already out.)", "failed a counted: degraded")]
    [InlineData(
        "three",
        "failed c: stopped (The system was stopped, so the failure is not counted.)",
        "stopped : stopped",
        "repaired b: healthy (b was not out.)"
    )]
    [InlineData("four", "failed c: degraded (The event was retracted.)", "failed b counted: degraded")]
    public async Task A_timeline_says_what_each_event_did_newest_first(string system, params string[] expected)
    {
        List<JsonElement> timeline = await service.ListAsync($"fleets/tanks/systems/{system}", 2, "timeline");

        Assert.Equal(
            expected,
            timeline.Select(e =>
                $"{e.Text("type")} {e.Text("component")}{(e.GetProperty("counted").GetBoolean() ? " counted" : "")}: "
                + $"{e.Text("state")}{(e.Text("reason") is { } why ? $" ({why})" : "")}"
            )
        );
    }

    [Fact]
    public async Task A_system_shows_its_risk_against_the_horizon()
    {
        JsonElement four = await service.GetAsync("fleets/tanks/systems/four");
        JsonElement risk = four.GetProperty("risk");

        // With b out, a fails at 2/240 an hour, and c has never failed.
        Assert.Equal(1 - Math.Exp(-5 * 2.0 / 240), risk.Number("atEstimates"), 1e-9);
        Assert.Equal(("degraded", 2, """["b"]"""), (four.Text("state"), four.Number("level"), four.Raw("out")));
        double[] curve = [.. four.Each("curve").Select(point => point.Number("probability"))];
        Assert.Equal(curve.Order().Distinct(), curve);
        Assert.Equal(
            risk.Number("probability"),
            four.Each("curve").Single(point => point.Number("horizon") == 5).Number("probability")
        );
        Assert.Equal(1, (await service.GetAsync("fleets/tanks/systems/one")).GetProperty("risk").Number("probability"));
        Assert.Equal("null", (await service.GetAsync("fleets/tanks/systems/three")).Raw("risk"));
    }

    // The last fleet is too large to be forecast for each request. It is sorted by risks that may be 1% out of date.
    [Theory]
    [InlineData("constant", 120, 0)]
    [InlineData("few", 120, 0)]
    [InlineData("many", 1000, 0.0202)]
    public async Task Pages_hold_every_system_once_by_falling_risk(string fleet, int systems, double slack)
    {
        Random random = new(7);
        string[] names = [.. Enumerable.Range(0, systems).Select(number => $"s{number}")];
        await service.PostEventsAsync(
            names.SelectMany(name =>
            {
                double start = random.Next(900);
                return ((string[])["a", "b", "c"])
                    .Where(_ => random.Next(4) == 0)
                    .Select(component => Event(fleet, name, start + 1 + random.Next(99), component))
                    .Append(Event(fleet, name, start, type: "started"))
                    .Concat(random.Next(20) == 0 ? [Event(fleet, name, 1000, type: "stopped")] : []);
            })
        );

        // A fit between two pages would change the order. Where there is slack, the list is read until it holds.
        await (slack == 0 ? service.AnalysedAsync(fleet) : Task.CompletedTask);
        List<JsonElement> listed = await Wait.ForAsync(
            () => service.ListAsync($"fleets/{fleet}/systems", (systems / 7) + 1),
            items =>
                slack == 0 || (Falls(items, slack) && items.DistinctBy(item => item.Text("system")).Count() == systems),
            "the systems to be judged"
        );

        Assert.True(Falls(listed, slack));
        Assert.Equal(names.Order(), listed.Select(system => system.Text("system")).Order());
        Assert.Equal(("down", "stopped"), (listed[0].Text("state"), listed[^1].Text("state")));
        Assert.True(listed.Select(RiskOf).Distinct().Count() > (fleet == "constant" ? 5 : systems / 2));
    }

    [Fact]
    public async Task Any_name_can_be_opened_searched_for_and_filtered_by()
    {
        const string Fleet = "Kühlung #1?";
        string route = $"fleets/{Uri.EscapeDataString(Fleet)}/systems";
        string[] names =
        [
            "a/b",
            "a%2Fb",
            "/lead/",
            "up/../down",
            "100%",
            "x_y",
            "p+q &r=s",
            "why?#",
            "back\\slash",
            "<img src=x>\"'",
            "Насос",
            "泵站 7 🔧",
            new('語', 256),
        ];
        await service.PostEventsAsync(names.Select(name => Event(Fleet, name, 1, "a")));

        foreach (string name in names)
        {
            string escaped = Uri.EscapeDataString(name);
            Assert.Equal(name, (await service.GetAsync($"{route}/{escaped}")).Text("system"));
            Assert.Equal(
                [name],
                (await service.ListAsync($"{route}?search={escaped}", 10)).Select(system => system.Text("system"))
            );
            List<JsonElement> alerts = await Wait.ForAsync(
                () => service.ListAsync($"alerts?system={escaped}", 10),
                items => items.Count > 0,
                $"an alert for {name}"
            );
            Assert.All(alerts, alert => Assert.Equal((Fleet, name), (alert.Text("fleet"), alert.Text("system"))));
        }

        Assert.Equal(
            ["Насос"],
            (await service.ListAsync($"{route}?search=нАС", 10)).Select(system => system.Text("system"))
        );
        Assert.Equal(
            ["x_y"],
            (await service.ListAsync($"{route}?search=_", 10)).Select(system => system.Text("system"))
        );
        Assert.DoesNotContain("<", await service.SendAsync($"GET /api/v1/{route}").OkAsync());
    }

    [Fact]
    public async Task Alerts_come_critical_first_and_new_ones_do_not_shift_the_pages()
    {
        const string Route = "alerts?fleet=alarms";
        Task<List<JsonElement>> FiringAsync(string system, string alert) =>
            Wait.ForAsync(
                () => service.ListAsync(Route, 2),
                items => items.Any(item => (item.Text("system"), item.Text("alert")) == (system, alert)),
                $"{alert} for {system}"
            );
        await service.PostEventsAsync(
            Enumerable
                .Range(0, 6)
                .SelectMany(n =>
                    ((string[])["a", "b"])[..(1 + (n % 2))]
                        .Select(part => Event("alarms", $"s{n}", 100 + part[0], part))
                )
        );
        List<JsonElement> before = await FiringAsync("s5", "SystemDown");
        JsonElement first = await service.GetAsync($"{Route}&limit=2");

        await service.PostEventsAsync(Event("alarms", "late", 300, "a"), Event("alarms", "late", 301, "b"));
        await FiringAsync("late", "SystemDown");

        string?[] severities = [.. before.Select(alert => alert.Text("severity"))];
        Assert.Equal(["critical", "warning"], severities.Distinct());
        Assert.Equal(severities.Order(), severities);
        Assert.Equal(
            before[2].Text("id"),
            (await service.GetAsync($"{Route}&cursor={first.Text("next")}")).Each("items")[0].Text("id")
        );

        await service.PostEventsAsync(Event("alarms", "late", 302, type: "stopped"));
        await Wait.ForAsync(
            () => service.ListAsync($"{Route}&system=late", 2),
            items => items.Count == 0,
            "the alerts to end"
        );
        List<JsonElement> history = await service.ListAsync($"{Route}&system=late&history=true", 1);
        Assert.Equal(
            ["resolved", "firing"],
            history.Where(alert => alert.Text("alert") == "SystemDown").Select(alert => alert.Text("status"))
        );
    }

    [Theory]
    [InlineData("GET /nothing", 404, "/openapi/v1.json")]
    [InlineData("GET /api/v1/fleets/tank/estimates", 404, "no fleet 'tank'")]
    [InlineData("GET /api/v1/alerts?fleet=tank", 404, "tanks")]
    [InlineData("GET /api/v1/fleets/tanks/systems/five", 404, "no system 'five'")]
    [InlineData("GET /api/v1/events", 405, "POST")]
    [InlineData("DELETE /api/v1/fleets", 405, "GET")]
    [InlineData("POST /metrics", 405, "GET")]
    [InlineData("POST /api/v1/events", 400, "no body")]
    [InlineData("GET /api/v1/rejected?limit=0", 400, "limit must be")]
    [InlineData("GET /api/v1/rejected?limit=ten", 400, "limit must be")]
    [InlineData("GET /api/v1/rejected?cursor=-1", 400, "cursor must be")]
    [InlineData("GET /api/v1/alerts?history=yes", 400, "history must be true or false")]
    [InlineData("GET /api/v1/fleets/tanks/systems?state=2", 400, "state must be")]
    [InlineData("GET /api/v1/fleets/tanks/systems?search=%00", 400, "control character")]
    public async Task Errors_are_problem_documents_even_for_a_browser(string request, int status, string says) =>
        Assert.Contains(says, await service.SendAsync(request, null, "Accept: text/html").ProblemAsync(status));

    [Theory]
    [InlineData("GET /health/live", """{"status":"live"}""")]
    [InlineData("GET /health/ready", """{"status":"ready"}""")]
    [InlineData("HEAD /health/ready", "")]
    public async Task Probes_answer(string request, string body) =>
        Assert.Equal(body, await service.SendAsync(request).OkAsync());

    private static double RiskOf(JsonElement system) =>
        system.Text("state") == "stopped" ? 0 : system.GetProperty("risk").Number("probability");

    private static bool Falls(List<JsonElement> systems, double slack) =>
        systems.Zip(systems.Skip(1)).All(pair => RiskOf(pair.Second) <= RiskOf(pair.First) * (1 + slack));
}
