namespace EsosStream.Storage.Alerts;

/// <summary>The alerts that wait for one destination.</summary>
/// <param name="Destination">The destination's name.</param>
/// <param name="Pending">How many messages wait.</param>
/// <param name="Oldest">When the oldest alert that waits was raised.</param>
/// <param name="LastError">Why the last attempt failed.</param>
/// <param name="Skipped">
/// How many messages it will never be sent, since later ones superseded them in a full backlog.
/// </param>
public sealed record Backlog(string Destination, long Pending, DateTime? Oldest, string? LastError, long Skipped);

/// <summary>The destinations for which alerts are queued.</summary>
public static class DestinationTable
{
    /// <summary>
    /// From now on every alert is queued for it. One that is new starts with the alerts that are firing.
    /// </summary>
    public static async Task RegisterAsync(Transaction transaction, string name)
    {
        if (await transaction.ExecuteAsync("UPDATE destinations SET last_seen = now() WHERE name = $1", name) > 0)
        {
            return;
        }

        // Waits for judges that have queued alerts without it.
        transaction.Enqueue("LOCK TABLE outbox IN SHARE ROW EXCLUSIVE MODE");
        transaction.Enqueue(
            """
            WITH added AS (
                INSERT INTO destinations (name, last_seen, last_resent, skipped) VALUES ($1, now(), now(), 0)
                ON CONFLICT DO NOTHING RETURNING name
            )
            INSERT INTO outbox (destination, message_id)
            SELECT added.name, message_id FROM added, alerts WHERE message_id IS NOT NULL ON CONFLICT DO NOTHING
            """,
            name
        );
    }

    /// <summary>Deletes those that nobody has registered for this long, with their backlogs.</summary>
    public static void RemoveUnused(Transaction transaction, TimeSpan age)
    {
        transaction.Enqueue("DELETE FROM destinations WHERE last_seen < now() - $1", age);
        transaction.Enqueue("DELETE FROM outbox WHERE destination NOT IN (SELECT name FROM destinations)");
    }

    /// <summary>Those for which any message waits.</summary>
    public static Task<List<string>> BehindAsync(Transaction transaction) =>
        transaction.QueryAsync(
            "SELECT name FROM destinations WHERE EXISTS (SELECT FROM outbox WHERE destination = name OFFSET 0)",
            [],
            row => row.GetString(0)
        );

    public static Task<List<Backlog>> BacklogsAsync(Transaction transaction) =>
        transaction.QueryAsync(
            """
            SELECT name, pending, (SELECT at FROM messages WHERE id = oldest), last_error, skipped
            FROM destinations,
            LATERAL (SELECT count(*) pending, min(message_id) oldest FROM outbox WHERE destination = name) waiting
            ORDER BY name
            """,
            [],
            row => new Backlog(
                row.GetString(0),
                row.GetInt64(1),
                row[2] as DateTime?,
                row[3] as string,
                row.GetInt64(4)
            )
        );
}
