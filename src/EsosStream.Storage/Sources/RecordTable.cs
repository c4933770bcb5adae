using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sources;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Sources;

/// <summary>The standing version of each record. A writer must hold <see cref="LockKind.Derivation"/>.</summary>
public static class RecordTable
{
    private const string Versions = """
        SELECT c.time, c.type, c.component, c.age, r.retracted, r.revision, c.until, c.system, r.name
        FROM records r LEFT JOIN claims c ON c.fleet_id = r.fleet_id AND c.record = r.name
        WHERE r.fleet_id = $1
        """;

    public static async Task<Dictionary<string, RecordVersion>> FindAsync(
        Transaction transaction,
        StoredFleet fleet,
        string[] names
    )
    {
        var found = new SourceLog();
        await transaction.ForEachAsync($"{Versions} AND r.name = ANY($2)", [fleet.Id, names], row =>
            found.Add(Read(row, fleet))
        );
        return found.Records;
    }

    public static IEnumerable<FleetEvent> All(Transaction transaction, StoredFleet fleet) =>
        transaction.Stream($"{Versions} ORDER BY r.name, c.time", fleet.Id).Select(row => Read(row, fleet));

    public static void Write(Transaction transaction, StoredFleet fleet, Dictionary<string, RecordVersion> versions)
    {
        string[] names = [.. versions.Keys];
        transaction.Enqueue(
            """
            INSERT INTO records (fleet_id, name, revision, retracted) SELECT $1, * FROM unnest($2, $3, $4)
            ON CONFLICT (fleet_id, name) DO UPDATE SET revision = excluded.revision, retracted = excluded.retracted
            """,
            fleet.Id,
            names,
            versions.Values.Select(version => version.Revision).ToArray(),
            versions.Values.Select(version => version.Retracted).ToArray()
        );
        transaction.Enqueue("DELETE FROM claims WHERE fleet_id = $1 AND record = ANY($2)", fleet.Id, names);
        (string Record, string System, Event Event)[] claims =
        [
            .. versions.SelectMany(record => record.Value.Events, (record, one) => (record.Key, one.System, one.Event)),
        ];
        transaction.Enqueue(
            """
            INSERT INTO claims (fleet_id, record, system, until, time, type, component, age)
            SELECT $1, * FROM unnest($2, $3, $4, $5, $6, $7, $8)
            """,
            [
                fleet.Id,
                Array.ConvertAll(claims, claim => claim.Record),
                Array.ConvertAll(claims, claim => claim.System),
                Array.ConvertAll(claims, claim => claim.Event.Until?.ToUtc()),
                .. EventTable.IdentitiesOf(fleet, claims.Select(claim => claim.Event)),
            ]
        );
    }

    private static FleetEvent Read(Npgsql.NpgsqlDataReader row, StoredFleet fleet)
    {
        bool saysNothing = row.IsDBNull(0);
        Event part = saysNothing
            ? new(default, EventType.Heartbeat, Retracted: row.GetBoolean(4)) { Revision = row.GetDouble(5) }
            : EventCodec.Read(row, fleet.Components);
        return new(fleet.Fleet, saysNothing ? "" : row.GetString(7), part)
        {
            Source = new(SourceKind.Record, row.GetString(8)),
        };
    }
}
