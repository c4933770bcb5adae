using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Fleets;

/// <summary>Heartbeats are kept only so that the fleet's clock can go back when its latest event is retracted.</summary>
internal static class HeartbeatTable
{
    /// <summary>Returns the latest of them that stands.</summary>
    public static async Task<DateTime?> AddAsync(
        Transaction transaction,
        int fleetId,
        IReadOnlyList<Event> heartbeats
    ) =>
        heartbeats.Count == 0
            ? null
            : await transaction.ScalarAsync<DateTime?>(
                """
                WITH kept AS (
                    INSERT INTO heartbeats (fleet_id, time, retracted) SELECT $1, time, bool_or(retracted) FROM unnest($2, $3) k(time, retracted) GROUP BY time ORDER BY time
                    ON CONFLICT (fleet_id, time) DO UPDATE SET retracted = true WHERE excluded.retracted RETURNING time, retracted
                )
                SELECT max(time) FROM kept WHERE NOT retracted
                """,
                fleetId,
                heartbeats.Select(beat => beat.Time.ToUtc()).ToArray(),
                heartbeats.Select(beat => beat.Retracted).ToArray()
            );

    public static Task<DateTime?> LatestAsync(Transaction transaction, int fleetId) =>
        transaction.ScalarAsync<DateTime?>(
            "SELECT max(time) FROM heartbeats WHERE fleet_id = $1 AND NOT retracted",
            fleetId
        );

    /// <summary>Sets the fleet's clock to the latest event or heartbeat that still stands. The fleet's row must be locked.</summary>
    public static async Task RewindClockAsync(Transaction transaction, int fleetId)
    {
        DateTime? latest = await LatestAsync(transaction, fleetId);
        await transaction.ForEachAsync(
            "SELECT fold FROM systems WHERE fleet_id = $1 AND phase >= $2",
            [fleetId, (short)Phase.Running],
            row =>
            {
                DateTime at = FoldCodec.UnpackState(row.GetFieldValue<byte[]>(0)).At.ToUtc();
                latest = latest > at ? latest : at;
            }
        );
        await transaction.ExecuteAsync(
            "UPDATE fleets SET latest = $2::timestamptz, revision = revision + 1 WHERE id = $1",
            fleetId,
            latest
        );
    }
}
