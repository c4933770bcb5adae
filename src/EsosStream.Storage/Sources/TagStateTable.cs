using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using Npgsql;

namespace EsosStream.Storage.Sources;

public readonly record struct StoredTag(long Id, TagState State);

/// <summary>The row of each tag.</summary>
public static class TagStateTable
{
    private const string Columns = "id, system, component, name, newest, type, bad, settled, step";

    /// <summary>In the order of these tags. Those that are new get a row.</summary>
    public static async Task<StoredTag[]> LockAsync(Transaction transaction, StoredFleet fleet, Tag[] tags)
    {
        var found = new StoredTag[tags.Length];
        object[] keys = KeysOf(fleet, tags);

        // Every writer locks in one order.
        const string Keys =
            "(SELECT * FROM unnest($2, $3, $4) WITH ORDINALITY k(system, component, name, "
            + "n) ORDER BY system COLLATE \"C\", component, name COLLATE \"C\") k";
        Task LockKnownAsync() =>
            transaction.ForEachAsync(
                $"""
                SELECT t.id, k.n, newest, type, bad, settled, step FROM {Keys}, LATERAL (
                    SELECT * FROM tags t
                    WHERE (t.fleet_id, t.system, t.component, t.name) = ($1, k.system, k.component, k.name)
                    FOR NO KEY UPDATE
                ) t
                """,
                keys,
                row => found[row.GetInt64(1) - 1] = new(row.GetInt64(0), Read(row, tags[row.GetInt64(1) - 1], first: 2))
            );

        await LockKnownAsync();
        if (Array.Exists(found, tag => tag.Id == 0))
        {
            transaction.Enqueue(
                $"""
                INSERT INTO tags (fleet_id, system, component, name) SELECT $1, system, component, name FROM {Keys}
                ON CONFLICT DO NOTHING
                """,
                keys
            );
            await LockKnownAsync();
        }

        return found;
    }

    public static void Write(Transaction transaction, StoredTag[] tags) =>
        transaction.Enqueue(
            """
            UPDATE tags t SET (newest, type, bad, settled, step) = (k.newest, k.type, k.bad, k.settled, k.step)
            FROM unnest($1, $2, $3, $4, $5, $6) k(id, newest, type, bad, settled, step) WHERE t.id = k.id
            """,
            Array.ConvertAll(tags, tag => tag.Id),
            Array.ConvertAll(tags, tag => tag.State.Newest?.Time.ToUtc()),
            Array.ConvertAll(tags, tag => (short?)tag.State.Newest?.Type),
            Array.ConvertAll(tags, tag => tag.State.Bad?.ToUtc()),
            Array.ConvertAll(tags, tag => tag.State.Settled?.ToUtc()),
            Array.ConvertAll(tags, tag => tag.State.Step?.Ticks)
        );

    /// <summary>
    /// Those whose last sample is bad, or is older than this. Stopped systems are not expected to report.
    /// </summary>
    public static Task<List<TagState>> LapsedAsync(Transaction transaction, StoredFleet fleet, Instant before) =>
        transaction.QueryAsync(
            $"""
            SELECT {Columns} FROM tags t
            WHERE fleet_id = $1 AND (newest IS NULL OR newest < $2 OR bad > newest) AND NOT EXISTS (
                SELECT FROM systems s WHERE s.fleet_id = $1 AND s.name = t.system AND phase = {(int)Phase.Stopped}
            )
            """,
            [fleet.Id, before.ToUtc()],
            row => Read(row, TagOf(row, fleet), first: 4)
        );

    /// <summary>The listed systems from which nothing has come, if any tag of the fleet repeats its values.</summary>
    public static Task<List<string>> UnheardAsync(Transaction transaction, int fleetId) =>
        transaction.QueryAsync(
            $"""
            SELECT name FROM systems s WHERE fleet_id = $1 AND phase = {(int)Phase.Listed}
            AND EXISTS (SELECT FROM tags WHERE fleet_id = $1 AND step IS NOT NULL)
            AND NOT EXISTS (SELECT FROM tags WHERE fleet_id = $1 AND system = s.name)
            """,
            [fleetId],
            row => row.GetString(0)
        );

    /// <summary>Every sample that is kept, and each tag's latest bad one.</summary>
    public static IEnumerable<FleetEvent> AllSamples(Transaction transaction, StoredFleet fleet) =>
        transaction
            .Stream(
                $"""
                SELECT id, system, component, name, s.* FROM tags t, LATERAL (
                    SELECT time, type FROM samples WHERE tag_id = t.id
                    UNION ALL SELECT bad, {(int)EventType.Heartbeat}::smallint WHERE bad IS NOT NULL
                ) s
                WHERE fleet_id = $1 ORDER BY id, s.time
                """,
                fleet.Id
            )
            .Select(row =>
                TagOf(row, fleet).SampleAt(fleet.Fleet, Instant.From(row.GetDateTime(4)), (EventType)row.GetInt16(5))
            );

    private static object[] KeysOf(StoredFleet fleet, Tag[] tags) =>
        [
            fleet.Id,
            Array.ConvertAll(tags, tag => tag.System),
            Array.ConvertAll(tags, tag => fleet.Components.IdOf(tag.Subject)),
            Array.ConvertAll(tags, tag => tag.Name),
        ];

    private static Tag TagOf(NpgsqlDataReader row, StoredFleet fleet) =>
        new(row.GetString(1), fleet.Components.SubjectOf(row.GetInt16(2)), row.GetString(3));

    /// <param name="first">The column of its newest sample's time.</param>
    private static TagState Read(NpgsqlDataReader row, Tag tag, int first)
    {
        Instant? TimeAt(int column) => row.IsDBNull(column) ? null : Instant.From(row.GetDateTime(column));
        return new(tag)
        {
            Newest = TimeAt(first) is { } newest ? new(newest, (EventType)row.GetInt16(first + 1)) : null,
            Bad = TimeAt(first + 2),
            Settled = TimeAt(first + 3),
            Step = row.IsDBNull(first + 4) ? null : new(row.GetDouble(first + 4)),
        };
    }
}
