using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using EsosStream.Testing;

namespace EsosStream.Tests.Delivery;

public sealed class DeliveryTestsWithoutSettle() : DeliveryTests(Settle.Never);

public sealed class DeliveryTestsWithDefaultSettle() : DeliveryTests(Settle.Default);

/// <summary>From an event to the receiver, through the running service.</summary>
public abstract class DeliveryTests(Settle settle) : IDisposable
{
    // At 0.002 failures an hour, a component fails within 100 hours with p = 0.18.
    // So the risk is p^3 = 0.006 with none out, p^2 = 0.033 with one, and 0.18 with two.
    // Every part of the history fails at the same age, which the effects would rightly take for wear.
    private const string Fleets = """
        fleets:
          - name: pumps
            components: [a, b, c]
            clock: event
            effects: none
            alerts: {horizon: 100, warning: 0.018, critical: 0.1, settle: 0}
        """;

    private static readonly DateTime Epoch = new(2025, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly TemporaryDirectory home = new();

    public void Dispose()
    {
        home.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public async Task Alertmanager_sees_firing_escalation_and_resolution_and_recovers_from_a_restart()
    {
        await using TestAlertmanager alertmanager = await TestAlertmanager.StartAsync();
        await using EsosProcess service = await ServeAsync("--alertmanager", alertmanager.Url);
        await service.PostEventsAsync(History());
        const string warning = "SystemAtRisk pumps warning north",
            critical = "SystemAtRisk pumps critical north";

        await service.PostEventsAsync(Event("north", "removed", "a", minute: 1));
        await alertmanager.ExpectAsync(warning);
        await alertmanager.ExpectNotificationAsync("firing", warning);

        await service.PostEventsAsync(Event("north", "removed", "b", minute: 2));
        await alertmanager.ExpectAsync(critical, "RedundancyLost pumps warning north");
        await alertmanager.ExpectNotificationAsync("resolved", warning);

        await alertmanager.RestartAsync();
        int told = alertmanager.Pager.Requests.Count;
        await alertmanager.ExpectAsync(critical, "RedundancyLost pumps warning north");
        await Wait.UntilAsync(
            () => alertmanager.Pager.Requests.Count >= told + 2,
            "the new Alertmanager to notify of both"
        );

        await service.PostEventsAsync(Event("north", "started", null, minute: 3));
        await alertmanager.ExpectAsync();
        await alertmanager.ExpectNotificationAsync("resolved", critical);
    }

    [Fact]
    public async Task A_webhook_that_fails_for_a_while_gets_every_alert_in_order_and_delays_no_other()
    {
        await using WebhookReceiver healthy = await WebhookReceiver.StartAsync();
        await using WebhookReceiver failing = await WebhookReceiver.StartAsync();
        failing.Answer = response => response.StatusCode = 500;
        await using EsosProcess service = await ServeAsync(
            "--webhook",
            $"http://127.0.0.1:{Servers.FreePort()}/hush",
            "--webhook",
            $"{failing.Url}/?token=hush",
            "--webhook",
            healthy.Url
        );
        await service.PostEventsAsync(History());

        foreach (string system in (string[])["north", "south"])
        {
            await service.PostEventsAsync(Event(system, "removed", "a", minute: 1));
            await Wait.UntilAsync(
                () => healthy.Accepted.Any(request => Is(request, system, "firing")),
                $"{system} to fire"
            );
            await service.PostEventsAsync(Event(system, "repaired", "a", minute: 2));
            await Wait.UntilAsync(
                () => healthy.Accepted.Any(request => Is(request, system, "resolved")),
                $"{system} to resolve"
            );
        }

        JsonElement status = await Wait.ForAsync(
            () => service.GetAsync("status"),
            status =>
                status
                    .GetProperty("outbox")
                    .EnumerateArray()
                    .Count(queue =>
                        queue.GetProperty("pending").GetInt32() == 4
                        && queue.GetProperty("lastError").GetString() is not null
                    ) == 2,
            "two backlogs to show"
        );
        Assert.Empty(failing.Accepted);

        failing.Answer = _ => { };
        await Wait.UntilAsync(() => failing.Accepted.Count >= 4, "the backlog to arrive");

        Assert.Equal(
            healthy.Accepted.Select(request => request.Body),
            failing.Accepted.Select(request => request.Body)
        );
        Assert.All(failing.Requests.Concat(healthy.Requests), request =>
        {
            Assert.True(request.IsSignedWith(WebhookReceiver.Secret));
            Assert.Equal((string?)request.Json["id"], request.Headers["webhook-id"]);
        });
        Assert.DoesNotContain("hush", status + service.Log + await service.Http.GetStringAsync("metrics"));
    }

    private static bool Is(ReceivedRequest request, string system, string status) =>
        (string?)request.Json["system"] == system && (string?)request.Json["status"] == status;

    private static string Event(string system, string type, string? component, double minute) =>
        new JsonObject
        {
            ["system"] = system,
            ["type"] = type,
            ["component"] = component,
            ["time"] = Epoch.AddMinutes(minute),
        }.ToJsonString();

    // One system after another, now stopped, whose components failed in turn after 1/3, 1/2 and 1 times 500 hours:
    // 0.002 an hour at each level.
    private static IEnumerable<string> History() =>
        from number in Enumerable.Range(0, 90)
        from step in ((string Type, int? Turn, double Minute)[])
            [
                ("started", null, 0),
                ("failed", 0, 10_000),
                ("failed", 1, 25_000),
                ("failed", 2, 55_000),
                ("stopped", null, 55_000),
            ]
        select Event(
            $"old-{number}",
            step.Type,
            step.Turn is { } turn ? $"{"abc"[(number + turn) % 3]}" : null,
            step.Minute - (55_000 * (number + 1))
        );

    private async Task<EsosProcess> ServeAsync(params string[] destinations)
    {
        ProcessStartInfo serve = EsosProcess.Command([
            "serve",
            "--fleets",
            home.Write("fleets.yaml", settle.Apply(Fleets)),
            "--database",
            await Servers.NewDatabaseAsync(),
            .. destinations,
        ]);
        serve.Environment["ESOS_WEBHOOK_SECRET"] = WebhookReceiver.Secret;
        return await EsosProcess.StartAsync(serve);
    }
}
