using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Storage.Fleets;

/// <summary>
/// Heartbeats are kept only so that the fleet's clock can go back when its latest event is retracted.
/// </summary>
public static class HeartbeatTable
{
    /// <summary>Returns the latest of them that stands.</summary>
    public static async Task<Instant?> AddAsync(Transaction transaction, int fleetId, IReadOnlyList<Event> heartbeats)
    {
        if (heartbeats.Count == 0)
        {
            return null;
        }

        return ToInstant(
            await transaction.ScalarAsync<DateTime?>(
                """
                WITH kept AS (
                    INSERT INTO heartbeats (fleet_id, time, retracted)
                    SELECT $1, time, bool_or(retracted) FROM unnest($2, $3) k(time, retracted) GROUP BY time
                    ORDER BY time
                    ON CONFLICT (fleet_id, time) DO UPDATE SET retracted = true WHERE excluded.retracted
                    RETURNING time, retracted
                )
                SELECT max(time) FROM kept WHERE NOT retracted
                """,
                fleetId,
                heartbeats.Select(beat => beat.Time.ToUtc()).ToArray(),
                heartbeats.Select(beat => beat.Retracted).ToArray()
            )
        );
    }

    public static async Task<Instant?> LatestAsync(Transaction transaction, int fleetId) =>
        ToInstant(
            await transaction.ScalarAsync<DateTime?>(
                "SELECT max(time) FROM heartbeats WHERE fleet_id = $1 AND NOT retracted",
                fleetId
            )
        );

    /// <summary>Leaves each fleet this many that stand.</summary>
    public static void Trim(Transaction transaction, int keep) =>
        transaction.Enqueue(
            """
            DELETE FROM heartbeats h USING (
                SELECT id, (
                    SELECT time FROM heartbeats WHERE fleet_id = id AND NOT retracted
                    ORDER BY time DESC OFFSET $1 LIMIT 1
                ) oldest FROM fleets
            ) f WHERE h.fleet_id = f.id AND h.time <= f.oldest AND NOT h.retracted
            """,
            keep
        );

    private static Instant? ToInstant(DateTime? time) => time is { } known ? Instant.From(known) : null;
}
