using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;

namespace EsosStream.Messaging.Delivery;

/// <summary>A URL that is sent each alert message in a request of its own, signed as Standard Webhooks specifies.</summary>
/// <param name="secrets">Each signs every request, so that a secret can be rotated. With none, requests are unsigned.</param>
public sealed class WebhookDestination(string url, IEnumerable<string> secrets) : Destination
{
    private const string SecretPrefix = "whsec_";

    // No request begins later than this into a call, so that with its timeout it ends within the time allowed.
    private static readonly TimeSpan LastStart = TimeSpan.FromSeconds(10);

    private static readonly Receipt Disabled = new(
        0,
        "answered 410 (gone), and is sent nothing more until esos restarts",
        TimeSpan.FromMinutes(1)
    );

    private readonly HttpEndpoint endpoint = new("webhook", url);
    private readonly byte[][] keys = [.. secrets.Select(Decode)];
    private bool gone;

    public override string Name => endpoint.Name;

    public override int BatchSize => 50;

    public override async Task<Receipt> SendAsync(IReadOnlyList<OutgoingAlert> alerts, CancellationToken cancellation)
    {
        if (gone)
        {
            return Disabled;
        }

        long start = Stopwatch.GetTimestamp();
        int done = 0;
        for (; done < alerts.Count && Stopwatch.GetElapsedTime(start) < LastStart; done++)
        {
            HttpOutcome outcome = await endpoint.PostAsync(
                Encoding.UTF8.GetBytes(alerts[done].Json),
                Headers(alerts[done]),
                cancellation
            );
            if (outcome.Problem is not null)
            {
                gone = outcome.Status == HttpStatusCode.Gone;
                return gone ? Disabled with { Done = done } : new(done, outcome.Problem, outcome.RetryAfter);
            }
        }

        return new(done);
    }

    private static byte[] Decode(string secret)
    {
        byte[] key = new byte[64];
        string encoded = secret.StartsWith(SecretPrefix, StringComparison.Ordinal)
            ? secret[SecretPrefix.Length..]
            : secret;
        return Convert.TryFromBase64String(encoded, key, out int length) && length >= 24
            ? key[..length]
            : throw new InputException(
                $"A webhook secret is {SecretPrefix} and 24 to 64 bytes in base64. Make one with: echo {SecretPrefix}$(openssl rand -base64 32)"
            );
    }

    private Dictionary<string, string> Headers(OutgoingAlert outgoing)
    {
        // The id stays the same across attempts. The time is fresh, since receivers refuse old ones as replays.
        string timestamp = DateTimeOffset.UtcNow.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        Dictionary<string, string> headers = new()
        {
            ["webhook-id"] = outgoing.Alert.Id,
            ["webhook-timestamp"] = timestamp,
        };
        if (keys.Length > 0)
        {
            byte[] signed = Encoding.UTF8.GetBytes($"{outgoing.Alert.Id}.{timestamp}.{outgoing.Json}");
            headers["webhook-signature"] = string.Join(
                ' ',
                keys.Select(key => $"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, signed))}")
            );
        }

        // It came from a producer, and one that is not a valid header would block the queue.
        if (
            outgoing.TraceParent is { } trace
            && ActivityContext.TryParse(trace, null, out _)
            && !trace.Any(char.IsControl)
            && Ascii.IsValid(trace)
        )
        {
            headers["traceparent"] = trace;
        }

        return headers;
    }
}
