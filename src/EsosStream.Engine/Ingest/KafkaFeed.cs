using System.Text.Json.Serialization;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Formats.Accounts;
using EsosStream.Messaging;
using EsosStream.Messaging.Kafka;
using EsosStream.Messaging.Schemas;
using EsosStream.Storage;
using EsosStream.Storage.Feeds;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine.Ingest;

/// <summary>How far the reading from Kafka has come.</summary>
/// <param name="BootstrapServers">The brokers that the worker was given.</param>
/// <param name="Lag">
/// Messages that are not yet stored, over all workers, in the partitions that answer; null if none does.
/// </param>
/// <param name="Dropped">Messages that Kafka deleted before they were read.</param>
public sealed record KafkaStatus(string BootstrapServers, long? Lag, long? Dropped)
{
    /// <summary>Partitions in which messages wait and nothing advances, or which have no leader.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Stalled { get; init; }
}

/// <summary>The topics that events come from: consuming them, and knowing how far that has got.</summary>
internal sealed class KafkaFeed(
    KafkaSettings settings,
    Reloader reloader,
    Database database,
    HealthIssues health,
    ILogger logger
) : IDisposable
{
    /// <summary>A lag up to this is ordinary traffic.</summary>
    public const int OrdinaryLag = 1000;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly BrokerWatch brokers = new(
        settings,
        settings.Topics.Consumed(reloader.Current.Store.Catalog),
        logger
    );
    private readonly SchemaRegistry? registry = settings.Registry is null ? null : new(settings.Registry);
    private readonly Refusals refusals = new(problem => health.Report("Kafka consumer", problem));
    private readonly Stalls stalls = new(settings.Patience);
    private volatile bool looked;
    private volatile int stalled;

    /// <summary>Whether it is known yet if the brokers are there.</summary>
    public bool HasLooked => looked;

    public IReadOnlyList<Account> Accounts => [.. Consumed.Select(reloader.Current.TopicIntake.AccountOf)];

    private string[] Consumed => settings.Topics.Consumed(reloader.Current.Store.Catalog);

    public async Task WatchAsync(CancellationToken stop)
    {
        while (true)
        {
            brokers.Topics = Consumed;
            health.Report(HealthIssues.Kafka, await brokers.LookAsync(stop));
            looked = true;
            await Task.Delay(Interval, stop);
        }
    }

    public async Task ConsumeAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            try
            {
                await using var ingest = new KafkaIngest(settings, reloader, registry, refusals, health, logger);
                await ingest.RunAsync(stop);
            }
            catch (FleetFileMismatchException mismatch)
            {
                // Out of the group, so that workers with the file in force get the partitions.
                health.Report(HealthIssues.FleetFile, mismatch.Message);
                while (health.Has(HealthIssues.FleetFile))
                {
                    await Task.Delay(Interval, stop);
                }
            }
        }
    }

    public async Task AuditAsync(CancellationToken stop)
    {
        using var audit = new TopicAudit(settings, () => Consumed, database, logger);
        await new Routine("Checking the topics", health).RepeatAsync(audit.StepAsync, stop);
    }

    public async Task<TimeSpan> WatchProgressAsync(CancellationToken stop)
    {
        // That the brokers are away is a problem of its own.
        List<Stall> found = stalls.Look((await ProgressAsync(stop)).Partitions, DateTimeOffset.UtcNow);
        List<Stall> unread = found.FindAll(stall => stall.Cause == StallCause.Unread);
        string why =
            unread.Count > 0
                ? await OwnThread.RunAsync(() => GroupOffsets.Explain(settings, unread)).WaitAsync(stop)
                : "";
        stalled = found.Count;
        health.Report("Kafka partitions", Stalls.Describe(found, why), blocks: false);
        return 2 * Interval;
    }

    public async Task<TimeSpan> WatchSettingsAsync(CancellationToken stop)
    {
        string[] compacted = await Compaction.FindAsync(brokers, Consumed).WaitAsync(stop) ?? [];
        health.Report("Kafka topics", compacted.Select(Compaction.WarningOf).FirstOrDefault(), blocks: false);
        return TimeSpan.FromMinutes(1);
    }

    public async Task<KafkaStatus> StatusAsync(CancellationToken cancellation)
    {
        ((PartitionExtent Extent, long Stored)[] partitions, long dropped) = await ProgressAsync(cancellation);
        long?[] lags = Array.ConvertAll(partitions, one => one.Extent.Lag(one.Stored));
        return new(settings.BootstrapServers, lags.Any(lag => lag is not null) ? lags.Sum() : null, dropped)
        {
            Stalled = stalled,
        };
    }

    public async Task<bool> HasBacklogAsync(CancellationToken cancellation) =>
        (await StatusAsync(cancellation)).Lag > OrdinaryLag;

    public void Dispose()
    {
        brokers.Dispose();
        registry?.Dispose();
    }

    private async Task<((PartitionExtent Extent, long Stored)[] Partitions, long Dropped)> ProgressAsync(
        CancellationToken cancellation
    )
    {
        PartitionExtent[] extents = await brokers.ExtentsAsync(cancellation) ?? [];
        Dictionary<(string Topic, int Partition), Position> stored = await database.ReadAsync(
            snapshot => Positions.ReadAsync(snapshot, settings.Group),
            cancellation
        );
        return (
            Array.ConvertAll(extents, extent =>
                (extent, stored.GetValueOrDefault((extent.Topic, extent.Partition)).Next)
            ),
            stored.Values.Sum(position => position.Dropped)
        );
    }
}
