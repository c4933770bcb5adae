using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Storage.Alerts;

/// <param name="Trace">The W3C trace context of the event that changed it.</param>
public readonly record struct QueuedSystem(long Id, string? Trace);

/// <summary>One row of the queue.</summary>
/// <param name="Since">When its systems began to wait.</param>
public sealed record Change(long Id, ChangeKind Kind, DateTime Since, QueuedSystem[] Systems);

/// <summary>All of a fleet's rows of one kind.</summary>
/// <param name="Systems">A system counts as often as it is queued.</param>
/// <param name="Waited">By the system that has waited longest.</param>
public sealed record QueueLength(string Fleet, ChangeKind Kind, long Systems, TimeSpan Waited);

/// <summary>
/// The systems that wait to be judged. They are queued in the transaction that changes them, so a crash forgets none.
/// </summary>
public static class ChangeTable
{
    /// <summary>The most systems in a row, unless it is held. A row is taken whole.</summary>
    public const int RowSize = 500;

    private const int MostRows = 100;

    internal const string Insert = "INSERT INTO changes (fleet_id, kind, since, at, events, system_ids, traces)";

    /// <param name="since">When they began to wait, if that was not now.</param>
    public static void Add(
        Transaction transaction,
        int fleetId,
        ChangeKind kind,
        IEnumerable<QueuedSystem> systems,
        DateTime? since = null
    )
    {
        foreach (QueuedSystem[] row in systems.Chunk(RowSize))
        {
            AddRow(transaction, fleetId, kind, row, since, events: 0);
        }
    }

    public static void AddAll(Transaction transaction, int fleetId, ChangeKind kind) =>
        AddSelected(transaction, "SELECT id FROM systems WHERE fleet_id = $1", fleetId, (short)kind);

    /// <summary>Queues the systems that are switched on and have one of these sets out, or any if null.</summary>
    public static void AddRunning(
        Transaction transaction,
        int fleetId,
        ChangeKind kind,
        IEnumerable<ComponentSet>? outSets
    ) =>
        AddSelected(
            transaction,
            """
            SELECT id FROM systems WHERE fleet_id = $1 AND phase IN ($3, $4)
            AND coalesce(out_mask = ANY($5::bigint[]), true)
            """,
            fleetId,
            (short)kind,
            (short)Phase.Listed,
            (short)Phase.Running,
            outSets?.Select(set => (long)set.Mask).ToArray()
        );

    /// <summary>Queues the systems with one of these alerts pending since this time, unless they are held.</summary>
    public static void AddPending(
        Transaction transaction,
        int fleetId,
        ChangeKind kind,
        IEnumerable<AlertName> names,
        Instant since
    ) =>
        AddSelected(
            transaction,
            """
            SELECT system_id id FROM alerts WHERE fleet_id = $1 AND message_id IS NULL AND since <= $3 AND name = ANY($5)
            AND NOT EXISTS (SELECT FROM changes WHERE fleet_id = $1 AND kind = $4 AND system_id = ANY(system_ids))
            """,
            fleetId,
            (short)kind,
            since.Ticks,
            (short)ChangeKind.Held,
            names.Select(name => (short)name).ToArray()
        );

    /// <summary>Queues the systems with a flapping alert that is due to resolve.</summary>
    public static void AddQuiet(Transaction transaction, int fleetId, DateTimeOffset now) =>
        AddSelected(
            transaction,
            "SELECT DISTINCT system_id id FROM alerts WHERE fleet_id = $1 AND ends_at <= $3",
            fleetId,
            (short)ChangeKind.Live,
            now
        );

    /// <summary>Queues these systems, or with null all that have planned events, unless they are held.</summary>
    public static void AddPlanned(Transaction transaction, int fleetId, string[]? systems) =>
        AddSelected(
            transaction,
            """
            SELECT s.id FROM systems s WHERE fleet_id = $1
            AND name = ANY(coalesce($4::text[], ARRAY(SELECT DISTINCT system FROM planned_events WHERE fleet_id = $1)))
            AND NOT EXISTS (SELECT FROM changes WHERE fleet_id = $1 AND kind = $3 AND s.id = ANY(system_ids))
            """,
            fleetId,
            (short)ChangeKind.Live,
            (short)ChangeKind.Held,
            systems
        );

    /// <summary>Queues these systems for their risk, if the fleet's model uses signals, unless they are held.</summary>
    public static void AddSignalled(Transaction transaction, int fleetId, string[] systems) =>
        AddSelected(
            transaction,
            """
            SELECT s.id FROM unnest($4::text[]) k(name), LATERAL (SELECT id FROM systems WHERE fleet_id = $1 AND name = k.name LIMIT 1) s
            WHERE EXISTS (SELECT FROM effects WHERE fleet_id = $1 AND conditions IS NOT NULL)
            AND NOT EXISTS (SELECT FROM changes WHERE fleet_id = $1 AND kind = $3 AND s.id = ANY(system_ids))
            """,
            fleetId,
            (short)ChangeKind.LiveRisk,
            (short)ChangeKind.Held,
            systems
        );

    /// <summary>Reads the first rows, until they have <see cref="RowSize"/> systems. They stay in the queue.</summary>
    /// <param name="kinds">In the order in which they are wanted.</param>
    public static Task<List<Change>> PeekAsync(Transaction transaction, int fleetId, IEnumerable<ChangeKind> kinds) =>
        transaction.QueryAsync(
            $"""
            SELECT id, kind, since, system_ids, traces FROM (
                SELECT c.*, k.place,
                    sum(cardinality(system_ids)) OVER (ORDER BY k.place, id) - cardinality(system_ids) ahead
                FROM unnest($2) WITH ORDINALITY k(kind, place),
                LATERAL (SELECT * FROM changes WHERE fleet_id = $1 AND kind = k.kind ORDER BY id LIMIT {MostRows}) c
            ) oldest WHERE ahead < {RowSize} ORDER BY place, id
            """,
            [fleetId, kinds.Select(kind => (short)kind).ToArray()],
            row => new Change(
                row.GetInt64(0),
                (ChangeKind)row.GetInt16(1),
                row.GetDateTime(2),
                Pair(row.GetFieldValue<long[]>(3), row[4] as string?[])
            )
        );

    /// <summary>Whether a peek that gave these rows may have left others.</summary>
    public static bool MayHaveMore(IReadOnlyList<Change> peeked) =>
        peeked.Count >= MostRows || peeked.Sum(change => change.Systems.Length) >= RowSize;

    /// <summary>False if another worker has taken any of them.</summary>
    public static async Task<bool> TryRemoveAsync(Transaction transaction, IReadOnlyList<Change> changes)
    {
        int removed = await transaction.ExecuteAsync(
            "DELETE FROM changes WHERE id = ANY($1)",
            changes.Select(change => change.Id).ToArray()
        );
        return removed == changes.Count;
    }

    /// <summary>Leaves each system in the rows of this kind once, those that have waited longest first.</summary>
    public static void RemoveRepeats(Transaction transaction, int fleetId, ChangeKind kind) =>
        transaction.Enqueue(
            $"""
            WITH gone AS (DELETE FROM changes WHERE fleet_id = $1 AND kind = $2 RETURNING since, system_ids, traces),
            once AS (
                SELECT id, min(since) since, max(trace) trace,
                    (row_number() OVER (ORDER BY min(since)) - 1) / {RowSize} place
                FROM gone, unnest(system_ids, traces) k(id, trace) GROUP BY id
            )
            {Insert} SELECT $1, $2, min(since), now(), 0, array_agg(id), array_agg(trace) FROM once GROUP BY place
            ORDER BY place
            """,
            fleetId,
            (short)kind
        );

    /// <summary>One for each fleet and kind that has rows.</summary>
    /// <param name="fleetId">Null for all fleets.</param>
    public static Task<List<QueueLength>> LengthsAsync(Transaction transaction, int? fleetId) =>
        transaction.QueryAsync(
            """
            SELECT (SELECT name FROM fleets WHERE id = fleet_id), kind, sum(cardinality(system_ids)),
                   clock_timestamp() - min(since)
            FROM changes WHERE $1::int IS NULL OR fleet_id = $1::int GROUP BY fleet_id, kind
            """,
            [fleetId],
            row => new QueueLength(
                row.GetString(0),
                (ChangeKind)row.GetInt16(1),
                row.GetInt64(2),
                row.GetFieldValue<TimeSpan>(3)
            )
        );

    internal static void AddRow(
        Transaction transaction,
        int fleetId,
        ChangeKind kind,
        QueuedSystem[] systems,
        DateTime? since,
        int events
    )
    {
        bool traced = Array.Exists(systems, system => system.Trace is not null);
        transaction.Enqueue(
            $"""
            {Insert}
            VALUES ($1, $2, coalesce($3::timestamptz, clock_timestamp()), clock_timestamp(), $4, $5, $6::text[])
            """,
            fleetId,
            (short)kind,
            since,
            events,
            Array.ConvertAll(systems, system => system.Id),
            traced ? Array.ConvertAll(systems, system => system.Trace) : null
        );
    }

    /// <param name="values">The fleet's id, the kind, and what else the query takes.</param>
    internal static void AddSelected(Transaction transaction, string selectIds, params object?[] values) =>
        transaction.Enqueue(
            $"""
            {Insert} SELECT $1, $2, now(), now(), 0, array_agg(id), null
            FROM (SELECT id, row_number() OVER () - 1 n FROM ({selectIds}) chosen) numbered GROUP BY n / {RowSize}
            """,
            values
        );

    private static QueuedSystem[] Pair(long[] ids, string?[]? traces) =>
        [.. ids.Select((id, i) => new QueuedSystem(id, traces?[i]))];
}
