using EsosStream.Monitoring.Alerts;
using Npgsql;

namespace EsosStream.Storage.Alerts;

/// <summary>One destination's backlog. To send from it, hold its <see cref="LockKind.Destination"/> lock.</summary>
public sealed class Outbox(Transaction transaction, string destination)
{
    /// <summary>
    /// The oldest that wait. The changes of one alert are numbered in order, since they are made under one lock.
    /// </summary>
    public Task<List<OutgoingAlert>> OldestAsync(int count) =>
        transaction.QueryAsync(
            """
            SELECT id, body, trace
            FROM (SELECT message_id FROM outbox WHERE destination = $1 ORDER BY message_id LIMIT $2) oldest
            JOIN messages ON id = message_id ORDER BY id
            """,
            [destination, count],
            ReadMessage
        );

    public Task<List<OutgoingAlert>> ReadAsync(long[] messageIds) =>
        transaction.QueryAsync(
            "SELECT id, body, trace FROM messages WHERE id = ANY($1) ORDER BY id",
            [messageIds],
            ReadMessage
        );

    public Task<TimeSpan> SinceResendAsync() =>
        transaction.ScalarAsync<TimeSpan>(
            "SELECT coalesce(now() - max(last_resent), interval '0') FROM destinations WHERE name = $1",
            destination
        );

    /// <summary>The last message of each alert that is firing or lately resolved, unless that still waits.</summary>
    public Task<List<long>> DeliveredLatestAsync(TimeSpan resolvedWithin) =>
        transaction.QueryAsync(
            """
            SELECT message_id FROM alerts WHERE message_id IS NOT NULL
            UNION ALL SELECT id FROM (
                SELECT DISTINCT ON (fleet_id, system_id, name, component) id, resolved FROM messages
                WHERE at > now() - $2 ORDER BY fleet_id, system_id, name, component, id DESC
            ) latest WHERE resolved
            EXCEPT SELECT message_id FROM outbox WHERE destination = $1
            """,
            [destination, resolvedWithin],
            row => row.GetInt64(0)
        );

    public void NoteResend() =>
        transaction.Enqueue("UPDATE destinations SET last_resent = clock_timestamp() WHERE name = $1", destination);

    /// <param name="problem">Why not all were delivered.</param>
    public void NoteAttempt(IEnumerable<OutgoingAlert> delivered, string? problem) =>
        transaction.Enqueue(
            """
            WITH delivered AS (DELETE FROM outbox WHERE destination = $1 AND message_id = ANY($2))
            UPDATE destinations SET last_error = $3::text WHERE name = $1 AND last_error IS DISTINCT FROM $3::text
            """,
            destination,
            delivered.Select(alert => alert.Number).ToArray(),
            problem?.Replace('\0', ' ')
        );

    /// <summary>
    /// Takes out each message that a later one about the same alert supersedes, if it is older than this or beyond the
    /// newest so many. Returns how many it took out.
    /// </summary>
    public Task<long> SkipSupersededAsync(TimeSpan age, int keepNewest) =>
        transaction.ScalarAsync<long>(
            """
            WITH waiting AS (
                SELECT id, at, row_number() OVER (ORDER BY id DESC) place,
                       max(id) OVER (PARTITION BY fleet_id, system_id, name, component) latest
                FROM outbox JOIN messages ON id = message_id WHERE destination = $1
            ), gone AS (
                DELETE FROM outbox WHERE destination = $1
                AND message_id IN (SELECT id FROM waiting WHERE id < latest AND (at < now() - $2 OR place > $3))
                RETURNING message_id
            ), counted AS (
                UPDATE destinations SET skipped = skipped + (SELECT count(*) FROM gone)
                WHERE name = $1 AND EXISTS (SELECT FROM gone)
            )
            SELECT count(*) FROM gone
            """,
            destination,
            age,
            keepNewest
        );

    private static OutgoingAlert ReadMessage(NpgsqlDataReader row)
    {
        string json = row.GetString(1);
        return new(Alert.Parse(json), json, row[2] as string) { Number = row.GetInt64(0) };
    }
}
