using System.Security.Cryptography;
using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;

namespace EsosStream.Messaging.Delivery;

/// <summary>
/// Keeps a silence in Alertmanager for each shelved alert. Ours are known by a mark in their comments, so nothing need be
/// stored, and one that a user has ended there is not made again.
/// </summary>
internal sealed class Silences(HttpEndpoint endpoint)
{
    /// <summary>Returns what went wrong, or null.</summary>
    /// <param name="alerts">In the order of their changes.</param>
    public async Task<string?> FollowAsync(IEnumerable<Alert> alerts, CancellationToken cancellation)
    {
        Alert[] concerned =
        [
            .. from alert in alerts
            group alert by MarkOf(alert) into changes
            where changes.Any(one => (one.Handling?.Until ?? one.PreviousHandling?.Until) > DateTime.UtcNow)
            select changes.Last(),
        ];
        if (concerned.Length == 0)
        {
            return null;
        }

        HttpOutcome list = await endpoint.SendAsync(HttpMethod.Get, "silences", json: null, cancellation);
        if (Parse(list.Body) is not { } known || list.Problem is not null)
        {
            return list.Problem ?? "gave no list of silences";
        }

        foreach (Alert alert in concerned)
        {
            if (await FollowAsync(alert, known, cancellation) is { } problem)
            {
                return problem;
            }
        }

        return null;
    }

    private static string MarkOf(Alert alert)
    {
        string?[] identity = [alert.Name.ToString(), alert.Fleet, alert.System, alert.Site ?? alert.Component];
        return $"[EsosStream {Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(identity)), 0, 8)}";
    }

    private static Known[]? Parse(byte[] body)
    {
        try
        {
            return JsonSerializer.Deserialize<Known[]>(body, Json.Options);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private async Task<string?> FollowAsync(Alert alert, Known[] known, CancellationToken cancellation)
    {
        Handling? shelving = alert.Handling?.Until > DateTime.UtcNow ? alert.Handling : null;
        string wanted = $"{MarkOf(alert)} {shelving?.At.Ticks}]";
        Known[] own = Array.FindAll(known, silence =>
            silence.Comment?.Contains(MarkOf(alert), StringComparison.Ordinal) == true
        );
        bool IsWanted(Known silence) => silence.Comment!.EndsWith(wanted, StringComparison.Ordinal);
        foreach (Known old in own.Where(silence => !IsWanted(silence) && silence.Status?.State != "expired"))
        {
            HttpOutcome ended = await endpoint.SendAsync(
                HttpMethod.Delete,
                $"silence/{Uri.EscapeDataString(old.Id ?? "")}",
                json: null,
                cancellation
            );
            if (ended.Problem is not null)
            {
                return ended.Problem;
            }
        }

        if (shelving is null || own.Any(IsWanted))
        {
            return null;
        }

        (string Name, string? Value)[] labels =
        [
            ("alertname", $"{alert.Name}"),
            ("fleet", alert.Fleet),
            ("system", alert.System),
            ("component", alert.Component),
            ("site", alert.Site),
        ];
        var silence = new
        {
            Matchers = labels
                .Where(label => label.Value is not null)
                .Select(label => new
                {
                    label.Name,
                    label.Value,
                    IsRegex = false,
                }),
            StartsAt = shelving.At,
            EndsAt = shelving.Until,
            CreatedBy = shelving.By,
            Comment = $"{shelving.Note ?? "Shelved."} {wanted}",
        };
        return (
            await endpoint.SendAsync(
                HttpMethod.Post,
                "silences",
                JsonSerializer.SerializeToUtf8Bytes(silence, Json.Options),
                cancellation
            )
        ).Problem;
    }

    private sealed record Known(string? Id, string? Comment, KnownStatus? Status);

    private sealed record KnownStatus(string? State);
}
