using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Messaging.Kafka;
using EsosStream.Messaging.Schemas;
using EsosStream.Storage.Feeds;
using Microsoft.Extensions.Logging;

namespace EsosStream.Engine.Ingest;

/// <param name="Lag">
/// Messages on the topics that are not yet stored, over all workers; null while the brokers are away.
/// </param>
/// <param name="Dropped">Messages that Kafka deleted before they were read.</param>
public sealed record KafkaStatus(string BootstrapServers, long? Lag, long? Dropped);

/// <summary>The topics that events come from: consuming them, and knowing how far that has got.</summary>
internal sealed class KafkaFeed(
    KafkaSettings settings,
    FleetStore store,
    Ingestor ingestor,
    HealthIssues health,
    ILogger logger
) : IDisposable
{
    /// <summary>A lag up to this is ordinary traffic.</summary>
    private const int OrdinaryLag = 1000;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly BrokerWatch brokers = new(settings, Topics.Consumed(store.Catalog), logger);
    private readonly SchemaRegistry? registry = settings.Registry is null ? null : new(settings.Registry);
    private volatile bool looked;

    /// <summary>Whether it is known yet if the brokers are there.</summary>
    public bool HasLooked => looked;

    public async Task WatchAsync(CancellationToken stop)
    {
        while (true)
        {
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
                await using var ingest = new KafkaIngest(settings, store.Catalog, ingestor, registry, health, logger);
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
        using var audit = new TopicAudit(settings, Topics.Consumed(store.Catalog), store.Database, logger);
        await new Routine("Checking the topics", health).RepeatAsync(audit.StepAsync, stop);
    }

    public async Task<KafkaStatus> StatusAsync(CancellationToken cancellation)
    {
        PartitionExtent[]? extents = await brokers.ExtentsAsync(cancellation);
        Dictionary<(string Topic, int Partition), Position> stored = await store.Database.ReadAsync(
            snapshot => Positions.ReadAsync(snapshot, settings.Group),
            cancellation
        );
        return new(settings.BootstrapServers, extents?.Sum(LagOf), stored.Values.Sum(position => position.Dropped));

        long LagOf(PartitionExtent extent)
        {
            long next = Math.Max(extent.Start, stored.GetValueOrDefault((extent.Topic, extent.Partition)).Next);
            return Math.Max(0, extent.End - next);
        }
    }

    public async Task<bool> HasBacklogAsync(CancellationToken cancellation) =>
        (await StatusAsync(cancellation)).Lag > OrdinaryLag;

    public void Dispose()
    {
        brokers.Dispose();
        registry?.Dispose();
    }
}
