using EsosStream.Storage.Schema;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Ingest;

/// <param name="From">Where reading went on from.</param>
/// <param name="Dropped">How many messages of the stretch Kafka had already deleted.</param>
/// <param name="MayOpen">Whether a partition with no stored position may begin here.</param>
public sealed record PartitionStretch(
    string Group,
    string Topic,
    int Partition,
    long From,
    long Next,
    long Dropped,
    bool MayOpen
);

/// <param name="Stored">Null if nothing of the partition is stored.</param>
public sealed record PartitionGap(string Topic, int Partition, long? Stored);

/// <summary>One message that was read from a topic, by which the topic can be told from a later one of the same name.</summary>
public sealed record TopicMark(string ConsumerGroup, string Topic, int Partition, long Offset, long Hash);

/// <summary>
/// How far each partition is stored, kept in the transaction of its events. Kafka's committed offsets can be ahead of
/// this only when the database has gone back in time: after a restore, or a failover to a replica that was behind.
/// </summary>
public static class Positions
{
    public static async Task<IReadOnlyDictionary<(string Topic, int Partition), (long Next, long Dropped)>> ReadAsync(
        Database database,
        string group,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await database.SnapshotAsync(cancellation);
        List<PositionRow> rows = await transaction
            .Db.Positions.Where(row => row.ConsumerGroup == group)
            .ToListAsync(cancellation);
        return rows.ToDictionary(row => (row.Topic, row.Partition), row => (row.NextOffset, row.Dropped));
    }

    /// <summary>For a broker that starts empty, whose offsets have nothing to do with the last one's.</summary>
    public static async Task ForgetAsync(Database database, string group, CancellationToken cancellation)
    {
        await using Transaction transaction = await database.WriteAsync(cancellation);
        await transaction.Db.Positions.Where(row => row.ConsumerGroup == group).ExecuteDeleteAsync(cancellation);
        await transaction.Db.Marks.Where(mark => mark.ConsumerGroup == group).ExecuteDeleteAsync(cancellation);
        await transaction.CommitAsync();
    }

    public static async Task<IReadOnlyList<TopicMark>> MarksAsync(
        Database database,
        string group,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        return await snapshot.Db.Marks.Where(mark => mark.ConsumerGroup == group).ToListAsync(cancellation);
    }

    /// <summary>False if another worker has done so already.</summary>
    /// <param name="rewind">Whether the topic is to be read again from its start.</param>
    public static async Task<bool> DropMarkAsync(
        Database database,
        TopicMark mark,
        bool rewind,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await database.WriteAsync(cancellation);
        if (rewind)
        {
            await transaction.ExecuteAsync("LOCK TABLE positions IN EXCLUSIVE MODE");
            await transaction.ExecuteAsync(
                "UPDATE positions SET next_offset = 0 WHERE consumer_group = $1 AND topic = $2",
                mark.ConsumerGroup,
                mark.Topic
            );
        }

        if (
            await transaction.ExecuteAsync(
                "DELETE FROM marks WHERE consumer_group = $1 AND topic = $2 AND hash = $3",
                mark.ConsumerGroup,
                mark.Topic,
                mark.Hash
            ) == 0
        )
        {
            return false;
        }

        await transaction.CommitAsync();
        return true;
    }

    /// <summary>A topic keeps the mark that it has.</summary>
    internal static async Task MarkAsync(Transaction transaction, IEnumerable<TopicMark> marks)
    {
        foreach (TopicMark mark in marks.OrderBy(mark => mark.Topic, StringComparer.Ordinal))
        {
            await transaction.ExecuteAsync(
                """INSERT INTO marks (consumer_group, topic, partition, "offset", hash) VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING""",
                mark.ConsumerGroup,
                mark.Topic,
                mark.Partition,
                mark.Offset,
                mark.Hash
            );
        }
    }

    internal static async Task<List<PartitionGap>> AdvanceAsync(
        Transaction transaction,
        List<PartitionStretch> stretches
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
                FROM unnest($2, $3, $4, $5, $6, $7) WITH ORDINALITY k(topic, partition, start, next, dropped, may_open, n)
                LEFT JOIN positions p ON (p.consumer_group, p.topic, p.partition) = ($1, k.topic, k.partition)
            ), moved AS (
                INSERT INTO positions (consumer_group, topic, partition, next_offset, dropped)
                SELECT $1, topic, partition, next, greatest(0, dropped - greatest(0, coalesce(next_offset, start) - start))
                FROM seen WHERE joins AND next_offset IS DISTINCT FROM next ORDER BY n
                ON CONFLICT (consumer_group, topic, partition) DO UPDATE SET next_offset = excluded.next_offset, dropped = positions.dropped + excluded.dropped
            )
            SELECT topic, partition, next_offset FROM seen WHERE NOT joins
            """,
            [
                all[0].Group,
                Array.ConvertAll(all, s => s.Topic),
                Array.ConvertAll(all, s => s.Partition),
                Array.ConvertAll(all, s => s.From),
                Array.ConvertAll(all, s => s.Next),
                Array.ConvertAll(all, s => s.Dropped),
                Array.ConvertAll(all, s => s.MayOpen),
            ],
            row => new PartitionGap(row.GetString(0), row.GetInt32(1), row[2] as long?)
        );
    }
}
