using Confluent.Kafka;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Feeds;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>
/// One membership of the consumer group, for one thread. Offsets advance only through <see cref="Confirm"/>.
/// </summary>
public sealed class GroupConsumer : IDisposable
{
    private readonly IConsumer<byte[]?, byte[]?> consumer;
    private readonly PartitionCursors cursors;
    private readonly Refusals refusals;
    private readonly TimeSpan rejoinAfter;
    private readonly HashSet<TopicPartition> paused = [];
    private readonly List<(TopicPartition Partition, Task Until)> held = [];
    private Error? fatal;

    /// <param name="refusals">They outlast a membership.</param>
    public GroupConsumer(KafkaSettings settings, IReadOnlyList<string> topics, Refusals refusals, ILogger logger)
    {
        this.refusals = refusals;
        Topics = topics;
        refusals.Rejoin();
        rejoinAfter = settings.Patience / 2;
        cursors = new(settings, logger);
        ConsumerBuilder<byte[]?, byte[]?> builder = new ConsumerBuilder<byte[]?, byte[]?>(settings.Consumer())
            .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
            .SetErrorHandler((_, error) => fatal = error.IsFatal ? error : fatal)
            .SetPartitionsRevokedHandler(
                (_, partitions) =>
                {
                    cursors.Forget(partitions);
                    partitions.ForEach(partition => refusals.End(partition.TopicPartition));
                }
            );
        consumer = KafkaSettings.Build(builder.Build);
        consumer.Subscribe(topics);
    }

    public IReadOnlyList<string> Topics { get; }

    /// <summary>Whether any partition has been read further since the last <see cref="Cut"/>.</summary>
    public bool HasMoved => cursors.Moved;

    public bool IsPaused => paused.Count > 0;

    /// <summary>
    /// After an error such as a failed OffsetFetch, the client never fetches some partitions until it joins anew.
    /// </summary>
    public bool MustRejoin => refusals.OfGroupFor > rejoinAfter && !IsPaused && !HearsAll();

    /// <summary>Null if nothing comes in time.</summary>
    /// <exception cref="FailureException">The client can never read again.</exception>
    public ReceivedMessage? Poll(TimeSpan timeout)
    {
        ReleaseHeld();
        ConsumeResult<byte[]?, byte[]?>? result = Consume(timeout);
        if (fatal is not null)
        {
            throw new FailureException($"Kafka: {fatal.Reason}");
        }

        if (result is null)
        {
            if (refusals.OfGroupFor is not null && (HearsAll() || IsSpare()))
            {
                refusals.EndOfGroup();
            }

            return null;
        }

        if (refusals.Any)
        {
            refusals.End(result.TopicPartition);
        }

        return cursors.Pass(consumer, result) ? new(result) : null;
    }

    /// <summary>
    /// How many more messages the brokers had at the last fetch, in the partitions that have moved since the last
    /// <see cref="Cut"/>. One that is stuck therefore does not count.
    /// </summary>
    public long Backlog()
    {
        try
        {
            return cursors.Backlog(consumer);
        }
        catch (KafkaException vanished) when (!vanished.Error.IsFatal)
        {
            return 0;
        }
    }

    /// <summary>Puts the last message back, and reads no further in its partition until a task has ended.</summary>
    public void Hold(ReceivedMessage message, Task until)
    {
        TopicPartitionOffset place = message.Place;
        cursors.Unread(place);
        held.Add((place.TopicPartition, until));
        IgnoringVanished(() => consumer.Pause([place.TopicPartition]));
        consumer.Seek(place);
    }

    /// <summary>Ends the stretches read so far, and returns them.</summary>
    /// <param name="all">Also those of the partitions that have not moved.</param>
    public List<PartitionStretch> Cut(bool all) => cursors.Cut(all);

    /// <summary>
    /// Lets Kafka commit the offsets of the last cut, but goes back in the partitions that have a gap.
    /// </summary>
    public void Confirm(IReadOnlyList<PartitionGap> gaps) => cursors.Confirm(consumer, gaps);

    /// <summary>Goes back to the first message of each partition that was not confirmed.</summary>
    public void ReadAgain()
    {
        cursors.ReadAgain(consumer);
        Resume();
    }

    /// <summary>Throws away what was fetched. A partition that is assigned later needs another call.</summary>
    public void Pause()
    {
        List<TopicPartition> assigned = consumer.Assignment;
        paused.UnionWith(assigned);
        IgnoringVanished(() => consumer.Pause(assigned));
    }

    public void Resume()
    {
        if (IsPaused)
        {
            // Also those that have gone elsewhere: a pause would still be there when they come back.
            IgnoringVanished(() => consumer.Resume(paused.Except(held.Select(one => one.Partition))));
            paused.Clear();
        }
    }

    /// <summary>Leaves the group, which can hang while the brokers are away.</summary>
    public void Dispose()
    {
        using (consumer)
        {
            consumer.Close();
        }
    }

    // Missing topics are the broker watch's to report. The others pass by themselves.
    private static bool IsPassing(ErrorCode code) =>
        code
            is ErrorCode.UnknownTopicOrPart
                or ErrorCode.Local_UnknownTopic
                or ErrorCode.Local_UnknownPartition
                or ErrorCode.UnknownTopicId
                or ErrorCode.Local_MaxPollExceeded;

    private static void IgnoringVanished(Action onPartitions)
    {
        try
        {
            onPartitions();
        }
        catch (TopicPartitionException)
        {
            // The call has done its work on all the partitions that still exist.
        }
    }

    private bool HearsAll() => consumer.Assignment is { Count: > 0 } assigned && assigned.TrueForAll(cursors.Knows);

    // With more workers than partitions, some never hear of any.
    private bool IsSpare() =>
        refusals.IsInherited && refusals.OfGroupFor > rejoinAfter / 2 && consumer.Assignment.Count == 0;

    private void Note(ConsumeException refused)
    {
        TopicPartition? partition = refused.ConsumerRecord is { Topic: not null, Partition.Value: >= 0 } record
            ? record.TopicPartition
            : null;
        refusals.Add(partition, refused.Error.Reason);

        // It will then announce its end again, once it can be read, even if no message comes.
        if (partition is not null && !IsPaused && !held.Exists(one => one.Partition == partition))
        {
            IgnoringVanished(() => consumer.Pause([partition]));
            IgnoringVanished(() => consumer.Resume([partition]));
        }
    }

    private void ReleaseHeld()
    {
        if (held.Count > 0 && !IsPaused && held.FindAll(one => one.Until.IsCompleted) is { Count: > 0 } free)
        {
            IgnoringVanished(() => consumer.Resume(free.Select(one => one.Partition)));
            held.RemoveAll(free.Contains);
        }
    }

    private ConsumeResult<byte[]?, byte[]?>? Consume(TimeSpan timeout)
    {
        try
        {
            return consumer.Consume(timeout);
        }
        catch (ConsumeException refused)
        {
            if (!IsPassing(refused.Error.Code))
            {
                Note(refused);
            }

            fatal = refused.Error.IsFatal ? refused.Error : fatal;
            return null;
        }
    }
}
