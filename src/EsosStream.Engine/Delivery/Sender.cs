using System.Diagnostics;
using EsosStream.Engine.Health;
using EsosStream.Messaging.Delivery;
using EsosStream.Monitoring.Alerts;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Engine.Delivery;

/// <summary>
/// Empties one destination's outbox, in order, retrying by itself so that it delays no other. A message leaves the
/// outbox only once the destination has taken it.
/// </summary>
public sealed class Sender
{
    /// <summary>It is woken for new messages, but not for those that are to be sent again.</summary>
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan FirstBackoff = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestBackoff = TimeSpan.FromSeconds(15);

    /// <summary>The worker that holds the lock may have looked just before our alerts came.</summary>
    private static readonly TimeSpan RetryAfterLocked = TimeSpan.FromMilliseconds(25);

    /// <summary>For how long a resolution is among what is sent again.</summary>
    private static readonly TimeSpan ResendResolved = TimeSpan.FromMinutes(5);

    private readonly Database database;
    private readonly Destination destination;
    private readonly HealthIssues health;
    private readonly Routine routine;
    private TimeSpan backoff;

    internal Sender(Database database, Destination destination, HealthIssues health)
    {
        this.database = database;
        this.destination = destination;
        this.health = health;
        routine = new($"Sending to {destination.Name}", health);
    }

    /// <summary>Raised after each attempt with the alerts that were delivered, and whether it failed.</summary>
    public event Action<IEnumerable<Alert>, bool>? Attempted;

    public string Name => destination.Name;

    /// <summary>
    /// From now on every alert is queued for these. One that is new starts with the alerts that are firing.
    /// </summary>
    internal static async Task RegisterAsync(
        Database database,
        IEnumerable<string> destinations,
        CancellationToken cancellation
    )
    {
        foreach (string name in destinations)
        {
            await using Transaction transaction = await database.WriteAsync(cancellation);
            await DestinationTable.RegisterAsync(transaction, name);
            await transaction.CommitAsync();
        }
    }

    internal void Wake() => routine.Wake();

    internal Task RunAsync(CancellationToken stop) => routine.RepeatAsync(StepAsync, stop);

    private async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        if (await AttemptAsync(stop) is not { } receipt)
        {
            return RetryAfterLocked;
        }

        health.Report($"Alerts to {Name}", receipt.Problem, blocks: false);
        if (receipt.Problem is null)
        {
            backoff = TimeSpan.Zero;
            return receipt.Done == destination.BatchSize ? TimeSpan.Zero : Idle;
        }

        // Not a rest, which the next alert would cut short.
        backoff = Spans.Clamp(receipt.Beyond.Count > 0 ? TimeSpan.Zero : 2 * backoff, FirstBackoff, LongestBackoff);
        await Task.Delay(Spans.Max(backoff, receipt.RetryAfter ?? TimeSpan.Zero), stop);
        return TimeSpan.Zero;
    }

    /// <summary>Null while another worker is sending to this destination.</summary>
    private async Task<Receipt?> AttemptAsync(CancellationToken stop)
    {
        await using Transaction transaction = await database.WriteAsync(stop);
        transaction.PreferIndexes();
        if (!await transaction.TryLockAsync(LockKind.Destination, Name))
        {
            return null;
        }

        var outbox = new Outbox(transaction, Name);
        List<OutgoingAlert> alerts = await outbox.OldestAsync(destination.BatchSize);
        Receipt receipt = alerts.Count > 0 ? await SendTracedAsync(alerts, stop) : new(Done: 0);
        if (receipt.Problem is null && await ResendIfDueAsync(outbox, stop) is { } refusal)
        {
            receipt = refusal with { Done = receipt.Done };
        }

        // If this is lost, the messages are delivered once more.
        transaction.AllowLoss();
        outbox.NoteAttempt(receipt.DeliveredOf(alerts), receipt.Problem);
        await transaction.CommitAsync();
        Attempted?.Invoke(receipt.DeliveredOf(alerts).Select(outgoing => outgoing.Alert), receipt.Problem is not null);
        return receipt;
    }

    /// <summary>Returns the receipt of the call that failed, if one did.</summary>
    private async Task<Receipt?> ResendIfDueAsync(Outbox outbox, CancellationToken stop)
    {
        if (destination.ResendEvery is not { } every || await outbox.SinceResendAsync() < every)
        {
            return null;
        }

        foreach (long[] chunk in (await outbox.DeliveredLatestAsync(ResendResolved)).Chunk(destination.BatchSize))
        {
            Receipt receipt = await destination.SendAsync(await outbox.ReadAsync(chunk), stop);
            if (receipt.Problem is not null)
            {
                return receipt;
            }
        }

        outbox.NoteResend();
        return null;
    }

    private async Task<Receipt> SendTracedAsync(List<OutgoingAlert> alerts, CancellationToken stop)
    {
        DateTimeOffset start = DateTimeOffset.UtcNow;
        Receipt receipt = await destination.SendAsync(alerts, stop);
        KeyValuePair<string, object?>[] tags = [new("esos.destination", Name)];
        foreach (string trace in receipt.DeliveredOf(alerts).Select(outgoing => outgoing.TraceParent).OfType<string>())
        {
            Tracing.Source.StartActivity("send", ActivityKind.Producer, trace, tags, startTime: start)?.Dispose();
        }

        return receipt;
    }
}
