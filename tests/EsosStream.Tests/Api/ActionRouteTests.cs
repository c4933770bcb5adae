using EsosStream.Testing;

namespace EsosStream.Tests.Api;

public sealed class ActionRouteTests : PumpServiceTests
{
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

        // An alert that went out without its risk is sent once more, with its handling unchanged.
        IEnumerable<string> Told()
        {
            string[] kinds =
            [
                .. webhook
                    .Accepted.Where(request => request.Json["system"] is not null)
                    .Select(request => (string?)request.Json["handling"]?["kind"] ?? ""),
            ];
            return kinds.Where((kind, i) => i == 0 || kind != kinds[i - 1]);
        }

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
}
