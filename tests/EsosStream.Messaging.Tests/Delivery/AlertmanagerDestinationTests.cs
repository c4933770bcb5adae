using System.Text.Json.Nodes;
using EsosStream.Messaging.Delivery;
using EsosStream.Monitoring.Alerts;
using EsosStream.Testing;
using static EsosStream.Testing.SampleAlerts;

namespace EsosStream.Messaging.Tests.Delivery;

public sealed class AlertmanagerDestinationTests
{
    [Fact]
    public async Task The_last_change_of_each_alert_in_a_batch_stands()
    {
        await using TestAlertmanager alertmanager = await TestAlertmanager.StartAsync();
        Alert calmed = Warning("Straße \"7\""),
            over = Warning("over");
        Alert shift = Warning("") with { Name = AlertName.HazardShift, System = null, Component = "tank-1" };

        Receipt receipt = await new AlertmanagerDestination(alertmanager.Url).SendAsync(
            Outgoing(
                calmed,
                calmed with
                {
                    Severity = Severity.Critical,
                    PreviousSeverity = Severity.Warning,
                },
                calmed with
                {
                    PreviousSeverity = Severity.Critical,
                },
                over,
                // Resolved by a worker whose clock is behind.
                over with
                {
                    Status = AlertStatus.Resolved,
                    Time = over.StartsAt.AddSeconds(-2),
                },
                shift,
                shift with
                {
                    Component = "tank-2",
                }
            ),
            default
        );

        Assert.Equal(new Receipt(7), receipt);
        await alertmanager.ExpectAsync(
            "SystemAtRisk tanks warning Straße \"7\"",
            "HazardShift tank-1 tanks warning",
            "HazardShift tank-2 tanks warning"
        );
        JsonNode held = (await alertmanager.AlertsAsync()).Single(alert => alert["labels"]!["system"] is not null);
        Assert.Equal(
            ["alertname", "fleet", "severity", "system"],
            held["labels"]!.AsObject().Select(label => label.Key).Order()
        );
        Assert.Equal(calmed.Summary, (string?)held["annotations"]!["summary"]);
        Assert.Equal(calmed.StartsAt, (DateTime)held["startsAt"]!, TimeSpan.FromMilliseconds(1));
    }

    [Theory]
    [InlineData(400, "\"invalid label set: invalid name\"", 1)]
    [InlineData(400, "Client sent an HTTP request to an HTTPS server.", 0)]
    [InlineData(400, "", 0)]
    [InlineData(401, "", 0)]
    [InlineData(503, "", 0)]
    public async Task Only_alerts_that_Alertmanager_calls_invalid_are_given_up(int status, string answer, int done)
    {
        await using WebhookReceiver receiver = await WebhookReceiver.StartAsync();
        receiver.Answer = response => response.StatusCode = status;
        receiver.Says = answer;

        Receipt receipt = await new AlertmanagerDestination($"{receiver.Url}/behind/proxy/").SendAsync(
            Outgoing(Warning("line-1")),
            default
        );

        Assert.Equal(done, receipt.Done);
        Assert.Contains($"{status}", receipt.Problem);
        Assert.Equal("/behind/proxy/api/v2/alerts", Assert.Single(receiver.Requests).Target);
    }
}
