using System.Text.Json;
using EsosStream.Testing;

namespace EsosStream.Tests.Api;

/// <summary>Planned work, the plan and acting on alerts, through a service on the wall clock.</summary>
public sealed class DecisionRouteTests : IDisposable
{
    private const string Fleets = """
        fleets:
          - name: pumps
            components: [a, b, c]
            failsAt: 2
            effects: none
            alerts: {horizon: 10, warning: 0.9, critical: 0.95, settle: 0}
            systems: [{name: vital, consequence: 100, since: LATELY, tags: {a: P-7, b: P-8}}]
        """;

    private const string Json = "Content-Type: application/json";

    private readonly TemporaryDirectory home = new();
    private readonly DateTime now = DateTime.UtcNow;

    public void Dispose() => home.Dispose();

    [Fact]
    public async Task A_plan_is_not_history_and_can_be_moved_and_cancelled()
    {
        await using EsosProcess service = await ServeAsync();
        async Task<string[]> JobsAsync() =>
            [
                .. (await service.GetAsync("fleets/pumps/schedule"))
                    .Each("items")
                    .Select(job =>
                        $"{job.Text("component")} {job.Text("state")} {job.Raw("clashesWith")} {job.Raw("takesDown")}"
                    ),
            ];

        JsonElement receipt = await service.PostEventsAsync(
            Event("s1", "a", "removed", 100, until: 104),
            Event("s1", "b", "removed", 102, until: 110)
        );

        Assert.Empty(receipt.Each("rejected"));
        Assert.Equal(["a planned [\"b\"] true", "b planned [\"a\"] true"], await JobsAsync());
        Assert.Equal("healthy", (await service.GetAsync("fleets/pumps/systems/s1")).Text("state"));
        await ExpectAsync(service, "WorkClash s1 ");

        await service.PostEventsAsync(
            Event("s1", "b", "removed", 102, until: 110, retracted: true),
            Event("s1", "b", "removed", 200, until: 208)
        );
        Assert.Equal(["a planned [] false", "b planned [] false"], await JobsAsync());

        // Each of the two others fails once in 200 hours with one out, so a job of 4 hours risks 4%. With none out each
        // fails once in 1,227 hours and is then out for 51 on average, so with a chance of 8% one is out as it begins.
        JsonElement first = (await service.GetAsync("fleets/pumps/systems/s1/schedule")).Each("jobs")[0];
        Assert.InRange(first.GetProperty("risk").Number("probability"), 0.8 * 0.12, 1.25 * 0.12);

        await service.PostEventsAsync(Event("s1", "a", "removed", 100, until: 104, retracted: true));
        Assert.Equal(["b planned [] false"], await JobsAsync());
        await ExpectAsync(service);
    }

    [Fact]
    public async Task A_job_is_previewed_booked_changed_and_cancelled_by_its_id_and_bad_ones_are_refused()
    {
        await using EsosProcess service = await ServeAsync();
        byte[] Job(string members, double from, double end, string ending = "until") =>
            $$"""{{{members}}"from":"{{now.AddHours(from):O}}","{{ending}}":"{{now.AddHours(end):O}}"}""".Bytes();
        async Task<JsonElement> JsonOfAsync(string line, byte[]? body = null, params string[] headers) =>
            JsonElement.Parse(
                await service.SendAsync(line, body, [.. headers, .. body is null ? (string[])[] : [Json]]).OkAsync()
            );
        async Task<double> WhatIfAsync() =>
            (await service.GetAsync("fleets/pumps/systems/s1/what-if?out=b"))
                .GetProperty("risk")
                .GetProperty("withRepairs")
                .Number("probability");
        const string OnA = """ "system":"s1","component":"A", """;
        Assert.InRange(await WhatIfAsync(), 0.01, 0.3);

        JsonElement preview = await JsonOfAsync("POST /api/v1/jobs?preview=true", Job(OnA, 2, 6));
        Assert.Empty((await service.GetAsync("fleets/pumps/schedule")).Each("items"));
        using HttpResponseMessage booked = await service.SendAsync("POST /api/v1/jobs?by=me", Job(OnA, 2, 6), Json);
        JsonElement job = JsonElement.Parse(
            await booked.Content.ReadAsStringAsync(TestContext.Current.CancellationToken)
        );
        (string path, string first) = ($"/api/v1/jobs/{job.Text("id")}", $"If-Match: {booked.Headers.ETag}");
        Assert.Equal((201, job.Text("etag")), ((int)booked.StatusCode, booked.Headers.ETag?.Tag));
        Assert.Equal(path, new Uri(booked.RequestMessage!.RequestUri!, booked.Headers.Location!).AbsolutePath);
        Assert.Equal(
            preview.GetProperty("risk").Number("probability"),
            job.GetProperty("risk").Number("probability"),
            1e-3
        );

        // With b out for good, the job that is booked on a takes the system down within the horizon.
        Assert.InRange(await WhatIfAsync(), 0.99, 1);

        JsonElement moved = await JsonOfAsync($"PUT {path}?by=me", Job("", 30, 34, "dueBack"), first);
        Assert.Equal(
            (job.Text("id"), "a", false),
            (moved.Text("id"), moved.Text("component"), moved.TryGetProperty("until", out _))
        );
        Assert.Equal(moved.Text("etag"), (await JsonOfAsync($"GET {path}")).Text("etag"));
        Assert.Equal(
            moved.Text("etag"),
            Assert.Single((await service.GetAsync("fleets/pumps/schedule")).Each("items")).Text("etag")
        );

        // Nothing can go down while the system is stopped.
        await service.PostEventsAsync(
            Event("s2", "a", "stopped", 20, until: 30),
            Event("s2", "a", "removed", 20, until: 30)
        );
        JsonElement inStop = await JsonOfAsync(
            "POST /api/v1/jobs?preview=true",
            Job(""" "system":"s2","component":"b", """, 22, 28)
        );
        Assert.Equal((0, "false"), (inStop.GetProperty("risk").Number("probability"), inStop.Raw("takesDown")));

        (string Call, byte[] Body, int Status, string Says)[] refused =
        [
            ($"PUT {path}", Job("", 40, 44), 412, "someone else"),
            ($"DELETE {path}", [], 412, "someone else"),
            ("PUT /api/v1/jobs/job-0123456789abcdef", Job("", 40, 44), 404, "no job"),
            ("POST /api/v1/jobs", Job(OnA, 2, 6), 400, "'by'"),
            ("POST /api/v1/jobs?by=me", Job("", 2, 6), 400, "'system' is missing"),
            ("POST /api/v1/jobs?by=me", Job(OnA, 6, 2), 400, "end after it begins"),
            ("POST /api/v1/jobs?by=me", Job(OnA, 2, 6, "till"), 400, "'until' or 'dueBack'"),
            ("POST /api/v1/jobs?by=me", Job(OnA, 20_000, 20_001), 400, "two years"),
            ("POST /api/v1/jobs?by=me", Job(""" "system":"s1","component":"z", """, 2, 6), 400, "only a, b, c"),
            (
                "PUT /api/v1/events/1_a?fleet=pumps&system=s1",
                Event("s1", "a", "failed", -1).Bytes(),
                412,
                "someone else"
            ),
            (
                "PUT /api/v1/events/1_a?fleet=pumps&system=s1",
                Event("s2", "a", "failed", -1).Bytes(),
                400,
                "same fleet and system"
            ),
        ];
        foreach ((string call, byte[] body, int status, string says) in refused)
        {
            Assert.Contains(
                says,
                await service.SendAsync(call, body, Json, first).ProblemAsync(status),
                StringComparison.Ordinal
            );
        }

        using HttpResponseMessage gone = await service.SendAsync(
            $"DELETE {path}",
            null,
            $"If-Match: {moved.Text("etag")}"
        );
        Assert.Equal(204, (int)gone.StatusCode);
        await service.SendAsync($"GET {path}").ProblemAsync(404);
        JsonElement[] actions = (await service.GetAsync("actions?fleet=pumps&system=s1")).Each("items");
        Assert.Equal(["retracted", "corrected", "recorded"], actions.Select(action => action.Text("kind")));
        Assert.Contains("due back", actions[0].Text("subject"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_job_begins_and_ends_by_itself_and_pages_only_if_it_overruns()
    {
        await using EsosProcess service = await ServeAsync();
        double soon = (DateTime.UtcNow - now).TotalHours + (2 / 3600.0);

        await service.PostEventsAsync(
            Event("s1", "a", "removed", soon, until: soon + (2 / 3600.0)),
            Event("s2", "a", "removed", soon, until: 5),
            Event("s3", "a", "removed", -2, dueBack: -1)
        );

        await Wait.ForAsync(
            () => service.GetAsync("fleets/pumps/systems/s1"),
            system =>
                system.GetProperty("timeline").Each("items")[0].Text("type") == "repaired"
                && system.GetProperty("timeline").Each("items")[1].Text("type") == "removed",
            "the job to have ended"
        );
        Assert.Equal("[\"a\"]", (await service.GetAsync("fleets/pumps/systems/s2")).Raw("out"));
        await ExpectAsync(service, "WorkOverdue s3 ");

        await service.PostEventsAsync(Event("s3", "a", "repaired", -0.1));
        await ExpectAsync(service);
    }

    [Fact]
    public async Task The_plan_goes_by_benefit_and_what_if_changes_nothing()
    {
        await using EsosProcess service = await ServeAsync();
        await service.PostEventsAsync(
            Event("s1", "a", "failed", -1),
            Event("vital", "a", "failed", -1),
            Event("s2", "a", "failed", -2),
            Event("s2", "b", "failed", -1),
            Event("s3", "a", "failed", -2),
            Event("s3", "b", "failed", -1),
            Event("s3", "c", "removed", -1)
        );

        List<JsonElement> plan = await service.ListAsync("plan", limit: 2);

        // A risk of about 10% at 100 times the consequence; then one repair for 90%, two repairs for 90%, and one for 10%.
        Assert.Equal(["vital", "s2", "s2", "s3", "s3", "s3", "s1"], plan.Select(item => item.Text("system")));
        Assert.Equal(100 * (plan[0].Number("before") - plan[0].Number("after")), plan[0].Number("benefit"), 1e-9);
        Assert.Single(plan[3].Each("with"));

        JsonElement swapped = await service.GetAsync("fleets/pumps/systems/s1/what-if?out=b&in=a&horizon=2d");
        Assert.Equal(("[\"b\"]", 48), (swapped.Raw("out"), swapped.GetProperty("risk").Number("horizon")));
        Assert.Equal("[\"a\"]", (await service.GetAsync("fleets/pumps/systems/s1")).Raw("out"));
        Assert.Contains(
            "'z'",
            await service.SendAsync("GET /api/v1/fleets/pumps/systems/s1/what-if?out=z").ProblemAsync(400),
            StringComparison.Ordinal
        );
        Assert.Equal("P-7", plan[0].GetProperty("tags").Text("a"));
        string byTag =
            $$"""{"system":"vital","component":"p-8","from":"{{now.AddDays(1):O}}","until":"{{now.AddDays(2):O}}"}""";
        string job = await service.SendAsync("POST /api/v1/jobs?preview=true", byTag.Bytes(), Json).OkAsync();
        Assert.Equal("b", JsonElement.Parse(job).Text("component"));
        ProcessResult asked = await EsosProcess.RunAsync(
            "what-if",
            "--url",
            $"{service.Address}",
            "--system",
            "vital",
            "--out",
            "P-8"
        );
        Assert.Contains("P-8 out", asked.Output, StringComparison.Ordinal);
        await service.SendAsync("GET /api/v1/fleets/pumps/systems/none/what-if").ProblemAsync(404);
        await service.SendAsync("GET /api/v1/fleets/pumps/outlook?period=-1").ProblemAsync(400);

        JsonElement[] past = (await service.GetAsync("fleets/pumps/systems/s2/risk-history")).Each("items");
        Assert.Equal(["healthy", "degraded", "down", "down"], past[^4..].Select(point => point.Text("state")));
        Assert.Equal(
            past[^4..].Select(point => point.Number("probability")).Order(),
            past[^4..].Select(point => point.Number("probability"))
        );
    }

    [Fact]
    public async Task A_shelving_silences_Alertmanager_is_told_to_webhooks_and_runs_out()
    {
        await using TestAlertmanager alertmanager = await TestAlertmanager.StartAsync();
        await using WebhookReceiver webhook = await WebhookReceiver.StartAsync();
        await using EsosProcess service = await ServeAsync(
            "--alertmanager",
            alertmanager.Url,
            "--webhook",
            webhook.Url
        );
        Task<string> ActAsync(string verb, string more = "") =>
            service
                .SendAsync(
                    $"POST /api/v1/alerts/{verb}",
                    $$"""{"fleet":"pumps","system":"s1","alert":"RedundancyLost","by":"<b>night shift"{{more}}}""".Bytes(),
                    Json
                )
                .OkAsync();
        Task HeldAsync(string state) =>
            Wait.UntilAsync(
                async () =>
                    (await alertmanager.AlertsAsync()).FirstOrDefault(alert => alert["labels"]!["system"] is not null)
                        is { } held
                    && (string?)held["status"]!["state"] == state,
                $"the alert to be {state}"
            );
        await service.PostEventsAsync(Event("s1", "a", "failed", -0.01));
        await HeldAsync("active");

        await ActAsync("shelve", ""","for":"1h","note":"part on order" """);
        await HeldAsync("suppressed");
        await ActAsync("reopen");
        await HeldAsync("active");
        await ActAsync("shelve", ""","for":"1s" """);

        IEnumerable<string> Told() =>
            webhook
                .Accepted.Where(request => request.Json["system"] is not null)
                .Select(request => (string?)request.Json["handling"]?["kind"] ?? "");
        string[] told = ["", "shelved", "", "shelved", ""];
        await Wait.UntilAsync(() => Told().Count() == told.Length, "the shelving to run out");
        Assert.Equal(told, Told());
        Assert.Equal(
            ["shelved <b>night shift ", "reopened <b>night shift ", "shelved <b>night shift part on order"],
            (await service.ListAsync("actions?fleet=pumps&system=s1", limit: 2)).Select(action =>
                $"{action.Text("kind")} {action.Text("by")} {action.Text("note")}"
            )
        );
    }

    [Fact]
    public async Task A_rise_in_severity_reopens_an_alert_and_no_two_pages_say_the_same()
    {
        string fleets = Fleets
            .Replace("failsAt: 2", "failsAt: 3", StringComparison.Ordinal)
            .Replace(
                "horizon: 10, warning: 0.9, critical: 0.95",
                "horizon: 100, warning: 0.15, critical: 0.5",
                StringComparison.Ordinal
            );
        await using EsosProcess service = await ServeWithAsync(fleets, outAtOnce: 3);
        await service.PostEventsAsync(Event("s1", "a", "failed", -2));
        await ExpectAsync(service, "SystemAtRisk s1 ");

        await service
            .SendAsync(
                "POST /api/v1/alerts/acknowledge",
                """{"fleet":"pumps","system":"s1","alert":"SystemAtRisk","by":"me"}""".Bytes(),
                Json
            )
            .OkAsync();
        await ExpectAsync(service, "SystemAtRisk s1 acknowledged");

        await service.PostEventsAsync(Event("s1", "b", "failed", -1));
        await ExpectAsync(service, "RedundancyLost s1 ", "SystemAtRisk s1 ");
        Assert.Distinct(
            (await service.GetAsync("alerts?fleet=pumps&system=s1"))
                .Each("items")
                .Select(alert => alert.Text("summary"))
        );
    }

    [Fact]
    public async Task Bad_actions_are_refused_whole_and_leave_no_record()
    {
        await using EsosProcess service = await ServeAsync();
        const string Alert = """ "fleet":"pumps","system":"s1","alert":"SystemDown" """;
        (string Target, string Body, int Status, string Says)[] cases =
        [
            ("alerts/acknowledge", $$"""{{{Alert}}}""", 400, "'by'"),
            ("alerts/acknowledge", $$"""{{{Alert}},"by":"me"}""", 404, "not firing"),
            ("alerts/shelve", $$"""{{{Alert}},"by":"me","for":"31d"}""", 400, "at most 30d"),
            (
                "events?by=me",
                $"[{Event("s1", "a", "failed", -1)},{Event("s1", "z", "failed", -1)}]",
                400,
                "Nothing was stored"
            ),
            ("uploads?by=me&file=..%2Flog.csv", "system", 400, "without a folder"),
        ];

        foreach ((string target, string body, int status, string says) in cases)
        {
            string call = $"POST /api/v1/{target}";
            Assert.Contains(
                says,
                await service.SendAsync(call, body.Bytes(), Json).ProblemAsync(status),
                StringComparison.Ordinal
            );
            await service.SendAsync(call, body.Bytes(), Json, "Sec-Fetch-Site: cross-site").ProblemAsync(403);
        }

        Assert.Empty((await service.GetAsync("actions")).Each("items"));
        Assert.Equal("healthy", (await service.GetAsync("fleets/pumps/systems/s1")).Text("state"));
    }

    private static async Task<string[]> FiringAsync(EsosProcess service) =>
        [
            .. (await service.GetAsync("alerts"))
                .Each("items")
                .Where(alert => alert.Text("system") is not null)
                .Select(alert =>
                    $"{alert.Text("alert")} {alert.Text("system")} "
                    + $"{(alert.TryGetProperty("handling", out JsonElement handling) ? handling.Text("kind") : "")}"
                )
                .Order(StringComparer.Ordinal),
        ];

    private static Task<string> ExpectAsync(EsosProcess service, params string[] firing) =>
        Wait.ForAsync(
            async () => string.Join(", ", await FiringAsync(service)),
            all => all == string.Join(", ", firing),
            $"only [{string.Join(", ", firing)}] to fire"
        );

    private Task<EsosProcess> ServeAsync(params string[] options) => ServeWithAsync(Fleets, outAtOnce: 2, options);

    /// <summary>
    /// Each of 30 systems ran for 400 hours, then lost a component every 100 hours until it was down, and had all back
    /// within one more.
    /// </summary>
    private async Task<EsosProcess> ServeWithAsync(string fleets, int outAtOnce, params string[] options)
    {
        EsosProcess service = await EsosProcess.StartAsync([
            "serve",
            "--fleets",
            home.Write("fleets.yaml", fleets.Replace("LATELY", $"'{now.AddHours(-3):s}Z'", StringComparison.Ordinal)),
            "--database",
            await Servers.NewDatabaseAsync(),
            .. options,
        ]);
        await service.ReadinessAsync("ready");
        await service.PostEventsAsync(
            Enumerable
                .Range(0, 30)
                .SelectMany(system =>
                    Enumerable
                        .Range(0, outAtOnce)
                        .Select(nth =>
                            Event(
                                $"s{system}",
                                $"{"abc"[(system + nth) % 3]}",
                                "failed",
                                -10 - (100 * (outAtOnce - 1 - nth)),
                                until: -9
                            )
                        )
                        .Prepend(Event($"s{system}", "a", "started", -310 - (100 * outAtOnce)))
                )
        );
        await Wait.ForAsync(
            () => service.GetAsync("fleets/pumps/outlook"),
            outlook => outlook.GetProperty("timeToRepair").Number("repaired") > 0,
            "the repair times"
        );
        return service;
    }

    private string Event(
        string system,
        string component,
        string type,
        double hour,
        double? until = null,
        double? dueBack = null,
        bool retracted = false
    ) =>
        JsonSerializer.Serialize(
            new
            {
                system,
                component = type == "started" ? null : component,
                type,
                time = now.AddHours(hour),
                until = until is { } end ? now.AddHours(end) : (DateTime?)null,
                dueBack = dueBack is { } due ? now.AddHours(due) : (DateTime?)null,
                retracted,
            }
        );
}
