using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using Npgsql;

namespace EsosStream.Storage.Systems;

/// <summary>Events whose time has not come. A writer must hold <see cref="LockKind.Derivation"/>.</summary>
public static class PlannedEventTable
{
    /// <summary>In SQL, whether the system <c>s</c> has any. It stays one probe of the key for each system.</summary>
    internal const string AnyOfSystem = """
        EXISTS (SELECT FROM planned_events WHERE fleet_id = s.fleet_id AND system = s.name COLLATE "default" OFFSET 0)
        """;

    private const string Columns = $"{EventTable.Columns}, system";
    private const int MostAtOnce = 10_000;

    /// <summary>Takes <see cref="DueValues"/>. Under an event clock, a stated end also waits for that to come near.</summary>
    private static readonly string IsDue = $"""
        time <= $1 AND NOT ({EventCodec.IsStatedEnd} AND EXISTS (
            SELECT FROM fleets f WHERE f.id = fleet_id AND f.name = ANY($2) AND (f.watched + make_interval(secs => $3) >= time) IS NOT TRUE
        ))
        """;

    /// <summary>By system, and in order.</summary>
    /// <param name="systems">Null for all.</param>
    public static Task<List<(string System, Event Event)>> ReadAsync(
        Transaction transaction,
        StoredFleet fleet,
        string[]? systems
    ) =>
        transaction.QueryAsync(
            $"""
            SELECT {Columns} FROM planned_events WHERE fleet_id = $1 AND ($2::text[] IS NULL OR system = ANY($2::text[]))
            ORDER BY system, time, type, component, age
            """,
            [fleet.Id, systems],
            row => Read(row, fleet)
        );

    public static void Write(Transaction transaction, StoredFleet fleet, List<(string System, Event Event)> events) =>
        transaction.Enqueue(
            $"""
            INSERT INTO planned_events (fleet_id, system, {EventTable.Columns})
            SELECT $1, * FROM unnest($2, $3, $4, $5, $6, $7, $8, $9)
            ON CONFLICT (fleet_id, system, time, type, component, age) DO UPDATE
            SET (retracted, revision, until) = (excluded.retracted, excluded.revision, excluded.until)
            """,
            [
                fleet.Id,
                events.Select(e => e.System).ToArray(),
                .. EventTable.ValuesOf(fleet, events.Select(e => e.Event)),
            ]
        );

    public static Task<List<string>> FleetsWithDueAsync(
        Transaction transaction,
        IEnumerable<Fleet> fleets,
        Instant now
    ) =>
        transaction.QueryAsync(
            $"SELECT name FROM fleets WHERE id IN (SELECT fleet_id FROM planned_events WHERE {IsDue})",
            DueValues(fleets, now),
            row => row.GetString(0)
        );

    /// <summary>
    /// Deletes the earliest of those whose time has come, whole instants at a time, and returns them.
    /// </summary>
    public static Task<List<(string System, Event Event)>> TakeDueAsync(
        Transaction transaction,
        StoredFleet fleet,
        Instant now
    ) =>
        transaction.QueryAsync(
            $"""
            DELETE FROM planned_events WHERE fleet_id = $4 AND {IsDue} AND time <= (
                SELECT max(time) FROM (
                    SELECT time FROM planned_events WHERE fleet_id = $4 AND {IsDue} ORDER BY time LIMIT {MostAtOnce}
                ) earliest
            )
            RETURNING {Columns}
            """,
            [.. DueValues([fleet.Fleet], now), fleet.Id],
            row => Read(row, fleet)
        );

    /// <summary>Those that are withdrawn aside.</summary>
    public static Task<long> CountAsync(Transaction transaction) =>
        transaction.ScalarAsync<long>($"SELECT count(*) FROM planned_events WHERE NOT {EventCodec.IsWithdrawn}");

    private static object[] DueValues(IEnumerable<Fleet> fleets, Instant now) =>
        [
            now.ToUtc(),
            fleets.Where(fleet => fleet.Clock == FleetClock.Event).Select(fleet => fleet.Name).ToArray(),
            StatedEnds.Reach.TotalSeconds,
        ];

    private static (string System, Event Event) Read(NpgsqlDataReader row, StoredFleet fleet) =>
        (row.GetString(EventTable.ColumnCount), EventCodec.Read(row, fleet.Components));
}
