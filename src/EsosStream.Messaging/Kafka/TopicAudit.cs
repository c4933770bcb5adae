using System.Buffers.Binary;
using System.Security.Cryptography;
using Confluent.Kafka;
using EsosStream.Storage;
using EsosStream.Storage.Ingest;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>
/// Notices a topic that was deleted and made anew. If the new one has already grown past the consumer's offset, the
/// client reads on from there without a word. So one stored message of each topic is fetched again from time to time.
/// </summary>
public sealed partial class TopicAudit : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly KafkaSettings settings;
    private readonly ILogger logger;
    private readonly IConsumer<Ignore, byte[]?> reader;
    private readonly IAdminClient admin;
    private Task looking = Task.CompletedTask;

    public TopicAudit(KafkaSettings settings, ILogger logger)
    {
        (this.settings, this.logger) = (settings, logger);
        reader = KafkaSettings.Build(
            new ConsumerBuilder<Ignore, byte[]?>(settings.Reader())
                .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
                .Build
        );
        admin = KafkaSettings.Build(
            new AdminClientBuilder(settings.Admin(mayCreate: false))
                .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
                .Build
        );
    }

    internal enum Finding
    {
        Unchanged,
        Expired,
        Replaced,
    }

    /// <summary>Sets the stored positions of a replaced topic to 0, from where its consumers then read.</summary>
    public async Task CheckAsync(Database database, IReadOnlyList<string> topics, CancellationToken cancellation)
    {
        foreach (
            TopicMark mark in (await Positions.MarksAsync(database, settings.Group, cancellation)).Where(mark =>
                topics.Contains(mark.Topic)
            )
        )
        {
            Task<Finding> look = Task.Factory.StartNew(
                () => Judge(mark),
                cancellation,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            looking = look;
            Finding finding = await look.WaitAsync(cancellation);
            if (
                finding != Finding.Unchanged
                && await Positions.DropMarkAsync(database, mark, rewind: finding == Finding.Replaced, cancellation)
                && finding == Finding.Replaced
            )
            {
                LogReplaced(mark.Topic);
            }
        }
    }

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

    internal static TopicMark MarkOf(string group, ConsumeResult<Ignore, byte[]?> result) =>
        new(
            group,
            result.Topic,
            result.Partition,
            result.Offset,
            BinaryPrimitives.ReadInt64LittleEndian(SHA256.HashData(result.Message.Value ?? []))
                ^ result.Message.Timestamp.UnixTimestampMs
        );

    /// <summary>Reading a whole topic again is dear, so that finding takes two looks.</summary>
    internal Finding Judge(TopicMark mark) => Look(mark) is var first && first != Finding.Replaced ? first : Look(mark);

    private Finding Look(TopicMark mark)
    {
        try
        {
            // Not from an "unknown partition" error, which the client also gives while it has lost the brokers.
            TopicMetadata topic = admin.GetMetadata(mark.Topic, Patience).Topics.Single();
            if (topic.Error.IsError || topic.Partitions.Count <= mark.Partition)
            {
                return topic.Error.IsError || topic.Partitions.Count == 0 ? Finding.Unchanged : Finding.Replaced;
            }

            TopicPartition partition = new(mark.Topic, mark.Partition);
            WatermarkOffsets log = reader.QueryWatermarkOffsets(partition, Patience);
            if (mark.Offset < log.Low || mark.Offset >= log.High)
            {
                return mark.Offset < log.Low ? Finding.Expired : Finding.Replaced;
            }

            reader.Assign(new TopicPartitionOffset(partition, mark.Offset));
            ConsumeResult<Ignore, byte[]?>? found = reader.Consume(Patience);
            reader.Unassign();

            // Compaction takes a message away and leaves its offset empty.
            return found is null ? Finding.Unchanged
                : found.Message is null || found.Offset != mark.Offset ? Finding.Expired
                : MarkOf(mark.ConsumerGroup, found) == mark ? Finding.Unchanged
                : Finding.Replaced;
        }
        catch (KafkaException)
        {
            // The brokers are away, and the next check will tell.
            return Finding.Unchanged;
        }
    }

    [LoggerMessage(
        LogLevel.Warning,
        "The topic {Topic} was made anew, and will be read from its start. Messages of the old one that had not been read are lost."
    )]
    private partial void LogReplaced(string topic);
}
