using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>
/// The messages that a partition holds: those from <paramref name="Start"/> to before <paramref name="End"/>.
/// </summary>
public sealed record PartitionExtent(string Topic, int Partition, long Start, long End);

/// <summary>
/// Asks the brokers whether they and the topics are there, and how far the topics reach. It needs only the right to
/// describe them.
/// </summary>
public sealed class BrokerWatch : IDisposable
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(3);

    private readonly KafkaSettings settings;
    private readonly IReadOnlyList<string> topics;
    private readonly IAdminClient admin;
    private volatile string? lastError;

    // Empty while the brokers are away.
    private volatile TopicPartition[] partitions = [];

    /// <param name="mayCreate">Whether asking for a missing topic makes it, on brokers that create topics so.</param>
    public BrokerWatch(KafkaSettings settings, IReadOnlyList<string> topics, ILogger logger, bool mayCreate = true)
    {
        this.settings = settings;
        this.topics = topics;
        AdminClientBuilder builder = new AdminClientBuilder(settings.Admin(mayCreate))
            .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
            .SetErrorHandler(
                (_, error) => lastError = error.Code == ErrorCode.Local_AllBrokersDown ? lastError : error.Reason
            );
        admin = KafkaSettings.Build(builder.Build);
    }

    /// <summary>Returns what is wrong, or null.</summary>
    public Task<string?> LookAsync(CancellationToken cancellation) => OwnThread.RunAsync(Look).WaitAsync(cancellation);

    /// <summary>Of the partitions that the last look found. Null while the brokers are away.</summary>
    public async Task<PartitionExtent[]?> ExtentsAsync(CancellationToken cancellation)
    {
        TopicPartition[] known = partitions;
        if (known.Length == 0)
        {
            return null;
        }

        try
        {
            Dictionary<TopicPartition, long>[] offsets = await Task.WhenAll(
                    OffsetsAsync(known, OffsetSpec.Earliest()),
                    OffsetsAsync(known, OffsetSpec.Latest())
                )
                .WaitAsync(cancellation);
            Dictionary<TopicPartition, long> starts = offsets[0];
            return
            [
                .. offsets[1]
                    .Select(end => new PartitionExtent(
                        end.Key.Topic,
                        end.Key.Partition,
                        starts.GetValueOrDefault(end.Key),
                        end.Value
                    )),
            ];
        }
        catch (KafkaException)
        {
            return null;
        }
    }

    // A call may still be waiting for a broker, and the client would wait for it.
    public void Dispose() => new Thread(admin.Dispose) { IsBackground = true }.Start();

    private static string? ProblemOf(TopicMetadata topic) =>
        topic.Error.Code switch
        {
            ErrorCode.NoError => null,
            ErrorCode.UnknownTopicOrPart =>
                $"the topic {topic.Topic} does not exist. It will be read once it is created.",
            _ => $"the topic {topic.Topic} cannot be read: {topic.Error.Reason}",
        };

    private string? Look()
    {
        try
        {
            TopicMetadata[] found = [.. topics.Select(topic => admin.GetMetadata(topic, Timeout).Topics.Single())];
            partitions =
            [
                .. found.SelectMany(
                    topic => topic.Partitions,
                    (topic, partition) => new TopicPartition(topic.Topic, partition.PartitionId)
                ),
            ];
            lastError = null;
            return found.Select(ProblemOf).FirstOrDefault(problem => problem is not null);
        }
        catch (KafkaException away)
        {
            partitions = [];
            return $"no broker of {settings.BootstrapServers} answers: {lastError ?? away.Error.Reason}";
        }
    }

    private async Task<Dictionary<TopicPartition, long>> OffsetsAsync(TopicPartition[] of, OffsetSpec which)
    {
        ListOffsetsResult result = await admin.ListOffsetsAsync(
            of.Select(partition => new TopicPartitionOffsetSpec { TopicPartition = partition, OffsetSpec = which }),
            new() { RequestTimeout = Timeout, IsolationLevel = IsolationLevel.ReadCommitted }
        );
        return result
            .ResultInfos.Select(info => info.TopicPartitionOffsetError)
            .ToDictionary(answer => answer.TopicPartition, answer => answer.Offset.Value);
    }
}
