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
    /// <remarks>A tag's repair counts as in <see cref="PartTags"/>.</remarks>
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
                        AND (k.type <> {(int)EventType.Repaired} OR k.component < 0 OR NOT EXISTS (
                            SELECT FROM tags other, LATERAL (
                                SELECT type FROM samples WHERE tag_id = other.id AND time <= k.time
                                ORDER BY time DESC LIMIT 1
                            ) last
                            WHERE (other.fleet_id, other.system, other.component) = ($1, k.system, k.component)
                                AND other.id <> t.id
                                AND last.type IN ({(int)EventType.Failed}, {(int)EventType.Removed})
                        ))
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

    /// <summary>The repairs by a part's other tags, on which these changes of one of them bear.</summary>
    /// <param name="changed">Each tag with the times of its first and last change.</param>
    public static Task<List<(string System, Event Identity)>> RepairsBesideAsync(
        Transaction transaction,
        (StoredTag Tag, Instant First, Instant Last)[] changed
    ) =>
        transaction.QueryAsync(
            $"""
            SELECT k.n, s.time FROM unnest($1, $2, $3) WITH ORDINALITY k(id, first, last, n)
            JOIN tags t ON t.id = k.id
            JOIN tags other ON (other.fleet_id, other.system, other.component) = (t.fleet_id, t.system, t.component)
                AND other.id <> t.id,
            LATERAL (
                SELECT time FROM samples WHERE tag_id = other.id
                AND type = {(int)EventType.Repaired} AND roles & {(int)SampleRoles.Change} > 0
                AND time BETWEEN k.first AND coalesce((
                    SELECT min(time) FROM samples
                    WHERE tag_id = k.id AND time > k.last AND roles & {(int)SampleRoles.Change} > 0
                ), 'infinity')
            ) s
            """,
            [
                Array.ConvertAll(changed, one => one.Tag.Id),
                Array.ConvertAll(changed, one => one.First.ToUtc()),
                Array.ConvertAll(changed, one => one.Last.ToUtc()),
            ],
            row =>
            {
                Tag tag = changed[row.GetInt64(0) - 1].Tag.State.Tag;
                return (tag.System, tag.EventAt(Instant.From(row.GetDateTime(1)), EventType.Repaired));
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
