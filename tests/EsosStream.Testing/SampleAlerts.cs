using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;

namespace EsosStream.Testing;

public static class SampleAlerts
{
    public static Alert Warning(string system)
    {
        DateTime start = DateTime.UtcNow.AddMinutes(-1);
        return new(
            $"id-{Guid.NewGuid():N}",
            AlertName.SystemAtRisk,
            AlertStatus.Firing,
            Severity.Warning,
            "tanks",
            system,
            start,
            start,
            $"{system} is at risk.",
            ["tank-2"],
            null
        );
    }

    public static OutgoingAlert[] Outgoing(params Alert[] alerts) =>
        [.. alerts.Select(alert => new OutgoingAlert(alert, JsonSerializer.Serialize(alert, Json.Options), null))];
}
