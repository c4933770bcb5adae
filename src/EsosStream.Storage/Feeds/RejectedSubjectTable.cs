using EsosStream.Monitoring.Feeds;

namespace EsosStream.Storage.Feeds;

/// <summary>A system whose alerts do not yet say whether a rejection marks it.</summary>
public sealed record MarkChange(string Fleet, long SystemId, string System, bool IsMarked);

/// <summary>
/// What rejected records were about. Each marks its system until it is taken in, superseded or dismissed.
/// <c>marked_systems</c> follows that, under <see cref="LockKind.Alerts"/>, as what the alerts say.
/// </summary>
public static class RejectedSubjectTable
{
    /// <summary>
    /// A record's version is superseded by a higher revision. Where revisions cannot tell, a later event of its
    /// component supersedes it.
    /// </summary>
    private const string IsSuperseded = """
        coalesce(
            (SELECT r.revision > j.revision FROM records r
             WHERE r.fleet_id = j.fleet_id AND r.name = j.record AND r.revision <> j.revision),
            (j.record IS NULL OR EXISTS (SELECT FROM records r WHERE r.fleet_id = j.fleet_id AND r.name = j.record))
            AND EXISTS (
                SELECT FROM systems o JOIN events e ON e.system_id = o.id
                WHERE o.fleet_id = j.fleet_id AND o.name = j.system
                    AND e.time >= j.later AND e.component = j.component AND NOT e.retracted))
        """;

    /// <summary>Each rejection with the system that it names, and with those that its record has events of.</summary>
    internal const string Marks = $"""
        (SELECT j.rejected_id, s.id system_id, f.name fleet, s.name system FROM (
            SELECT j.id, j.system FROM rejected_subjects j
            UNION ALL
            SELECT j.id, c.system FROM rejected_subjects j JOIN claims c ON c.fleet_id = j.fleet_id AND c.record = j.record
        ) n JOIN rejected_subjects j ON j.id = n.id JOIN fleets f ON f.id = j.fleet_id
        JOIN systems s ON s.fleet_id = j.fleet_id AND s.name = n.system COLLATE "C"
        WHERE NOT {IsSuperseded}) marks
        """;

    /// <param name="subjects">Each with the id of its rejection, which was added in this transaction.</param>
    internal static void Add(Transaction transaction, (long Id, RejectedSubject Subject)[] subjects)
    {
        T[] Column<T>(Func<RejectedSubject, T> value) => Array.ConvertAll(subjects, one => value(one.Subject));

        transaction.Enqueue(
            """
            WITH k AS (
                SELECT k.*, f.id fleet_id, CASE k.name WHEN '' THEN -1 ELSE array_position(f.component_ids, k.name) - 1 END component
                FROM unnest($1, $2, $3, $4, $5, $6, $7) k(id, fleet, system, record, name, revision, time)
                JOIN fleets f ON f.name = k.fleet
            ), latest AS MATERIALIZED (
                SELECT *, (
                    SELECT e.time FROM events e WHERE e.component = p.component AND NOT e.retracted AND e.system_id =
                        (SELECT id FROM systems WHERE fleet_id = p.fleet_id AND name = p.system)
                    ORDER BY e.time DESC LIMIT 1) at
                FROM (SELECT DISTINCT fleet_id, system, component FROM k WHERE component IS NOT NULL) p
            )
            INSERT INTO rejected_subjects (rejected_id, fleet_id, system, record, component, revision, later)
            SELECT id, fleet_id, system, record, component, revision, greatest(time, at + '1 microsecond', '-infinity')
            FROM k LEFT JOIN latest USING (fleet_id, system, component)
            """,
            Array.ConvertAll(subjects, one => one.Id),
            Column(subject => subject.Fleet),
            Column(subject => subject.System),
            Column(subject => subject.Record),
            Column(subject => subject.Component),
            Column(subject => subject.Revision),
            Column(subject => (DateTimeOffset?)subject.Time)
        );
    }

    /// <summary>The newest few that mark a system, and how many there are. Null if none does.</summary>
    public static async Task<SystemRejections?> OfSystemAsync(Transaction snapshot, string fleet, string system)
    {
        List<(RejectedNotice Notice, long Count)> rows = await snapshot.QueryAsync(
            $"""
            SELECT id, at, origin, reason, count(*) OVER () FROM rejected
            WHERE id IN (SELECT rejected_id FROM {Marks} WHERE fleet = $1 AND system = $2) ORDER BY id DESC LIMIT 3
            """,
            [fleet, system],
            row =>
                (
                    new RejectedNotice(row.GetInt64(0), row.GetDateTime(1), row.GetString(2), row.GetString(3)),
                    row.GetInt64(4)
                )
        );
        return rows is [var newest, ..]
            ? new(newest.Count, SystemRejections.LinkOf(fleet, system), rows.ConvertAll(row => row.Notice))
            : null;
    }

    /// <summary>Returns the systems that they marked, with the rejections' ids.</summary>
    /// <param name="ids">Null for all that mark the system that is named.</param>
    public static Task<List<(string Fleet, string System, long Id)>> DismissAsync(
        Transaction transaction,
        long[]? ids,
        string? fleet,
        string? system
    ) =>
        transaction.QueryAsync(
            $"""
            WITH named AS (
                SELECT DISTINCT fleet, system, rejected_id FROM {Marks}
                WHERE rejected_id = ANY($1::bigint[]) OR (fleet = $2::text AND system = $3::text)
            ), gone AS (DELETE FROM rejected_subjects WHERE rejected_id IN (SELECT rejected_id FROM named))
            SELECT * FROM named ORDER BY rejected_id
            """,
            [ids ?? [], fleet, system],
            row => (row.GetString(0), row.GetString(1), row.GetInt64(2))
        );

    /// <summary>False if no system is marked, or could be.</summary>
    public static Task<bool> AnyAsync(Transaction transaction) =>
        transaction.ScalarAsync<bool>(
            "SELECT EXISTS (SELECT FROM rejected_subjects) OR EXISTS (SELECT FROM marked_systems)"
        );

    /// <summary>Forgets those that are superseded, and lists at most so many systems whose mark has come or gone.</summary>
    public static Task<List<MarkChange>> FindChangesAsync(Transaction transaction, int limit) =>
        transaction.QueryAsync(
            $"""
            WITH superseded AS (
                DELETE FROM rejected_subjects WHERE id IN (
                    SELECT id FROM rejected_subjects j WHERE {IsSuperseded} FOR UPDATE SKIP LOCKED)
            )
            SELECT f.name, s.id, s.name, m.system_id IS NULL
            FROM (SELECT DISTINCT system_id FROM {Marks}) due FULL JOIN marked_systems m USING (system_id)
            JOIN systems s ON s.id = system_id JOIN fleets f ON f.id = s.fleet_id
            WHERE m.system_id IS NULL OR due.system_id IS NULL LIMIT $1
            """,
            [limit],
            row => new MarkChange(row.GetString(0), row.GetInt64(1), row.GetString(2), row.GetBoolean(3))
        );

    public static void Apply(Transaction transaction, MarkChange change) =>
        transaction.Enqueue(
            change.IsMarked
                ? "INSERT INTO marked_systems (system_id) VALUES ($1) ON CONFLICT DO NOTHING"
                : "DELETE FROM marked_systems WHERE system_id = $1",
            change.SystemId
        );

    public static Task<List<long>> MarkedAmongAsync(Transaction transaction, long[] systemIds) =>
        transaction.QueryAsync("SELECT system_id FROM marked_systems WHERE system_id = ANY($1)", [systemIds], row =>
            row.GetInt64(0)
        );
}
