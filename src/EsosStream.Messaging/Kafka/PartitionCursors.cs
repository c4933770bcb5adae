using Confluent.Kafka;
using EsosStream.Monitoring.Feeds;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>How far each assigned partition has been read, and what of that has gone into a batch.</summary>
internal sealed partial class PartitionCursors(KafkaSettings settings, ILogger logger)
{
    private readonly Dictionary<(string Topic, int Partition), Cursor> cursors = [];
    private readonly List<(Cursor Cursor, TopicPartitionOffset Offset, PartitionStretch Stretch)> lastCut = [];

    public bool Moved { get; private set; }

    public void Forget(IEnumerable<TopicPartitionOffset> partitions)
    {
        foreach (TopicPartitionOffset partition in partitions)
        {
            cursors.Remove((partition.Topic, partition.Partition));
        }
    }

    /// <summary>Whether it has given a message, or its end, since it was assigned.</summary>
    public bool Knows(TopicPartition partition) => cursors.ContainsKey((partition.Topic, partition.Partition));

    /// <summary>
    /// Notes a message, or the end of a partition. False if it has come too early, and will come again.
    /// </summary>
    public bool Pass<TKey, TValue>(IConsumer<TKey, TValue> consumer, ConsumeResult<TKey, TValue> result)
    {
        long offset = result.Offset;
        Cursor? cursor = cursors.GetValueOrDefault((result.Topic, result.Partition));
        if (cursor?.Next is not { } expected || offset < expected)
        {
            // Just assigned, or the topic was made anew.
            cursor = new() { From = offset, MayOpen = offset == 0 || settings.StartsAtEnd || cursor?.MayOpen == true };
            cursors[(result.Topic, result.Partition)] = cursor;
        }
        else if (offset > expected)
        {
            // Transactions and compaction leave holes too, but those do not move the start of the log.
            long start = Math.Min(offset, consumer.GetWatermarkOffsets(result.TopicPartition).Low);
            long dropped = start - expected;
            if (dropped > 0)
            {
                cursor.Dropped += dropped;
                LogDropped(dropped, result.Topic, result.Partition, expected);
            }

            // The client has jumped to the end, over all that is left.
            if (dropped > 0 && start < offset && settings.StartsAtEnd)
            {
                cursor.Next = start;
                consumer.Seek(new(result.TopicPartition, start));
                return false;
            }
        }

        long next = result.IsPartitionEOF ? offset : offset + 1;
        cursor.Moved |= cursor.Next != next;
        cursor.Next = next;
        cursor.IsAtEnd = result.IsPartitionEOF;
        cursor.LeaderEpoch = result.LeaderEpoch ?? cursor.LeaderEpoch;
        Moved |= cursor.Moved;
        return true;
    }

    /// <inheritdoc cref="GroupConsumer.Backlog"/>
    public long Backlog<TKey, TValue>(IConsumer<TKey, TValue> consumer)
    {
        long backlog = 0;
        foreach (((string topic, int partition), Cursor cursor) in cursors)
        {
            if (cursor is { Moved: true, IsAtEnd: false, Next: { } next })
            {
                backlog += Math.Max(0, consumer.GetWatermarkOffsets(new(topic, partition)).High - next);
            }
        }

        return backlog;
    }

    /// <summary>Takes back the message that was passed last.</summary>
    public void Unread(TopicPartitionOffset message) =>
        cursors[(message.Topic, message.Partition)].Next = message.Offset;

    /// <inheritdoc cref="GroupConsumer.Cut"/>
    public List<PartitionStretch> Cut(bool all)
    {
        List<PartitionStretch> stretches = [];
        lastCut.Clear();
        foreach (((string topic, int partition), Cursor cursor) in cursors)
        {
            if (cursor.Next is { } next && (all || cursor.Moved))
            {
                stretches.Add(new(settings.Group, topic, partition, cursor.From, next, cursor.Dropped, cursor.MayOpen));
                lastCut.Add((cursor, new(topic, partition, next, cursor.LeaderEpoch), stretches[^1]));
                cursor.StartStretchAt(next);
            }
        }

        Moved = false;
        return stretches;
    }

    /// <inheritdoc cref="GroupConsumer.Confirm"/>
    public void Confirm<TKey, TValue>(IConsumer<TKey, TValue> consumer, IReadOnlyList<PartitionGap> gaps)
    {
        foreach ((Cursor cursor, TopicPartitionOffset offset, _) in lastCut)
        {
            bool replacedSince = cursors.GetValueOrDefault((offset.Topic, offset.Partition)) != cursor;
            if (replacedSince)
            {
                continue;
            }

            try
            {
                PartitionGap? gap = gaps.FirstOrDefault(gap =>
                    gap.Topic == offset.Topic && gap.Partition == offset.Partition
                );
                if (gap is null)
                {
                    consumer.StoreOffset(offset);
                }
                else
                {
                    Rewind(consumer, gap);
                }
            }
            catch (KafkaException lost) when (!lost.Error.IsFatal)
            {
                // The partition has just gone elsewhere. If not, its next batch comes here again.
                cursor.Moved = true;
            }
        }

        lastCut.Clear();
    }

    /// <inheritdoc cref="GroupConsumer.ReadAgain"/>
    public void ReadAgain<TKey, TValue>(IConsumer<TKey, TValue> consumer)
    {
        foreach (((string topic, int partition), Cursor cursor) in cursors.Where(one => one.Value.Next is not null))
        {
            if (lastCut.Find(cut => cut.Cursor == cursor).Stretch is { } unconfirmed)
            {
                (cursor.From, cursor.MayOpen) = (unconfirmed.From, unconfirmed.MayOpen);
            }

            try
            {
                consumer.Seek(new(topic, partition, cursor.From));
                (cursor.Next, cursor.Dropped) = (cursor.From, 0);
            }
            catch (KafkaException lost) when (!lost.Error.IsFatal)
            {
                // If the partition has not gone elsewhere, its next batch meets a gap and goes back.
                cursor.StartStretchAt(cursor.Next!.Value);
                cursor.Moved = true;
            }
        }

        lastCut.Clear();
    }

    private void Rewind<TKey, TValue>(IConsumer<TKey, TValue> consumer, PartitionGap gap)
    {
        consumer.Seek(new(gap.Topic, gap.Partition, gap.Stored ?? Offset.Beginning));
        cursors[(gap.Topic, gap.Partition)] = new()
        {
            From = gap.Stored ?? 0,
            Next = gap.Stored,
            MayOpen = gap.Stored is null,
        };
        LogRewound(gap.Topic, gap.Partition, gap.Stored ?? 0);
    }

    [LoggerMessage(
        LogLevel.Error,
        "EVENTS LOST: Kafka deleted {Count} messages of {Topic}[{Partition}], from offset {Offset}, "
            + "before they were read. Send them again, and raise the topic's retention."
    )]
    private partial void LogDropped(long count, string topic, int partition, long offset);

    [LoggerMessage(
        LogLevel.Information,
        "The database holds less of {Topic}[{Partition}] than Kafka's offset says. Reading it from offset {Offset}."
    )]
    private partial void LogRewound(string topic, int partition, long offset);

    private sealed class Cursor
    {
        public long From { get; set; }

        /// <summary>Null while it is not known where the partition begins.</summary>
        public long? Next { get; set; }

        public int? LeaderEpoch { get; set; }

        public long Dropped { get; set; }

        public bool Moved { get; set; }

        /// <summary>Whether its last word was that it has no more to give.</summary>
        public bool IsAtEnd { get; set; }

        public bool MayOpen { get; set; }

        public void StartStretchAt(long offset)
        {
            From = offset;
            Dropped = 0;
            Moved = false;
            MayOpen = offset == 0;
        }
    }
}
