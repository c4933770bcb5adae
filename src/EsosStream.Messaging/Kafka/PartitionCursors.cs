using Confluent.Kafka;
using EsosStream.Storage.Ingest;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>How far each assigned partition has been read, and what of that has gone into a batch.</summary>
internal sealed partial class PartitionCursors(KafkaSettings settings, ILogger logger)
{
    private readonly Dictionary<(string Topic, int Partition), Cursor> cursors = [];

    // Those of the batch that is being written. One that has since been replaced is left alone.
    private readonly List<(Cursor Cursor, TopicPartitionOffset Offset)> written = [];

    public bool Moved { get; private set; }

    public void Forget(IEnumerable<TopicPartitionOffset> partitions)
    {
        foreach (TopicPartitionOffset partition in partitions)
        {
            cursors.Remove((partition.Topic, partition.Partition));
        }
    }

    /// <summary>Notes a message, or the end of a partition.</summary>
    public void Pass<TKey, TValue>(IConsumer<TKey, TValue> consumer, ConsumeResult<TKey, TValue> result)
    {
        long offset = result.Offset;
        if (
            !cursors.TryGetValue((result.Topic, result.Partition), out Cursor? cursor)
            || cursor.Next is not { } expected
            || offset < expected
        )
        {
            // Just assigned, or the topic was made anew.
            cursors[(result.Topic, result.Partition)] = cursor = new()
            {
                From = offset,
                MayOpen = offset == 0 || settings.StartsAtEnd || cursor?.MayOpen == true,
            };
        }
        else if (
            offset > expected
            && Math.Min(offset, consumer.GetWatermarkOffsets(result.TopicPartition).Low) - expected
                is > 0
                    and var dropped
        )
        {
            // Transactions and compaction leave holes too, but those do not move the start of the log.
            cursor.Dropped += dropped;
            LogDropped(dropped, result.Topic, result.Partition, expected);
        }

        long next = result.IsPartitionEOF ? offset : offset + 1;
        cursor.Moved |= cursor.Next != next;
        Moved |= cursor.Moved;
        (cursor.Next, cursor.LeaderEpoch) = (next, result.LeaderEpoch ?? cursor.LeaderEpoch);
    }

    /// <summary>Ends the stretches read so far, and puts them in the batch.</summary>
    /// <param name="all">Also the partitions that have not moved, so that their stored positions are checked.</param>
    public void Cut(IngestBatch batch, bool all)
    {
        written.Clear();
        foreach (((string topic, int partition), Cursor cursor) in cursors)
        {
            if (cursor.Next is { } next && (all || cursor.Moved))
            {
                batch.Stretches.Add(
                    new(settings.Group, topic, partition, cursor.From, next, cursor.Dropped, cursor.MayOpen)
                );
                written.Add((cursor, new(topic, partition, next, cursor.LeaderEpoch)));
                (cursor.From, cursor.Dropped, cursor.Moved, cursor.MayOpen) = (next, 0, false, next == 0);
            }
        }

        Moved = false;
    }

    /// <summary>To be called once that batch is durable: lets Kafka commit its offsets, and goes back where the database has less.</summary>
    public void Confirm<TKey, TValue>(IConsumer<TKey, TValue> consumer, IReadOnlyList<PartitionGap> gaps)
    {
        foreach (
            (Cursor cursor, TopicPartitionOffset offset) in written.Where(entry =>
                cursors.GetValueOrDefault((entry.Offset.Topic, entry.Offset.Partition)) == entry.Cursor
            )
        )
        {
            try
            {
                if (
                    gaps.FirstOrDefault(gap => gap.Topic == offset.Topic && gap.Partition == offset.Partition)
                    is not { } gap
                )
                {
                    consumer.StoreOffset(offset);
                    continue;
                }

                consumer.Seek(new(offset.TopicPartition, gap.Stored ?? Offset.Beginning));
                cursors[(gap.Topic, gap.Partition)] = new()
                {
                    From = gap.Stored ?? 0,
                    Next = gap.Stored,
                    MayOpen = gap.Stored is null,
                };
                LogRewound(gap.Topic, gap.Partition, gap.Stored ?? 0);
            }
            catch (KafkaException lost) when (!lost.Error.IsFatal)
            {
                // The partition has just gone elsewhere. If not, its next batch comes here again.
                cursor.Moved = true;
            }
        }
    }

    [LoggerMessage(
        LogLevel.Error,
        "EVENTS LOST: Kafka deleted {Count} messages of {Topic}[{Partition}], from offset {Offset}, before they were read. "
            + "Send them again, and raise the topic's retention."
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

        public bool MayOpen { get; set; }
    }
}
