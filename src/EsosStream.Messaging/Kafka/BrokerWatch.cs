using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>
/// The messages that a partition holds: those from <paramref name="Start"/> to before <paramref name="End"/>.
/// </summary>
/// <param name="End">Null if no leader answers.</param>
/// <param name="Stable">Where the first open transaction begins, or else the end.</param>
public sealed record PartitionExtent(string Topic, int Partition, long Start, long? End, long? Stable)
{
    public long? Lag(long stored) => End is { } end ? Math.Max(0, end - Math.Max(Start, stored)) : null;
}

/// <summary>
/// Asks the brokers whether they and the topics are there, and how far the topics reach. It needs only the right to
/// describe them.
/// </summary>
public sealed class BrokerWatch : IDisposable
{
    internal static readonly TimeSpan Timeout = TimeSpan.FromSeconds(3);

    private readonly KafkaSettings settings;
    private readonly IAdminClient admin;
    private volatile string? lastError;

    // Empty while the brokers are away.
    private volatile (TopicPartition Partition, int Leader)[] partitions = [];

    /// <param name="mayCreate">Whether asking for a missing topic makes it, on brokers that create topics so.</param>
    public BrokerWatch(KafkaSettings settings, IReadOnlyList<string> topics, ILogger logger, bool mayCreate = true)
    {
        this.settings = settings;
        Topics = topics;
        AdminClientBuilder builder = new AdminClientBuilder(settings.Admin(mayCreate))
            .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
            .SetErrorHandler(
                (_, error) => lastError = error.Code == ErrorCode.Local_AllBrokersDown ? lastError : error.Reason
            );
        admin = KafkaSettings.Build(builder.Build);
    }

    public IReadOnlyList<string> Topics { get; set; }

    /// <summary>Whether they did at the last look.</summary>
    public bool Answer { get; private set; }

    internal IAdminClient Admin => admin;

    /// <summary>Returns what is wrong, or null.</summary>
    public Task<string?> LookAsync(CancellationToken cancellation) => OwnThread.RunAsync(Look).WaitAsync(cancellation);

    /// <summary>Of the partitions that the last look found. Null while the brokers are away.</summary>
    public async Task<PartitionExtent[]?> ExtentsAsync(CancellationToken cancellation)
    {
        (TopicPartition Partition, int Leader)[] known = partitions;
        if (known.Length == 0)
        {
            return null;
        }

        // Leader by leader, or one that is away would take the others' answers with it.
        PartitionExtent[][] extents = await Task.WhenAll(
                known
                    .GroupBy(one => one.Leader, one => one.Partition)
                    .Select(led => ExtentsAsync([.. led], hasLeader: led.Key >= 0))
            )
            .WaitAsync(cancellation);
        return [.. extents.SelectMany(some => some)];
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
            TopicMetadata[] found = [.. Topics.Select(topic => admin.GetMetadata(topic, Timeout).Topics.Single())];
            partitions =
            [
                .. found.SelectMany(
                    topic => topic.Partitions,
                    (topic, partition) => (new TopicPartition(topic.Topic, partition.PartitionId), partition.Leader)
                ),
            ];
            lastError = null;
            Answer = true;
            return found.Select(ProblemOf).FirstOrDefault(problem => problem is not null);
        }
        catch (KafkaException away)
        {
            partitions = [];
            Answer = false;
            return $"no broker of {settings.BootstrapServers} answers: {lastError ?? away.Error.Reason}";
        }
    }

    private async Task<PartitionExtent[]> ExtentsAsync(TopicPartition[] of, bool hasLeader)
    {
        Dictionary<TopicPartition, long?>[] offsets = hasLeader
            ? await Task.WhenAll(
                OffsetsAsync(of, OffsetSpec.Earliest(), IsolationLevel.ReadUncommitted),
                OffsetsAsync(of, OffsetSpec.Latest(), IsolationLevel.ReadUncommitted),
                OffsetsAsync(
                    of,
                    OffsetSpec.Latest(),
                    settings.ReadsUncommitted ? IsolationLevel.ReadUncommitted : IsolationLevel.ReadCommitted
                )
            )
            :
            [
                [],
                [],
                [],
            ];
        return Array.ConvertAll(of, one => new PartitionExtent(
            one.Topic,
            one.Partition,
            offsets[0].GetValueOrDefault(one) ?? 0,
            offsets[1].GetValueOrDefault(one),
            offsets[2].GetValueOrDefault(one)
        ));
    }

    /// <summary>Of those for which there is an answer.</summary>
    private async Task<Dictionary<TopicPartition, long?>> OffsetsAsync(
        TopicPartition[] of,
        OffsetSpec which,
        IsolationLevel isolation
    )
    {
        List<ListOffsetsResultInfo> answers;
        try
        {
            answers = (
                await admin.ListOffsetsAsync(
                    of.Select(partition => new TopicPartitionOffsetSpec
                    {
                        TopicPartition = partition,
                        OffsetSpec = which,
                    }),
                    new() { RequestTimeout = Timeout, IsolationLevel = isolation }
                )
            ).ResultInfos;
        }
        catch (KafkaException failed)
        {
            answers = (failed as ListOffsetsException)?.Result.ResultInfos ?? [];
        }

        return answers
            .Select(info => info.TopicPartitionOffsetError)
            .Where(answer => !answer.Error.IsError)
            .ToDictionary(answer => answer.TopicPartition, answer => (long?)answer.Offset.Value);
    }
}
