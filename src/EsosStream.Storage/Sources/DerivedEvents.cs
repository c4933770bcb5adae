using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Sources;

/// <summary>What the records and the tags say together. Several of them may give one event.</summary>
public static class DerivedEvents
{
    /// <summary>The version of each of these events that they now give, which is withdrawn if none gives it.</summary>
    public static Task<List<(string System, Event Event)>> ReadAsync(
        Transaction transaction,
        StoredFleet fleet,
        (string System, Event Identity)[] events
    ) =>
        transaction.QueryAsync(
            $"""
            SELECT k.n, said.count = 0, said.until
            FROM unnest($2, $3, $4, $5, $6) WITH ORDINALITY k(system, time, type, component, age, n), LATERAL (
                SELECT count(*), max(until) until FROM (
                    SELECT until FROM claims c
                    WHERE (c.fleet_id, c.system, c.time, c.type, c.component, c.age)
                        = ($1, k.system, k.time, k.type, k.component, k.age)
                    UNION ALL
                    SELECT null FROM tags t JOIN samples s ON s.tag_id = t.id
                    WHERE (t.fleet_id, t.system, t.component, s.time, s.type, 0)
                        = ($1, k.system, k.component, k.time, k.type, k.age)
                        AND s.roles & {(int)SampleRoles.Change} > 0
                ) sources
            ) said
            """,
            [
                fleet.Id,
                Array.ConvertAll(events, e => e.System),
                .. EventTable.IdentitiesOf(fleet, events.Select(e => e.Identity)),
            ],
            row =>
            {
                (string system, Event identity) = events[row.GetInt64(0) - 1];
                Instant? until = row.IsDBNull(2) ? null : Instant.From(row.GetDateTime(2));
                return (system, identity.AsDerived() with { Retracted = row.GetBoolean(1), Until = until });
            }
        );

    /// <summary>Follows <see cref="EventTable.Move"/>. What the other system has already is left behind.</summary>
    public static void Move(Transaction transaction, int fleetId, string fromSystem, string toSystem)
    {
        foreach (
            (string table, string key) in (ReadOnlySpan<(string, string)>)
                [
                    ("claims", "time, type, component, age, record"),
                    ("planned_events", "time, type, component, age"),
                    ("tags", "component, name"),
                ]
        )
        {
            transaction.Enqueue(
                $"""
                UPDATE {table} SET system = $3 WHERE fleet_id = $1 AND system = $2
                AND ({key}) NOT IN (SELECT {key} FROM {table} WHERE fleet_id = $1 AND system = $3)
                """,
                fleetId,
                fromSystem,
                toSystem
            );
        }
    }
}
