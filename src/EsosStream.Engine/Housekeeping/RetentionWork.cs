using System.Diagnostics;
using EsosStream.Engine.Delivery;
using EsosStream.Storage;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine.Housekeeping;

/// <summary>Applies <see cref="Retention"/> again and again, and logs whatever is dropped before its time.</summary>
internal sealed partial class RetentionWork(
    Database database,
    WorkerSettings settings,
    IReadOnlyList<Sender> senders,
    ILogger logger
)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    private readonly Retention retention = new(settings.Retention);
    private long? lastFloodWarning;

    public async Task<TimeSpan> TrimAsync(CancellationToken stop)
    {
        await Sender.RegisterAsync(database, senders.Select(sender => sender.Name), stop);
        foreach ((string destination, long skipped) in await retention.TrimBacklogsAsync(database, stop))
        {
            LogSkipped(destination, skipped);
        }

        await retention.TrimAsync(database, stop);
        return Interval;
    }

    public async Task<TimeSpan> TrimRejectedAsync(CancellationToken stop)
    {
        long dropped = await retention.TrimRejectedAsync(database, published: settings.Kafka is not null, stop);
        bool warnedLately = lastFloodWarning is { } last && Stopwatch.GetElapsedTime(last) < TimeSpan.FromHours(1);
        if (dropped > 0 && !warnedLately)
        {
            lastFloodWarning = Stopwatch.GetTimestamp();
            LogFlood(retention.MostRejected, retention.MostRejectedBytes >> 20);
        }

        // Not a rest, which a flood would cut short without end.
        await Task.Delay(TimeSpan.FromSeconds(1), stop);
        return Interval;
    }

    [LoggerMessage(
        LogLevel.Warning,
        "More than {Count} rejected events, or {Megabytes} MB of them, are stored. The oldest are being dropped."
    )]
    private partial void LogFlood(int count, long megabytes);

    [LoggerMessage(
        LogLevel.Warning,
        "The backlog of {Destination} is full. It will not get {Count} messages that later ones have superseded."
    )]
    private partial void LogSkipped(string destination, long count);
}
