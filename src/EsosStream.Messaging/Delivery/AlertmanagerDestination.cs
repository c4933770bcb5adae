using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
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
        // Silences go first, so that nothing pages in between. Trouble with them keeps no alert back.
        string? unsilenced = await new Silences(endpoint).FollowAsync(
            alerts.Select(outgoing => outgoing.Alert),
            cancellation
        );
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(LatestOfEach(alerts), Json.Options);
        HttpOutcome outcome = await endpoint.PostAsync(json, [], readsAnswer: true, cancellation);
        if (outcome.Problem is null)
        {
            return new(alerts.Count, unsilenced is null ? null : $"shelving: {unsilenced}");
        }

        if (outcome.Status != HttpStatusCode.BadRequest)
        {
            return new(0, outcome.Problem, outcome.RetryAfter);
        }

        // It has then kept the valid alerts, and would refuse the others for ever. Any other 400 has kept nothing.
        return IsAboutInvalidAlerts(outcome.Body)
            ? new(alerts.Count, $"{outcome.Problem}: it finds some alerts invalid")
            : new(0, $"{outcome.Problem}, and not as Alertmanager does: check whether it needs https://");
    }

    /// <summary>Alertmanager gives its reasons as one JSON string.</summary>
    private static bool IsAboutInvalidAlerts(ReadOnlySpan<byte> answer) =>
        answer is [(byte)'"', ..]
        && (answer.IndexOf("invalid"u8) >= 0 || answer.IndexOf("start time"u8) >= 0 || answer.IndexOf("label"u8) >= 0);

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
        // A label has one value, so a system's alert is posted for each of its sites, whose own alerts can then mute it.
        IReadOnlyList<string?>? sites = alert.Sites;
        foreach (string? site in sites ?? [alert.Site])
        {
            // Labels are an alert's identity there, so a new severity is a new alert and the old one must be ended.
            if (alert.PreviousSeverity is { } previous)
            {
                yield return ToPosted(alert, site, previous, alert.Time);
            }

            yield return ToPosted(
                alert,
                site,
                alert.Severity,
                alert.Status == AlertStatus.Firing ? renewedUntil : alert.Time
            );
        }
    }

    private static Posted ToPosted(Alert alert, string? site, Severity severity, DateTime endsAt)
    {
        // Alertmanager drops empty labels.
        Labels labels = new(alert.Name, severity, alert.Fleet ?? "", alert.System ?? "", alert.Component ?? "", site);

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

        if (alert.Handling is { } handling)
        {
            annotations[handling.Kind.ToString().ToLowerInvariant()] = handling.Note is null
                ? handling.By
                : $"{handling.By}: {handling.Note}";
        }

        return annotations;
    }

    private sealed record Labels(
        AlertName Alertname,
        Severity Severity,
        string Fleet,
        string System,
        string Component,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Site
    );

    private sealed record Posted(
        Labels Labels,
        Dictionary<string, string> Annotations,
        DateTime StartsAt,
        DateTime EndsAt
    );
}
