using EsosStream.Monitoring.Feeds;

namespace EsosStream.Storage.Feeds;

/// <param name="Dropped">How many of the partition's messages Kafka deleted unread.</param>
public readonly record struct Position(long Next, long Dropped);

/// <summary>
/// How far each partition is stored, kept in the transaction of its events. Kafka's committed offsets can be ahead of
/// this only when the database has gone back in time: after a restore, or a failover to a replica that was behind.
/// </summary>
public static class Positions
{
    public static async Task<Dictionary<(string Topic, int Partition), Position>> ReadAsync(
        Transaction transaction,
        string group
    ) =>
        (
            await transaction.QueryAsync(
                "SELECT topic, partition, next_offset, dropped FROM positions WHERE consumer_group = $1",
                [group],
                row => ((row.GetString(0), row.GetInt32(1)), new Position(row.GetInt64(2), row.GetInt64(3)))
            )
        ).ToDictionary();

    /// <summary>Moves on the partitions whose stretches join on to what is stored, and returns the others.</summary>
    public static async Task<List<PartitionGap>> AdvanceAsync(
        Transaction transaction,
        IReadOnlyList<PartitionStretch> stretches
    )
    {
        if (stretches.Count == 0)
        {
            return [];
        }

        PartitionStretch[] all =
        [
            .. stretches.OrderBy(stretch => stretch.Topic, StringComparer.Ordinal).ThenBy(stretch => stretch.Partition),
        ];
        return await transaction.QueryAsync(
            """
            WITH seen AS (
                SELECT k.*, p.next_offset, coalesce(p.next_offset >= k.start, k.may_open) joins
                FROM unnest($2, $3, $4, $5, $6, $7)
                WITH ORDINALITY k(topic, partition, start, next, dropped, may_open, n)
                LEFT JOIN positions p ON (p.consumer_group, p.topic, p.partition) = ($1, k.topic, k.partition)
            ), moved AS (
                INSERT INTO positions (consumer_group, topic, partition, next_offset, dropped)
                SELECT $1, topic, partition, next,
                    greatest(0, dropped - greatest(0, coalesce(next_offset, start) - start))
                FROM seen WHERE joins AND next_offset IS DISTINCT FROM next ORDER BY n
                ON CONFLICT (consumer_group, topic, partition) DO UPDATE
                SET next_offset = excluded.next_offset, dropped = positions.dropped + excluded.dropped
            )
            SELECT topic, partition, next_offset FROM seen WHERE NOT joins
            """,
            [
                all[0].Group,
                Array.ConvertAll(all, stretch => stretch.Topic),
                Array.ConvertAll(all, stretch => stretch.Partition),
                Array.ConvertAll(all, stretch => stretch.From),
                Array.ConvertAll(all, stretch => stretch.Next),
                Array.ConvertAll(all, stretch => stretch.Dropped),
                Array.ConvertAll(all, stretch => stretch.MayOpen),
            ],
            row => new PartitionGap(row.GetString(0), row.GetInt32(1), row[2] as long?)
        );
    }

    /// <summary>Sets the topic's positions to 0, from where its consumers then read.</summary>
    public static void Rewind(Transaction transaction, string group, string topic)
    {
        transaction.Enqueue("LOCK TABLE positions IN EXCLUSIVE MODE");
        transaction.Enqueue(
            "UPDATE positions SET next_offset = 0 WHERE consumer_group = $1 AND topic = $2",
            group,
            topic
        );
    }

    /// <summary>Deletes the group's positions and marks.</summary>
    public static void Forget(Transaction transaction, string group)
    {
        transaction.Enqueue("DELETE FROM positions WHERE consumer_group = $1", group);
        transaction.Enqueue("DELETE FROM marks WHERE consumer_group = $1", group);
    }

    public static Task<List<TopicMark>> MarksAsync(Transaction transaction, string group) =>
        transaction.QueryAsync(
            """SELECT topic, partition, "offset", hash FROM marks WHERE consumer_group = $1""",
            [group],
            row => new TopicMark(group, row.GetString(0), row.GetInt32(1), row.GetInt64(2), row.GetInt64(3))
        );

    /// <summary>A topic keeps the mark that it has.</summary>
    public static void AddMarks(Transaction transaction, IEnumerable<TopicMark> marks)
    {
        foreach (TopicMark mark in marks.OrderBy(mark => mark.Topic, StringComparer.Ordinal))
        {
            transaction.Enqueue(
                """
                INSERT INTO marks (consumer_group, topic, partition, "offset", hash) VALUES ($1, $2, $3, $4, $5)
                ON CONFLICT DO NOTHING
                """,
                mark.ConsumerGroup,
                mark.Topic,
                mark.Partition,
                mark.Offset,
                mark.Hash
            );
        }
    }

    /// <summary>False if another worker has done so already.</summary>
    public static async Task<bool> TryRemoveMarkAsync(Transaction transaction, TopicMark mark) =>
        await transaction.ExecuteAsync(
            "DELETE FROM marks WHERE consumer_group = $1 AND topic = $2 AND hash = $3",
            mark.ConsumerGroup,
            mark.Topic,
            mark.Hash
        ) > 0;
}
