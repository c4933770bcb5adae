using EsosStream.Monitoring.Alerts;

namespace EsosStream.Storage.Alerts;

/// <param name="Number">Its latest message's place among all.</param>
public sealed record AlertWithoutRisk(long Number, long SystemId, Alert Message);

/// <summary>The firing <c>RedundancyLost</c> alerts whose latest message gave no risk.</summary>
public static class AlertsWithoutRisk
{
    /// <summary>In the order of their messages. Those that flap are left out, since they are meant to be quiet.</summary>
    public static Task<List<AlertWithoutRisk>> FindAsync(
        Transaction snapshot,
        DateTime sentBefore,
        long after,
        int limit
    ) =>
        snapshot.QueryAsync(
            $"""
            SELECT m.id, a.system_id, m.body FROM alerts a JOIN messages m ON m.id = a.message_id
            WHERE a.name = {(int)AlertName.RedundancyLost} AND m.at <= $1 AND a.message_id > $2
                AND m.body::json -> 'risk' ->> 'probability' IS NULL AND m.body::json ->> 'flapping' IS NULL
            ORDER BY m.id LIMIT $3
            """,
            [sentBefore, after, limit],
            row => new AlertWithoutRisk(row.GetInt64(0), row.GetInt64(1), Alert.Parse(row.GetString(2)))
        );
}
