using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text;
using EsosStream.Monitoring.Alerts;

namespace EsosStream.Messaging.Delivery;

/// <summary>
/// A URL that is sent each alert message in a request of its own, signed as Standard Webhooks specifies.
/// </summary>
/// <param name="secrets">
/// Each signs every request, so that a secret can be rotated. With none, requests are unsigned.
/// </param>
public sealed class WebhookDestination(string url, IEnumerable<string> secrets) : Destination
{
    // No request begins later than this into a call, so that with its timeout it ends within the time allowed.
    private static readonly TimeSpan LastStart = TimeSpan.FromSeconds(10);

    private static readonly Receipt Disabled = new(
        0,
        "answered 410 (gone), and is sent nothing more until esos restarts",
        TimeSpan.FromMinutes(1)
    );

    private readonly HttpEndpoint endpoint = new("webhook", url);
    private readonly WebhookSigner signer = new(secrets);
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
        while (done < alerts.Count && Stopwatch.GetElapsedTime(start) < LastStart)
        {
            OutgoingAlert next = alerts[done];

            // The receiver is told of a shelving, and then left in peace until that ends.
            if (next.Alert.Handling is { Kind: HandlingKind.Shelved } shelving && shelving.At != next.Alert.Time)
            {
                done++;
                continue;
            }

            byte[] json = Encoding.UTF8.GetBytes(next.Json);
            HttpOutcome outcome = await endpoint.PostAsync(json, Headers(next), readsAnswer: false, cancellation);
            if (outcome.Status == HttpStatusCode.Gone)
            {
                gone = true;
                return Disabled with { Done = done };
            }

            if (outcome.Problem is not null)
            {
                return new(done, outcome.Problem, outcome.RetryAfter);
            }

            done++;
        }

        return new(done);
    }

    // It came from a producer, and one that is not a valid header would block the queue.
    private static bool IsValidTraceParent(string trace) =>
        ActivityContext.TryParse(trace, null, out _) && !trace.Any(char.IsControl) && Ascii.IsValid(trace);

    private Dictionary<string, string> Headers(OutgoingAlert outgoing)
    {
        // The id stays the same across attempts. The time is fresh, since receivers refuse old ones as replays.
        string timestamp = DateTimeOffset.UtcNow.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        Dictionary<string, string> headers = new()
        {
            ["webhook-id"] = outgoing.Alert.Id,
            ["webhook-timestamp"] = timestamp,
        };
        if (signer.HasKeys)
        {
            headers["webhook-signature"] = signer.Sign(outgoing.Alert.Id, timestamp, outgoing.Json);
        }

        if (outgoing.TraceParent is { } trace && IsValidTraceParent(trace))
        {
            headers["traceparent"] = trace;
        }

        return headers;
    }
}
