using System.Security.Cryptography;
using System.Text;
using EsosStream.Monitoring.Feeds;
using Npgsql;

namespace EsosStream.Storage.Feeds;

/// <summary>How many rejected events are kept.</summary>
/// <param name="UnpublishedRoom">Those that have not yet gone to Kafka get this many times the room.</param>
public sealed record RejectedLimits(TimeSpan Age, int Count, long Bytes, int UnpublishedRoom);

/// <summary>The events that could not be read, with their bytes.</summary>
public static class RejectedTable
{
    private const string DiscardedCounter = "rejected_discarded";
    private const string Columns = "id, at, origin, topic, fleet, reason, arrival";
    private const int LongestText = 2000;

    /// <summary>Returns how many were not on record yet.</summary>
    public static async Task<int> AddAsync(Transaction transaction, IReadOnlyList<RejectedEvent> events)
    {
        if (events.Count == 0)
        {
            return 0;
        }

        byte[][] hashes = [.. events.Select(HashOf)];
        Dictionary<string, long> added = (
            await transaction.QueryAsync(
                """
                INSERT INTO rejected (at, published, hash, origin, topic, fleet, reason, arrival, payload)
                SELECT now(), false, * FROM unnest($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (hash) DO NOTHING
                RETURNING hash, id
                """,
                [
                    hashes,
                    events.Select(e => Storable(e.Origin)).ToArray(),
                    events.Select(e => Storable(e.Topic)).ToArray(),
                    events.Select(e => Storable(e.Fleet)).ToArray(),
                    events.Select(e => Storable(e.Reason)).ToArray(),
                    events.Select(e => e.Arrival).ToArray(),
                    events.Select(e => e.Payload).ToArray(),
                ],
                row => (Convert.ToHexString(row.GetFieldValue<byte[]>(0)), row.GetInt64(1))
            )
        ).ToDictionary();
        RejectedSubjectTable.Add(
            transaction,
            [
                .. from pair in events.Zip(hashes.Select(hash => added.GetValueOrDefault(Convert.ToHexString(hash))))
                where pair.Second > 0
                from subject in pair.First.Subjects
                select (pair.Second, subject),
            ]
        );
        return added.Count;
    }

    /// <summary>They count until they are taken in after all, also once retention has removed them.</summary>
    public static Task<long> CountAsync(Transaction transaction) =>
        transaction.ScalarAsync<long>(
            "SELECT count(*) + coalesce((SELECT value FROM counters WHERE name = $1), 0) FROM rejected",
            DiscardedCounter
        );

    /// <summary>Newest first, each with the size of its whole payload.</summary>
    /// <param name="bytes">How much of each payload to read.</param>
    /// <param name="marked">If it is given, only those that mark this system.</param>
    public static Task<List<(RejectedEvent Event, int Size)>> ListAsync(
        Transaction transaction,
        long? before,
        int limit,
        int bytes,
        (string Fleet, string System)? marked = null
    ) =>
        transaction.QueryAsync(
            $"""
            SELECT {Columns}, substring(payload FOR $3), length(payload) FROM rejected WHERE id < $1 AND (
                $4::text IS NULL
                OR id IN (SELECT rejected_id FROM {RejectedSubjectTable.Marks} WHERE fleet = $4 AND system = $5::text))
            ORDER BY id DESC LIMIT $2
            """,
            [before ?? long.MaxValue, limit, bytes, marked?.Fleet, marked?.System],
            row => (Read(row), row.GetInt32(8))
        );

    /// <summary>Newest first, with whole payloads, in a page of a bounded size.</summary>
    public static Task<List<RejectedEvent>> PageAsync(Transaction transaction, long? before) =>
        ReadBoundedAsync(transaction, "id < $1", "id DESC", "", before ?? long.MaxValue);

    /// <summary>The oldest that have not gone to Kafka. Other workers skip them until the transaction ends.</summary>
    public static Task<List<RejectedEvent>> ClaimUnpublishedAsync(Transaction transaction) =>
        ReadBoundedAsync(transaction, "NOT published", "id", "FOR UPDATE SKIP LOCKED");

    public static void SetPublished(Transaction transaction, IEnumerable<RejectedEvent> events) =>
        transaction.Enqueue("UPDATE rejected SET published = true WHERE id = ANY($1)", IdsOf(events));

    public static void Remove(Transaction transaction, IEnumerable<RejectedEvent> events) =>
        transaction.Enqueue("DELETE FROM rejected WHERE id = ANY($1)", IdsOf(events));

    public static void SetReasons(Transaction transaction, IReadOnlyList<RejectedEvent> events) =>
        transaction.Enqueue(
            """
            UPDATE rejected r SET reason = k.reason FROM unnest($1, $2) k(id, reason)
            WHERE r.id = k.id AND r.reason <> k.reason
            """,
            IdsOf(events),
            events.Select(e => Storable(e.Reason)).ToArray()
        );

    /// <summary>Returns how many were deleted for want of room, rather than for their age.</summary>
    /// <remarks>One that still marks a system does not go for its age.</remarks>
    public static Task<long> TrimAsync(Transaction transaction, RejectedLimits limits) =>
        transaction.ScalarAsync<long>(
            $"""
            WITH sized AS (
                SELECT id, at, CASE WHEN published THEN 1 ELSE $4 END room,
                       count(*) OVER newer n, sum(length(payload)) OVER newer bytes
                FROM rejected WINDOW newer AS (ORDER BY id DESC)
            ), gone AS (
                DELETE FROM rejected
                WHERE id IN (
                    SELECT id FROM sized WHERE n > room * $2 OR bytes > room * $3
                        OR (at < now() - $1 AND id NOT IN (SELECT rejected_id FROM {RejectedSubjectTable.Marks})))
                RETURNING at
            ), counted AS (
                INSERT INTO counters (name, value) SELECT $5, count(*) FROM gone HAVING count(*) > 0
                ON CONFLICT (name) DO UPDATE SET value = counters.value + excluded.value
            )
            SELECT count(*) FROM gone WHERE at >= now() - $1
            """,
            limits.Age,
            limits.Count,
            limits.Bytes,
            limits.UnpublishedRoom,
            DiscardedCounter
        );

    // At most 2,000, and none that begins beyond 4 MB.
    private static Task<List<RejectedEvent>> ReadBoundedAsync(
        Transaction transaction,
        string condition,
        string order,
        string locking,
        params object[] values
    ) =>
        transaction.QueryAsync(
            $"""
            SELECT {Columns}, payload FROM rejected WHERE id IN (
                SELECT id FROM (
                    SELECT id, sum(size) OVER (ORDER BY {order}) - size bytes_before FROM (
                        SELECT id, length(payload) size FROM rejected WHERE {condition}
                        ORDER BY {order} LIMIT 2000 {locking}
                    ) first
                ) sized WHERE bytes_before < 4000000
            ) ORDER BY {order}
            """,
            values,
            Read
        );

    private static RejectedEvent Read(NpgsqlDataReader row) =>
        new(row.GetString(2), row[3] as string, row[4] as string, row.GetString(5), row.GetFieldValue<byte[]>(7))
        {
            Id = row.GetInt64(0),
            Time = row.GetDateTime(1),
            Arrival = row[6] as string,
        };

    private static long[] IdsOf(IEnumerable<RejectedEvent> events) => [.. events.Select(e => e.Id)];

    private static byte[] HashOf(RejectedEvent e) =>
        SHA256.HashData([.. Encoding.UTF8.GetBytes($"{e.Origin}\n{e.Fleet}\n"), .. e.Payload]);

    // PostgreSQL's text takes neither NUL nor half a surrogate pair, and either would fail the whole batch for ever.
    private static string? Storable(string? text)
    {
        if (text is null)
        {
            return null;
        }

        byte[] utf8 = Encoding.UTF8.GetBytes(text[..Math.Min(text.Length, LongestText)]);
        return Encoding.UTF8.GetString(utf8).Replace('\0', '\uFFFD');
    }
}
