using System.Globalization;
using System.Net;
using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;

namespace EsosStream.Messaging.Delivery;

/// <summary>One Alertmanager, by its API v2. Each replica of a cluster is a destination of its own.</summary>
public sealed class AlertmanagerDestination(string url) : Destination
{
    // Alertmanager resolves an alert that is not renewed. This outlasts a restart or an upgrade of the service.
    private static readonly TimeSpan Lease = TimeSpan.FromMinutes(10);

    private readonly HttpEndpoint endpoint = new("alertmanager", url, "/api/v2/alerts");

    public override string Name => endpoint.Name;

    public override int BatchSize => 500;

    /// <summary>It forgets its alerts when it restarts.</summary>
    public override TimeSpan? ResendEvery => TimeSpan.FromSeconds(15);

    public override async Task<Receipt> SendAsync(IReadOnlyList<OutgoingAlert> alerts, CancellationToken cancellation)
    {
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(LatestOfEach(alerts), Json.Options);
        HttpOutcome outcome = await endpoint.PostAsync(json, [], cancellation);

        // On 400 it has kept the valid alerts, and would refuse the others for ever.
        bool done = outcome.Problem is null || outcome.Status == HttpStatusCode.BadRequest;
        return new(done ? alerts.Count : 0, outcome.Problem, outcome.RetryAfter);
    }

    // Only the last word on each is sent: an earlier one could reopen what a later one resolved.
    private static Posted[] LatestOfEach(IReadOnlyList<OutgoingAlert> alerts)
    {
        DateTime renewedUntil = DateTime.UtcNow + Lease;
        Dictionary<Labels, Posted> latest = [];
        foreach (Posted posted in alerts.SelectMany(outgoing => PostsFor(outgoing.Alert, renewedUntil)))
        {
            latest[posted.Labels] = posted;
        }

        return [.. latest.Values];
    }

    private static IEnumerable<Posted> PostsFor(Alert alert, DateTime renewedUntil)
    {
        // Labels are an alert's identity there, so a new severity is a new alert and the old one must be ended.
        if (alert.PreviousSeverity is { } previous)
        {
            yield return ToPosted(alert, previous, alert.Time);
        }

        yield return ToPosted(alert, alert.Severity, alert.Status == AlertStatus.Firing ? renewedUntil : alert.Time);
    }

    private static Posted ToPosted(Alert alert, Severity severity, DateTime endsAt)
    {
        // Alertmanager drops empty labels.
        Labels labels = new(alert.Name, severity, alert.Fleet, alert.System ?? "", alert.Component ?? "");

        // An alert that ends before it starts, as by two workers' clocks, is invalid.
        DateTime validEnd = endsAt < alert.StartsAt ? alert.StartsAt : endsAt;
        return new(labels, Annotate(alert), Utc(alert.StartsAt), Utc(validEnd));
    }

    private static DateTime Utc(DateTime time) => DateTime.SpecifyKind(time, DateTimeKind.Utc);

    private static Dictionary<string, string> Annotate(Alert alert)
    {
        Dictionary<string, string> annotations = new() { ["summary"] = alert.Summary };
        if (alert.Out.Count > 0)
        {
            annotations["out"] = string.Join(", ", alert.Out);
        }

        if (alert.Risk?.Probability is { } probability)
        {
            annotations["probability"] = probability.ToString("G3", CultureInfo.InvariantCulture);
        }

        return annotations;
    }

    private sealed record Labels(AlertName Alertname, Severity Severity, string Fleet, string System, string Component);

    private sealed record Posted(
        Labels Labels,
        Dictionary<string, string> Annotations,
        DateTime StartsAt,
        DateTime EndsAt
    );
}
