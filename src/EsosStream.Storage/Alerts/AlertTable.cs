using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;
using Npgsql;

namespace EsosStream.Storage.Alerts;

/// <summary>All that judging needs to know of a system.</summary>
public sealed record AlertedSystem(long Id, string Name, SystemState State, SystemAlerts Alerts)
{
    /// <summary>Its jobs that have not begun, soonest first.</summary>
    public IReadOnlyList<Job> Planned { get; init; } = [];
}

/// <param name="Message">Its latest.</param>
public sealed record Firing(long SystemId, FiringAlert State, Alert Message);

/// <param name="SystemId"><see cref="AlertTable.WholeFleet"/> for an alert about the fleet.</param>
/// <param name="Trace">The W3C trace context to send with its message.</param>
public sealed record AlertWrite(long SystemId, AlertChange Change, string? Trace = null);

/// <summary>
/// The alerts that are pending or firing. To change a fleet's, hold its <see cref="LockKind.Alerts"/> lock.
/// </summary>
public static class AlertTable
{
    public const long WholeFleet = 0;

    /// <summary>Stands for the fleet in the rows of sites, which have their names where others have a component.</summary>
    public const int NoFleet = 0;

    private const string StateColumns =
        "a.name, a.severity, a.since, a.out_mask, a.starts_at, a.handling, a.flapping, a.ends_at";

    public static async Task<Dictionary<long, AlertedSystem>> ReadSystemsAsync(
        Transaction transaction,
        StoredFleet fleet,
        long[] systemIds
    )
    {
        Dictionary<long, AlertedSystem> systems = new(systemIds.Length);
        Dictionary<string, long> withPlans = [];
        await transaction.ForEachAsync(
            $"""
            SELECT {StateColumns}, s.id, s.name, s.fold, {PlannedEventTable.AnyOfSystem}
            FROM systems s LEFT JOIN alerts a ON a.system_id = s.id
            WHERE s.id = ANY($1)
            """,
            [systemIds],
            row =>
            {
                long id = row.GetInt64(8);
                AlertedSystem system = systems.GetValueOrDefault(id)
                    ?? new(
                        id,
                        row.GetString(9),
                        FoldCodec.UnpackState(row.GetFieldValue<byte[]>(10), fleet.Fleet.DesignsOf(row.GetString(9))),
                        SystemAlerts.None
                    );
                systems[id] = row.IsDBNull(0)
                    ? system
                    : system with
                    {
                        Alerts = system.Alerts.With(NameOf(row), StateOf(row)),
                    };
                if (row.GetBoolean(11))
                {
                    withPlans[system.Name] = id;
                }
            }
        );
        if (withPlans.Count > 0)
        {
            foreach ((string name, Job[] jobs) in await JobTable.PlannedAsync(transaction, fleet, [.. withPlans.Keys]))
            {
                systems[withPlans[name]] = systems[withPlans[name]] with { Planned = jobs };
            }
        }

        return systems;
    }

    public static async Task<Dictionary<(AlertName Name, string Component), AlertState>> ReadFleetAsync(
        Transaction transaction,
        int fleetId
    ) =>
        (
            await transaction.QueryAsync(
                $"SELECT {StateColumns}, a.component FROM alerts a WHERE system_id = $1 AND fleet_id = $2",
                [WholeFleet, fleetId],
                row => ((NameOf(row), row.GetString(8)), StateOf(row))
            )
        ).ToDictionary();

    /// <summary>By site, the alerts of these sites, or with null of all.</summary>
    public static async Task<Dictionary<(AlertName Name, string Site), AlertState>> ReadSitesAsync(
        Transaction transaction,
        string[]? sites
    ) =>
        (
            await transaction.QueryAsync(
                $"SELECT {StateColumns}, a.component FROM alerts a WHERE system_id = $1 AND fleet_id = $2 AND ($3 OR component = ANY($4))",
                [WholeFleet, NoFleet, sites is null, sites ?? []],
                row => ((NameOf(row), row.GetString(8)), StateOf(row))
            )
        ).ToDictionary();

    public static Task<List<Firing>> ReadFiringAsync(Transaction transaction, int fleetId) =>
        ReadFiringWhereAsync(transaction, "true", fleetId);

    /// <summary>The firing alerts of one system, or with null of the whole fleet.</summary>
    public static Task<List<Firing>> FindFiringAsync(Transaction transaction, int fleetId, string? system) =>
        ReadFiringWhereAsync(
            transaction,
            $"a.system_id = CASE WHEN $2::text IS NULL THEN {WholeFleet} ELSE (SELECT id FROM "
                + "systems WHERE fleet_id = $1 AND name = $2::text) END",
            fleetId,
            system
        );

    /// <summary>Null if the system has had no such message, or it is no longer kept.</summary>
    public static async Task<Alert?> FindMessageAsync(Transaction transaction, long systemId, Guid id) =>
        (
            await transaction.QueryAsync(
                "SELECT body FROM messages WHERE system_id = $1 AND body::json ->> 'id' = $2 ORDER BY at DESC LIMIT 1",
                [systemId, id.ToString()],
                row => Alert.Parse(row.GetString(0))
            )
        ).SingleOrDefault();

    public static Task<List<Firing>> ShelvedPastAsync(Transaction transaction, int fleetId, DateTime now) =>
        ReadFiringWhereAsync(transaction, "shelved_until <= $2", fleetId, now);

    /// <summary>Those in which a shelving or a flapping has run out.</summary>
    public static Task<List<string>> FleetsWithExpiredAsync(Transaction transaction, DateTimeOffset now) =>
        transaction.QueryAsync(
            """
            SELECT name FROM fleets
            WHERE id IN (SELECT fleet_id FROM alerts WHERE shelved_until <= $1 UNION SELECT fleet_id FROM alerts WHERE ends_at <= $1)
            """,
            [now],
            row => row.GetString(0)
        );

    /// <summary>Those in which one of these alerts has been pending since the time that is given for the fleet.</summary>
    public static Task<List<string>> FleetsWithPendingAsync(
        Transaction transaction,
        IReadOnlyList<StoredFleet> fleets,
        IEnumerable<AlertName> names,
        Func<StoredFleet, Instant> since
    ) =>
        transaction.QueryAsync(
            """
            SELECT f.name FROM unnest($1, $2, $3) f(id, name, since)
            WHERE EXISTS (
                SELECT FROM alerts a WHERE fleet_id = f.id AND message_id IS NULL AND a.since <= f.since AND a.name = ANY($4)
                OFFSET 0
            )
            """,
            [
                fleets.Select(fleet => fleet.Id).ToArray(),
                fleets.Select(fleet => fleet.Fleet.Name).ToArray(),
                fleets.Select(fleet => since(fleet).Ticks).ToArray(),
                names.Select(name => (short)name).ToArray(),
            ],
            row => row.GetString(0)
        );

    /// <summary>The alerts of these systems that have begun and ended at least so often since a time.</summary>
    public static Task<List<(long System, AlertName Name)>> RepeatedAsync(
        Transaction transaction,
        long[] systemIds,
        DateTimeOffset since,
        int times
    ) =>
        transaction.QueryAsync(
            """
            SELECT system_id, name FROM messages
            WHERE system_id = ANY($1) AND at >= $2 AND resolved AND (body::json ->> 'startsAt')::timestamptz >= $2
            GROUP BY system_id, name HAVING count(*) >= $3
            """,
            [systemIds, since, times],
            row => (row.GetInt64(0), (AlertName)row.GetInt16(1))
        );

    public static void RemovePending(Transaction transaction, int fleetId) =>
        transaction.Enqueue("DELETE FROM alerts WHERE fleet_id = $1 AND message_id IS NULL", fleetId);

    /// <summary>A change of state, its message and the message's place in every outbox are one statement.</summary>
    public static void Write(Transaction transaction, int fleetId, IReadOnlyList<AlertWrite> writes)
    {
        if (writes.Count == 0)
        {
            return;
        }

        T[] Column<T>(Func<AlertChange, T> value) => [.. writes.Select(write => value(write.Change))];

        transaction.Enqueue(
            """
            WITH k AS (
                SELECT *, CASE WHEN body IS NOT NULL THEN nextval('messages_id_seq') END message_id
                FROM unnest($2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)
                    k(system_id, name, component, severity, since, out_mask, starts_at, at, body, trace, handling, until,
                      flapping, ends_at)
            ), published AS (
                INSERT INTO messages (id, fleet_id, system_id, name, component, at, resolved, body, trace)
                SELECT message_id, $1, system_id, name, component, at, starts_at IS NULL, body, trace FROM k
                WHERE body IS NOT NULL
            ), queued AS (
                INSERT INTO outbox (destination, message_id) SELECT d.name, message_id FROM destinations d, k
                WHERE body IS NOT NULL
            ), ended AS (
                DELETE FROM alerts a USING k
                WHERE k.severity IS NULL
                    AND (a.system_id, a.fleet_id, a.name, a.component) = (k.system_id, $1, k.name, k.component)
            )
            INSERT INTO alerts (fleet_id, system_id, name, component, severity, since, out_mask, starts_at, message_id,
                                handling, shelved_until, flapping, ends_at)
            SELECT $1, system_id, name, component, severity, since, out_mask, starts_at,
                   CASE WHEN starts_at IS NOT NULL THEN coalesce(message_id, (
                       SELECT message_id FROM alerts a
                       WHERE (a.system_id, a.fleet_id, a.name, a.component) = (k.system_id, $1, k.name, k.component)
                   )) END, handling, until, flapping, ends_at
            FROM k WHERE severity IS NOT NULL
            ON CONFLICT (system_id, fleet_id, name, component) DO UPDATE
            SET (severity, since, out_mask, starts_at, message_id, handling, shelved_until, flapping, ends_at)
              = (excluded.severity, excluded.since, excluded.out_mask, excluded.starts_at, excluded.message_id,
                 excluded.handling, excluded.shelved_until, excluded.flapping, excluded.ends_at)
            """,
            fleetId,
            writes.Select(write => write.SystemId).ToArray(),
            Column(change => (short)change.Name),
            Column(change => change.Component),
            Column(change => (short?)(change.State as ActiveAlert)?.Severity),
            Column(change => (change.State as ActiveAlert)?.Since.Ticks),
            Column(change => (long?)(change.State as ActiveAlert)?.Out.Mask),
            Column(change => (DateTimeOffset?)(change.State as FiringAlert)?.StartsAt),
            Column(change => (DateTimeOffset?)change.Message?.Time),
            Column(change => change.Message is null ? null : JsonSerializer.Serialize(change.Message, Json.Options)),
            writes.Select(write => write.Trace).ToArray(),
            Column(change =>
                change.State.FiringHandling is { } handling ? JsonSerializer.Serialize(handling, Json.Options) : null
            ),
            Column(change => (DateTimeOffset?)change.State.FiringHandling?.Until),
            Column(change => change.State is FiringAlert { IsFlapping: true }),
            Column(change => (DateTimeOffset?)(change.State as FiringAlert)?.EndsAt)
        );
    }

    private static Task<List<Firing>> ReadFiringWhereAsync(
        Transaction transaction,
        string condition,
        params object?[] values
    ) =>
        transaction.QueryAsync(
            $"""
            SELECT {StateColumns}, a.system_id, m.body FROM alerts a JOIN messages m ON m.id = a.message_id
            WHERE a.fleet_id = $1 AND {condition}
            """,
            values,
            row => new Firing(row.GetInt64(8), (FiringAlert)StateOf(row), Alert.Parse(row.GetString(9)))
        );

    private static AlertName NameOf(NpgsqlDataReader row) => (AlertName)row.GetInt16(0);

    private static AlertState StateOf(NpgsqlDataReader row)
    {
        var severity = (Severity)row.GetInt16(1);
        var since = new Instant(row.GetDouble(2));
        var outSet = new ComponentSet((ulong)row.GetInt64(3));
        return row.IsDBNull(4)
            ? new PendingAlert(severity, since, outSet)
            : new FiringAlert(severity, since, outSet, row.GetDateTime(4))
            {
                IsFlapping = row.GetBoolean(6),
                EndsAt = row[7] as DateTime?,
                Handling = row[5] is string handling
                    ? JsonSerializer.Deserialize<Handling>(handling, Json.Options)
                    : null,
            };
    }
}
