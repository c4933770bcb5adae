using EsosStream.Messaging;
using EsosStream.Messaging.Delivery;
using EsosStream.Messaging.Kafka;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Ingest;
using EsosStream.Storage.Rejections;

namespace EsosStream.Service;

/// <summary>Consumes events, watches the brokers, and publishes what was rejected.</summary>
internal sealed class KafkaWorker(
    ServiceSettings settings,
    Database database,
    Ingestor ingestor,
    BrokerWatch watch,
    KafkaDestination producer,
    Troubles troubles,
    Lifecycle lifecycle,
    ILogger<EventConsumer> logger
) : Worker(lifecycle)
{
    private static readonly TimeSpan Beat = TimeSpan.FromSeconds(1);

    private readonly TaskCompletionSource looked = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes once it is known whether the brokers are there.</summary>
    public Task Looked => looked.Task;

    protected override IEnumerable<Task> Run(CancellationToken stop)
    {
        Routine publisher = new("Publishing rejected events", troubles);
        producer.Broken += Lifecycle.Fail;
        ingestor.Committed += result =>
        {
            if (result.Rejected > 0)
            {
                publisher.Wake();
            }
        };
        return
        [
            WatchAsync(stop),
            OnceSetUp(() => ConsumeAsync(stop), stop),
            OnceSetUp(() => AuditAsync(stop), stop),
            OnceSetUp(() => publisher.RepeatAsync(PublishRejectedAsync, stop), stop),
        ];
    }

    private async Task WatchAsync(CancellationToken stop)
    {
        for (; ; await Task.Delay(Beat, stop))
        {
            troubles.Report(Troubles.Kafka, await watch.LookAsync(stop));
            looked.TrySetResult();
        }
    }

    private async Task AuditAsync(CancellationToken stop)
    {
        using var audit = new TopicAudit(settings.Kafka!, logger);
        await new Routine("Checking the topics", troubles).RepeatAsync(
            async token =>
            {
                await audit.CheckAsync(database, Topics.Consumed(settings.Catalog), token);
                return 5 * Beat;
            },
            stop
        );
    }

    private async Task ConsumeAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            try
            {
                await new EventConsumer(settings.Kafka!, settings.Catalog, ingestor, troubles, logger).RunAsync(stop);
            }
            catch (FleetFileMismatchException mismatch)
            {
                // Out of the group, so that workers with the file in force get the partitions.
                troubles.Report(Troubles.FleetFile, mismatch.Message);
                while (troubles.Has(Troubles.FleetFile))
                {
                    await Task.Delay(Beat, stop);
                }
            }
        }
    }

    private async Task<TimeSpan> PublishRejectedAsync(CancellationToken stop)
    {
        string? problem = null;
        int sent = await RejectedStore.PublishAsync(
            database,
            async events =>
            {
                Receipt receipt = await producer.SendAsync(events, stop);
                problem = receipt.Problem;
                return receipt.Done;
            },
            stop
        );
        troubles.Report("Rejected events", problem, blocks: false);
        await Task.Delay(problem is null ? TimeSpan.Zero : Beat, stop);
        return sent > 0 ? TimeSpan.Zero : 2 * Beat;
    }
}
