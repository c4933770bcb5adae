using EsosStream.Storage.Rejections;

namespace EsosStream.Storage.Upkeep;

/// <summary>What is kept besides the events, which are kept for good. Alerts that are firing or undelivered always stay.</summary>
/// <param name="Age">How long delivered alerts, rejected events and past estimates are kept.</param>
public sealed record Retention(TimeSpan Age)
{
    public int MostRejected { get; init; } = 100_000;

    public long MostRejectedBytes { get; init; } = 256L << 20;

    public int MostMessages { get; init; } = 2_000_000;

    /// <summary>Returns how many rejected events were dropped to stay within the caps.</summary>
    /// <param name="published">Whether rejected events also go to Kafka. Those that have not yet gone get twice the room.</param>
    public async Task<long> TrimRejectedAsync(Database database, bool published, CancellationToken cancellation)
    {
        await using Transaction transaction = await database.WriteAsync(cancellation);
        if (!await transaction.TryLockAsync(Guard.Janitor, "rejected"))
        {
            return 0;
        }

        long dropped = await transaction.ScalarAsync<long>(
            """
            WITH sized AS (
                SELECT id, at, CASE WHEN published OR NOT $4 THEN 1 ELSE 2 END room, count(*) OVER newer n, sum(length(payload)) OVER newer bytes
                FROM rejected WINDOW newer AS (ORDER BY id DESC)
            ), gone AS (
                DELETE FROM rejected WHERE id IN (SELECT id FROM sized WHERE at < now() - $1 OR n > room * $2 OR bytes > room * $3) RETURNING at
            ), counted AS (
                INSERT INTO counters (name, value) SELECT $5, count(*) FROM gone HAVING count(*) > 0
                ON CONFLICT (name) DO UPDATE SET value = counters.value + excluded.value
            )
            SELECT count(*) FROM gone WHERE at >= now() - $1
            """,
            Age,
            MostRejected,
            MostRejectedBytes,
            published,
            RejectedStore.DiscardedCounter
        );
        await transaction.CommitAsync();
        return dropped;
    }

    public async Task TrimAsync(Database database, CancellationToken cancellation)
    {
        await using Transaction transaction = await database.WriteAsync(cancellation);
        if (!await transaction.TryLockAsync(Guard.Janitor, "all"))
        {
            return;
        }

        // Workers renew their destinations before they trim, so one that is a day behind has left every configuration.
        await transaction.ExecuteAsync("DELETE FROM destinations WHERE last_seen < now() - interval '1 day'");
        await transaction.ExecuteAsync("DELETE FROM outbox WHERE destination NOT IN (SELECT name FROM destinations)");
        await transaction.ExecuteAsync(
            """
            DELETE FROM messages WHERE id = ANY(ARRAY(
                SELECT id FROM messages m WHERE (at < now() - $1 OR id <= (SELECT max(id) FROM messages) - $2)
                AND NOT EXISTS (SELECT FROM outbox WHERE message_id = m.id) AND NOT EXISTS (SELECT FROM alerts WHERE message_id = m.id) LIMIT 200000
            ))
            """,
            Age,
            MostMessages
        );
        await transaction.ExecuteAsync("DELETE FROM past_estimates WHERE at < now() - $1", Age);
        await transaction.ExecuteAsync(
            """
            DELETE FROM heartbeats h USING (
                SELECT id, (SELECT time FROM heartbeats WHERE fleet_id = id AND NOT retracted ORDER BY time DESC OFFSET 1000 LIMIT 1) oldest FROM fleets
            ) f WHERE h.fleet_id = f.id AND h.time <= f.oldest AND NOT h.retracted
            """
        );
        await transaction.CommitAsync();
    }
}
