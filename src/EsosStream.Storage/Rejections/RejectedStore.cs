using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using EsosStream.Storage.Schema;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Rejections;

/// <param name="Origin">Where it came from, for people: a topic with partition and offset, or a route.</param>
/// <param name="Fleet">The fleet that the sender named outside the payload.</param>
public sealed record RejectedEvent(string Origin, string? Topic, string? Fleet, string Reason, byte[] Payload)
{
    public long Id { get; init; }

    public DateTime Time { get; init; }
}

/// <summary>The events that could not be read, with their bytes.</summary>
public static class RejectedStore
{
    /// <summary>Counts the rejections that retention has removed.</summary>
    internal const string DiscardedCounter = "rejected_discarded";

    /// <summary>Newest first.</summary>
    /// <param name="bytes">How much of each payload to read.</param>
    public static async Task<List<(RejectedEvent Event, int Size)>> ListAsync(
        Database database,
        long? before,
        int limit,
        int bytes,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await database.SnapshotAsync(cancellation);
        return await transaction.QueryAsync(
            "SELECT id, at, origin, topic, fleet, reason, substring(payload FOR $3), length(payload) FROM rejected WHERE id < $1 ORDER BY id DESC LIMIT $2",
            [before ?? long.MaxValue, limit, bytes],
            row =>
                (
                    new RejectedEvent(
                        row.GetString(2),
                        row[3] as string,
                        row[4] as string,
                        row.GetString(5),
                        row.GetFieldValue<byte[]>(6)
                    )
                    {
                        Id = row.GetInt64(0),
                        Time = row.GetDateTime(1),
                    },
                    row.GetInt32(7)
                )
        );
    }

    /// <summary>All of them with their whole payloads, newest first, in pages of a bounded size.</summary>
    public static async IAsyncEnumerable<List<RejectedEvent>> AllAsync(
        Database database,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        for (long? before = null; await ListAsync(database, before, 2000, 0, cancellation) is [_, ..] sizes; )
        {
            long bytes = 0;
            int count = Math.Max(1, sizes.TakeWhile(row => (bytes += row.Size) <= 8 << 20).Count());
            yield return (
                await ListAsync(database, before ?? sizes[0].Event.Id + 1, count, int.MaxValue - 1, cancellation)
            ).ConvertAll(row => row.Event);
            before = sizes[count - 1].Event.Id;
        }
    }

    /// <summary>Drops those that have been taken in after all, and gives the others their present reason.</summary>
    public static async Task SettleAsync(
        Database database,
        long[] taken,
        IReadOnlyList<RejectedEvent> standing,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await database.WriteAsync(cancellation);
        await transaction.Db.Rejected.Where(row => taken.Contains(row.Id)).ExecuteDeleteAsync(cancellation);
        await transaction.ExecuteAsync(
            "UPDATE rejected r SET reason = k.reason FROM unnest($1, $2) k(id, reason) WHERE r.id = k.id AND r.reason <> k.reason",
            standing.Select(e => e.Id).ToArray(),
            standing.Select(e => Storable(e.Reason)).ToArray()
        );
        await transaction.CommitAsync();
    }

    /// <summary>Hands the oldest unpublished ones to a sender, and returns how many it took. Other workers skip them meanwhile.</summary>
    /// <param name="send">Returns how many of the leading ones it has sent.</param>
    public static async Task<int> PublishAsync(
        Database database,
        Func<IReadOnlyList<RejectedEvent>, Task<int>> send,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await database.WriteAsync(cancellation);
        List<RejectedRow> rows = await transaction
            .Db.Rejected.FromSql(
                $"""
                SELECT * FROM rejected WHERE id IN (
                    SELECT id FROM (
                        SELECT id, sum(size) OVER (ORDER BY id) - size bytes_before
                        FROM (SELECT id, length(payload) size FROM rejected WHERE NOT published ORDER BY id LIMIT 2000 FOR UPDATE SKIP LOCKED) oldest
                    ) sized WHERE bytes_before < 4000000
                ) ORDER BY id
                """
            )
            .ToListAsync(cancellation);
        if (rows.Count == 0)
        {
            return 0;
        }

        int sent = await send(
            rows.ConvertAll(row => new RejectedEvent(row.Origin, row.Topic, row.Fleet, row.Reason, row.Payload)
            {
                Id = row.Id,
                Time = row.At,
            })
        );
        await transaction.ExecuteAsync(
            "UPDATE rejected SET published = true WHERE id = ANY($1)",
            rows.Take(sent).Select(row => row.Id).ToArray()
        );
        await transaction.CommitAsync();
        return sent;
    }

    internal static async Task<int> AddAsync(Transaction transaction, IReadOnlyList<RejectedEvent> events) =>
        events.Count == 0
            ? 0
            : await transaction.ExecuteAsync(
                """
                INSERT INTO rejected (at, published, hash, origin, topic, fleet, reason, payload)
                SELECT now(), false, * FROM unnest($1, $2, $3, $4, $5, $6) ON CONFLICT (hash) DO NOTHING
                """,
                events
                    .Select(e => SHA256.HashData([.. Encoding.UTF8.GetBytes($"{e.Origin}\n{e.Fleet}\n"), .. e.Payload]))
                    .ToArray(),
                events.Select(e => Storable(e.Origin)).ToArray(),
                events.Select(e => Storable(e.Topic)).ToArray(),
                events.Select(e => Storable(e.Fleet)).ToArray(),
                events.Select(e => Storable(e.Reason)).ToArray(),
                events.Select(e => e.Payload).ToArray()
            );

    // PostgreSQL's text takes neither NUL nor half a surrogate pair, and either would fail the whole batch for ever.
    private static string? Storable(string? text) =>
        text is null
            ? null
            : Encoding
                .UTF8.GetString(Encoding.UTF8.GetBytes(text[..Math.Min(text.Length, 2000)]))
                .Replace('\0', '\uFFFD');
}
