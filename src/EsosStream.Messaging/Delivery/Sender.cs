using System.Diagnostics;
using EsosStream.Monitoring.Alerts;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Messaging.Delivery;

/// <summary>Empties one destination's outbox, in order, retrying by itself so that it delays no other.</summary>
public sealed class Sender(Database database, Destination destination, Troubles troubles)
{
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FirstBackoff = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestBackoff = TimeSpan.FromSeconds(15);

    private readonly Routine routine = new($"Sending to {destination.Name}", troubles);
    private TimeSpan backoff;

    /// <summary>Raised after each attempt with the alerts that were delivered, and whether it failed.</summary>
    public event Action<IEnumerable<Alert>, bool>? Attempted;

    public string Name => destination.Name;

    public void Wake() => routine.Wake();

    public Task RunAsync(CancellationToken stop) => routine.RepeatAsync(SendAsync, stop);

    private async Task<TimeSpan> SendAsync(CancellationToken stop)
    {
        Receipt? receipt;
        bool more;
        await using (Outbox? outbox = await Outbox.TryOpenAsync(database, destination.Name, stop))
        {
            if (outbox is null)
            {
                // The worker whose turn it is may have looked just before our alerts came.
                return TimeSpan.FromMilliseconds(100);
            }

            IReadOnlyList<OutgoingAlert> alerts = await outbox.NextAsync(destination.BatchSize);
            receipt = alerts.Count > 0 ? await TracedAsync(alerts, stop) : null;
            int done = receipt?.Done ?? 0;
            more = done < alerts.Count || done == destination.BatchSize;
            if (destination.ResendEvery is { } every && receipt?.Problem is null)
            {
                await foreach (IReadOnlyList<OutgoingAlert> again in outbox.ResendsAsync(every, destination.BatchSize))
                {
                    if ((receipt = await destination.SendAsync(again, stop)).Done < again.Count)
                    {
                        break;
                    }
                }
            }

            await outbox.FinishAsync(done, receipt?.Problem);
            if (receipt is not null)
            {
                Attempted?.Invoke(alerts.Take(done).Select(outgoing => outgoing.Alert), receipt.Problem is not null);
            }
        }

        troubles.Report($"Alerts to {destination.Name}", receipt?.Problem, blocks: false);
        backoff = receipt?.Problem is null
            ? TimeSpan.Zero
            : TimeSpan.FromTicks(Math.Clamp(2 * backoff.Ticks, FirstBackoff.Ticks, LongestBackoff.Ticks));

        // Not a rest, which the next alert would cut short.
        await Task.Delay(receipt?.RetryAfter > backoff ? receipt.RetryAfter.Value : backoff, stop);
        return more || backoff > TimeSpan.Zero ? TimeSpan.Zero : Idle;
    }

    private async Task<Receipt> TracedAsync(IReadOnlyList<OutgoingAlert> alerts, CancellationToken stop)
    {
        DateTimeOffset start = DateTimeOffset.UtcNow;
        Receipt receipt = await destination.SendAsync(alerts, stop);
        foreach (string trace in alerts.Take(receipt.Done).Select(outgoing => outgoing.TraceParent).OfType<string>())
        {
            Tracing
                .Source.StartActivity(
                    "send",
                    ActivityKind.Producer,
                    trace,
                    [new("esos.destination", destination.Name)],
                    startTime: start
                )
                ?.Dispose();
        }

        return receipt;
    }
}
