using System.Diagnostics;
using EsosStream.Messaging;
using EsosStream.Messaging.Delivery;
using EsosStream.Monitoring;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Ingest;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Upkeep;

namespace EsosStream.Service;

/// <summary>Sets the database up, watches that it is there and still follows this fleet file, and applies retention.</summary>
internal sealed partial class DatabaseWorker(
    ServiceSettings settings,
    FleetStore store,
    Ingestor ingestor,
    IEnumerable<Sender> senders,
    Troubles troubles,
    Lifecycle lifecycle,
    ILogger<DatabaseWorker> logger
) : Worker(lifecycle)
{
    private static readonly TimeSpan Beat = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly Retention retention = new(settings.Retention);
    private long lastProgress;
    private long lastFlood;

    protected override IEnumerable<Task> Run(CancellationToken stop)
    {
        Routine rejected = new("Retention of rejected events", troubles);
        ingestor.Committed += result =>
        {
            if (result.Rejected > 0)
            {
                rejected.Wake();
            }
        };
        return
        [
            WatchAsync(stop),
            OnceSetUp(() => new Routine("Retention", troubles).RepeatAsync(TrimAsync, stop), stop),
            OnceSetUp(() => rejected.RepeatAsync(TrimRejectedAsync, stop), stop),
        ];
    }

    private async Task WatchAsync(CancellationToken stop)
    {
        for (; ; await Task.Delay(Beat, stop))
        {
            try
            {
                await (
                    Lifecycle.SetUp.IsCompleted ? store.CheckAsync(stop).WaitAsync(Patience, stop) : SetUpAsync(stop)
                );
                troubles.Report(Troubles.Database, null);
                troubles.Report(Troubles.FleetFile, null);
            }
            catch (FleetFileMismatchException mismatch)
            {
                troubles.Report(Troubles.Database, null);
                troubles.Report(Troubles.FleetFile, mismatch.Message);
            }
            catch (Exception error) when (Database.IsAway(error))
            {
                stop.ThrowIfCancellationRequested();
                if (!Lifecycle.SetUp.IsCompleted && Database.IsRefusal(error))
                {
                    throw new FailureException($"PostgreSQL: {Database.Describe(error)}", error);
                }

                troubles.Report(
                    Troubles.Database,
                    $"{Database.Describe(error).TrimEnd('.')}. Work goes on when it is back."
                );
            }
        }
    }

    private async Task SetUpAsync(CancellationToken stop)
    {
        await Migrator.MigrateAsync(store.Database, stop);
        troubles.Report(Troubles.Database, null);
        Lifecycle.Stage = "applying the fleet file";
        await FleetRegistry.ApplyAsync(store, settings.Retired, ShowProgress, stop);
        await Outbox.RegisterAsync(store.Database, senders.Select(sender => sender.Name), stop);
        if (settings.Kafka is { Ephemeral: true } kafka)
        {
            await Positions.ForgetAsync(store.Database, kafka.Group, stop);
        }

        Lifecycle.FinishSetUp();
    }

    private void ShowProgress(RebuildProgress progress)
    {
        Lifecycle.Stage =
            $"rebuilding {progress.Fleet} for its changed design, {progress.Events:N0} of {progress.Total:N0} events";
        if (
            progress.Total > 0
            && (progress.Events >= progress.Total || Stopwatch.GetElapsedTime(lastProgress) > 2 * Beat)
        )
        {
            lastProgress = Stopwatch.GetTimestamp();
            LogRebuilding(progress.Fleet, progress.Events, progress.Total);
        }
    }

    private async Task<TimeSpan> TrimAsync(CancellationToken stop)
    {
        await Outbox.RegisterAsync(store.Database, senders.Select(sender => sender.Name), stop);
        await retention.TrimAsync(store.Database, stop);
        return TimeSpan.FromMinutes(1);
    }

    private async Task<TimeSpan> TrimRejectedAsync(CancellationToken stop)
    {
        if (
            await retention.TrimRejectedAsync(store.Database, published: settings.Kafka is not null, stop) > 0
            && (lastFlood == 0 || Stopwatch.GetElapsedTime(lastFlood) > TimeSpan.FromHours(1))
        )
        {
            lastFlood = Stopwatch.GetTimestamp();
            LogFlood(retention.MostRejected, retention.MostRejectedBytes >> 20);
        }

        // A flood wakes this without end.
        await Task.Delay(Beat, stop);
        return TimeSpan.FromMinutes(1);
    }

    [LoggerMessage(LogLevel.Information, "Rebuilding {Fleet} for its changed design: {Events} of {Total} events.")]
    private partial void LogRebuilding(string fleet, long events, long total);

    [LoggerMessage(
        LogLevel.Warning,
        "More than {Count} rejected events, or {Megabytes} MB of them, are stored. The oldest are being dropped."
    )]
    private partial void LogFlood(int count, long megabytes);
}
