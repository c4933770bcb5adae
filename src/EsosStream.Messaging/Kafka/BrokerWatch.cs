using Confluent.Kafka;
using Confluent.Kafka.Admin;
using EsosStream.Storage;
using EsosStream.Storage.Ingest;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <param name="Lag">Messages on the topics that are not yet stored, over all workers; null while the brokers are away.</param>
/// <param name="Dropped">Messages that Kafka deleted before they were read.</param>
public sealed record KafkaStatus(string BootstrapServers, long? Lag, long? Dropped);

/// <summary>Asks the brokers whether they and the topics are there, and how far the topics reach. It needs only the right to describe them.</summary>
public sealed class BrokerWatch : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly KafkaSettings settings;
    private readonly IReadOnlyList<string> topics;
    private readonly IAdminClient admin;
    private volatile string? lastError;

    // Null while the brokers are away.
    private volatile TopicPartition[]? partitions;

    /// <param name="mayCreate">Whether asking for a missing topic makes it, on brokers that create topics on first use.</param>
    public BrokerWatch(KafkaSettings settings, IReadOnlyList<string> topics, ILogger logger, bool mayCreate = true)
    {
        (this.settings, this.topics) = (settings, topics);
        admin = KafkaSettings.Build(
            new AdminClientBuilder(settings.Admin(mayCreate))
                .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
                .SetErrorHandler(
                    (_, error) => lastError = error.Code == ErrorCode.Local_AllBrokersDown ? lastError : error.Reason
                )
                .Build
        );
    }

    /// <summary>Returns what is wrong, or null.</summary>
    public Task<string?> LookAsync(CancellationToken cancellation) =>
        Task
            .Factory.StartNew(Look, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .WaitAsync(cancellation);

    public async Task<KafkaStatus> StatusAsync(Database database, CancellationToken cancellation)
    {
        Task<Dictionary<TopicPartition, long>?> starts = OffsetsAsync(OffsetSpec.Earliest(), cancellation);
        Dictionary<TopicPartition, long>? ends = await OffsetsAsync(OffsetSpec.Latest(), cancellation);
        IReadOnlyDictionary<(string, int), (long Next, long Dropped)> stored = await Positions.ReadAsync(
            database,
            settings.Group,
            cancellation
        );
        long? lag = await starts is not { } first
            ? null
            : ends?.Sum(end =>
                Math.Max(
                    0,
                    end.Value
                        - Math.Max(
                            first.GetValueOrDefault(end.Key),
                            stored.GetValueOrDefault((end.Key.Topic, end.Key.Partition)).Next
                        )
                )
            );
        return new(settings.BootstrapServers, lag, stored.Values.Sum(position => position.Dropped));
    }

    // A call may still be waiting for a broker, and the client would wait for it.
    public void Dispose() => new Thread(admin.Dispose) { IsBackground = true }.Start();

    private string? Look()
    {
        try
        {
            TopicMetadata[] found = [.. topics.Select(topic => admin.GetMetadata(topic, Patience).Topics.Single())];
            partitions =
            [
                .. found.SelectMany(topic =>
                    topic.Partitions.Select(partition => new TopicPartition(topic.Topic, partition.PartitionId))
                ),
            ];
            lastError = null;
            return found.FirstOrDefault(topic => topic.Error.IsError) is not { } bad ? null
                : bad.Error.Code == ErrorCode.UnknownTopicOrPart
                    ? $"the topic {bad.Topic} does not exist. It will be read once it is created."
                : $"the topic {bad.Topic} cannot be read: {bad.Error.Reason}";
        }
        catch (KafkaException away)
        {
            partitions = null;
            return $"no broker of {settings.BootstrapServers} answers: {lastError ?? away.Error.Reason}";
        }
    }

    private async Task<Dictionary<TopicPartition, long>?> OffsetsAsync(OffsetSpec which, CancellationToken cancellation)
    {
        if (partitions is not { Length: > 0 } known)
        {
            return null;
        }

        try
        {
            ListOffsetsResult result = await admin
                .ListOffsetsAsync(
                    known.Select(partition => new TopicPartitionOffsetSpec
                    {
                        TopicPartition = partition,
                        OffsetSpec = which,
                    }),
                    new() { RequestTimeout = Patience, IsolationLevel = IsolationLevel.ReadCommitted }
                )
                .WaitAsync(cancellation);
            return result.ResultInfos.ToDictionary(
                info => info.TopicPartitionOffsetError.TopicPartition,
                info => info.TopicPartitionOffsetError.Offset.Value
            );
        }
        catch (KafkaException)
        {
            return null;
        }
    }
}
