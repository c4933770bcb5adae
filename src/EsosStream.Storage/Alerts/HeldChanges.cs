namespace EsosStream.Storage.Alerts;

/// <summary>What is held of one fleet.</summary>
/// <param name="LongestHeld">How long the system that was held first has waited.</param>
/// <param name="LongestQuiet">The age of the oldest row. Its systems may have had events since.</param>
/// <param name="RecentEvents">How many old events arrived in the window asked for.</param>
/// <param name="RecentSystems">Of how many systems; counted only as far as was asked.</param>
public sealed record HeldSurvey(TimeSpan LongestHeld, TimeSpan LongestQuiet, long RecentEvents, long RecentSystems);

/// <summary>The rows of the change queue that no lane takes until they are released.</summary>
public static class HeldChanges
{
    private const short Held = (short)ChangeKind.Held;

    public static void Add(Transaction transaction, int fleetId, QueuedSystem[] systems, int events) =>
        ChangeTable.AddRow(transaction, fleetId, ChangeKind.Held, systems, since: null, events);

    /// <summary>Null if nothing is held.</summary>
    /// <param name="enoughSystems">Where the count of recent systems may stop.</param>
    public static async Task<HeldSurvey?> SurveyAsync(
        Transaction transaction,
        int fleetId,
        TimeSpan window,
        int enoughSystems
    ) =>
        (
            await transaction.QueryAsync(
                """
                SELECT now() - min(since), now() - min(at), coalesce(sum(events) FILTER (WHERE at > now() - $3), 0), (
                    SELECT count(DISTINCT id) FROM (
                        SELECT unnest(system_ids[1:$4]) id FROM changes
                        WHERE fleet_id = $1 AND kind = $2 AND at > now() - $3
                    ) recent
                )
                FROM changes WHERE fleet_id = $1 AND kind = $2 HAVING count(*) > 0
                """,
                [fleetId, Held, window, enoughSystems],
                row => new HeldSurvey(
                    row.GetFieldValue<TimeSpan>(0),
                    row.GetFieldValue<TimeSpan>(1),
                    row.GetInt64(2),
                    row.GetInt64(3)
                )
            )
        ).SingleOrDefault();

    /// <summary>Which of these systems are held.</summary>
    public static async Task<HashSet<long>> AmongAsync(Transaction transaction, int fleetId, long[] systemIds) =>
        [
            .. await transaction.QueryAsync(
                """
                SELECT DISTINCT k.id FROM changes, unnest(system_ids) k(id)
                WHERE fleet_id = $1 AND kind = $2 AND k.id = ANY($3)
                """,
                [fleetId, Held, systemIds],
                row => row.GetInt64(0)
            ),
        ];

    /// <summary>
    /// Releases each system that meets either condition, once. The others stay held since when they were.
    /// </summary>
    /// <param name="quietFor">It has had no event for this long, and has none deferred. Null releases none so.</param>
    /// <param name="heldFor">It has been held for this long.</param>
    public static void Release(Transaction transaction, int fleetId, TimeSpan? quietFor, TimeSpan heldFor) =>
        transaction.Enqueue(
            $"""
            WITH gone AS (
                DELETE FROM changes WHERE fleet_id = $1 AND kind = $2 RETURNING since, at, system_ids, traces
            ),
            once AS (
                SELECT id, min(since) since, max(trace) trace,
                       CASE WHEN id IN (SELECT system_id FROM deferred_events WHERE fleet_id = $1)
                       THEN now() ELSE max(at) END at
                FROM gone, unnest(system_ids, traces) k(id, trace) GROUP BY id
            ),
            decided AS (SELECT *, coalesce(at <= now() - $4::interval, false) OR since <= now() - $5 released FROM once)
            {ChangeTable.Insert}
            SELECT $1, $3, now(), now(), 0, array_agg(id), array_agg(trace)
            FROM (SELECT *, row_number() OVER (ORDER BY id) - 1 n FROM decided WHERE released) numbered
            GROUP BY n / {ChangeTable.RowSize}
            UNION ALL
            SELECT $1, $2, min(since), max(at), 0, array_agg(id), array_agg(trace) FROM decided WHERE NOT released
            GROUP BY date_trunc('second', since), date_trunc('second', at)
            """,
            fleetId,
            Held,
            (short)ChangeKind.Released,
            quietFor,
            heldFor
        );
}
