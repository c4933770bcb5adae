using Confluent.Kafka;
using EsosStream.Monitoring.Feeds;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>What has become of a marked message.</summary>
public enum MarkStatus
{
    /// <summary>The brokers do not say.</summary>
    Unreachable,
    Present,

    /// <summary>Retention or compaction has taken it.</summary>
    Expired,

    /// <summary>Its place is missing or holds another message: this is not the topic that it was read from.</summary>
    Replaced,
}

/// <summary>Fetches marked messages again, outside the group, one at a time.</summary>
public sealed class MarkReader : IDisposable
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(3);

    private readonly IConsumer<byte[]?, byte[]?> reader;
    private readonly IAdminClient admin;
    private Task looking = Task.CompletedTask;

    public MarkReader(KafkaSettings settings, ILogger logger)
    {
        reader = KafkaSettings.Build(
            new ConsumerBuilder<byte[]?, byte[]?>(settings.Reader())
                .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
                .Build
        );
        admin = KafkaSettings.Build(
            new AdminClientBuilder(settings.Admin(mayCreate: false))
                .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
                .Build
        );
    }

    public Task<MarkStatus> LookAsync(TopicMark mark, CancellationToken cancellation)
    {
        Task<MarkStatus> look = OwnThread.RunAsync(() => Look(mark));
        looking = look;
        return look.WaitAsync(cancellation);
    }

    // A look may still be using the clients.
    public void Dispose() =>
        looking.ContinueWith(
            _ =>
            {
                admin.Dispose();
                reader.Dispose();
            },
            CancellationToken.None,
            TaskContinuationOptions.LongRunning,
            TaskScheduler.Default
        );

    private MarkStatus Look(TopicMark mark)
    {
        try
        {
            // Not from an "unknown partition" error, which the client also gives while it has lost the brokers.
            TopicMetadata topic = admin.GetMetadata(mark.Topic, Timeout).Topics.Single();
            if (topic.Error.IsError || topic.Partitions.Count == 0)
            {
                return MarkStatus.Unreachable;
            }

            return mark.Partition < topic.Partitions.Count ? LookInPartition(mark) : MarkStatus.Replaced;
        }
        catch (KafkaException)
        {
            return MarkStatus.Unreachable;
        }
    }

    private MarkStatus LookInPartition(TopicMark mark)
    {
        TopicPartition partition = new(mark.Topic, mark.Partition);
        WatermarkOffsets log = reader.QueryWatermarkOffsets(partition, Timeout);
        if (mark.Offset < log.Low)
        {
            return MarkStatus.Expired;
        }

        if (mark.Offset >= log.High)
        {
            return MarkStatus.Replaced;
        }

        reader.Assign(new TopicPartitionOffset(partition, mark.Offset));
        ConsumeResult<byte[]?, byte[]?>? found = reader.Consume(Timeout);
        reader.Unassign();
        if (found is null)
        {
            return MarkStatus.Unreachable;
        }

        // Compaction takes a message away and leaves its offset empty.
        if (found.Message is null || found.Offset != mark.Offset)
        {
            return MarkStatus.Expired;
        }

        return new ReceivedMessage(found).MarkFor(mark.ConsumerGroup) == mark
            ? MarkStatus.Present
            : MarkStatus.Replaced;
    }
}
