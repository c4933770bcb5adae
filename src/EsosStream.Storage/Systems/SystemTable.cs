using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using Npgsql;

namespace EsosStream.Storage.Systems;

/// <summary>
/// Reads and writes many systems a statement. A write holds only if nobody wrote the row since it was read.
/// </summary>
public static class SystemTable
{
    /// <summary>The row of each of these systems that has one.</summary>
    public static async Task<StoredSystem?[]> FindAsync(Transaction transaction, int fleetId, string[] names)
    {
        var found = new StoredSystem?[names.Length];
        await transaction.ForEachAsync(
            """
            SELECT s.id, s.version, s.fold, k.n FROM unnest($2) WITH ORDINALITY k(name, n),
            LATERAL (SELECT * FROM systems WHERE fleet_id = $1 AND name = k.name LIMIT 1) s
            """,
            [fleetId, names],
            row => found[row.GetInt64(3) - 1] = ReadRow(row)
        );
        return found;
    }

    /// <summary>The latest event of the fleet that stands.</summary>
    public static async Task<Instant?> LatestEventAsync(Transaction transaction, StoredFleet fleet)
    {
        List<Instant?> times = await transaction.QueryAsync(
            "SELECT fold FROM systems WHERE fleet_id = $1 AND phase IN ($2, $3)",
            [fleet.Id, (short)Phase.Running, (short)Phase.Stopped],
            row => FoldCodec.Unpack(row.GetFieldValue<byte[]>(0), new(fleet.Fleet.Design)).Latest
        );
        return times.Max();
    }

    /// <summary>Gives each of these a row that a rebuild must then fill, unless it has one.</summary>
    public static void AddBlank(Transaction transaction, int fleetId, IEnumerable<string> names) =>
        transaction.Enqueue(
            """
            INSERT INTO systems (version, out_mask, fleet_id, phase, name, fold) SELECT 0, 0, $1, 0, name, ''
            FROM unnest($2) k(name)
            WHERE NOT EXISTS (SELECT FROM systems s WHERE s.fleet_id = $1 AND s.name = k.name)
            """,
            fleetId,
            names.ToArray()
        );

    /// <summary>The ids of those whose rows are filed under another state than their fold's.</summary>
    public static Task<List<long>> MislabelledAsync(Transaction transaction, SystemWrite[] systems) =>
        transaction.QueryAsync(
            """
            SELECT id FROM unnest($1, $2, $3) k(id, phase, out_mask)
            WHERE (SELECT (s.phase, s.out_mask) <> (k.phase, k.out_mask) FROM systems s WHERE s.id = k.id)
            """,
            [
                Array.ConvertAll(systems, system => system.Id),
                Array.ConvertAll(systems, PhaseOf),
                Array.ConvertAll(systems, system => system.OutMask),
            ],
            row => row.GetInt64(0)
        );

    /// <summary>Writes the rows and their checkpoints, and gives new systems their ids.</summary>
    /// <returns>False if another writer got in between: the transaction must then be given up.</returns>
    public static async Task<bool> TryWriteAsync(
        Transaction transaction,
        int fleetId,
        long version,
        IReadOnlyList<SystemWrite> systems
    )
    {
        // Every writer locks in this order: old rows by id, then new rows by name.
        SystemWrite[] known = [.. systems.Where(system => system.Read is not null)];
        if (known.Length > 0 && !await TryUpdateAsync(transaction, version, known))
        {
            return false;
        }

        SystemWrite[] fresh =
        [
            .. systems.Where(system => system.Read is null).OrderBy(system => system.Name, StringComparer.Ordinal),
        ];
        if (fresh.Length > 0 && !await TryInsertAsync(transaction, fleetId, version, fresh))
        {
            return false;
        }

        CheckpointTable.Write(transaction, systems);
        return true;
    }

    internal static StoredSystem ReadRow(NpgsqlDataReader row) =>
        new(row.GetInt64(0), row.GetInt64(1), row.GetFieldValue<byte[]>(2));

    private static async Task<bool> TryUpdateAsync(Transaction transaction, long version, SystemWrite[] known)
    {
        long[] ids = Array.ConvertAll(known, system => system.Id);
        Array.Sort(ids, known);
        int updated = await transaction.ExecuteAsync(
            """
            UPDATE systems s SET version = $1, phase = k.phase, out_mask = k.out_mask, fold = k.fold
            FROM (SELECT unnest($2) id, unnest($3) version, unnest($4) phase, unnest($5) out_mask, unnest($6) fold) k
            WHERE s.id = k.id AND s.version = k.version
            """,
            version,
            ids,
            Array.ConvertAll(known, system => system.Read!.Value.Version),
            Array.ConvertAll(known, PhaseOf),
            Array.ConvertAll(known, system => system.OutMask),
            Array.ConvertAll(known, system => system.Packed)
        );
        return updated == known.Length;
    }

    private static async Task<bool> TryInsertAsync(
        Transaction transaction,
        int fleetId,
        long version,
        SystemWrite[] fresh
    )
    {
        long[] ids = await transaction.ScalarAsync<long[]>(
            "SELECT array_agg(nextval('systems_id_seq')) FROM generate_series(1, $1)",
            fresh.Length
        );
        using var rows = new CopyRows("systems", "id, version, out_mask, fleet_id, phase, name, fold");
        foreach ((SystemWrite system, long id) in fresh.Zip(ids))
        {
            system.Id = id;
            rows.StartRow();
            rows.Add(id);
            rows.Add(version);
            rows.Add(system.OutMask);
            rows.Add(fleetId);
            rows.Add(PhaseOf(system));
            rows.Add(system.Name);
            rows.Add(system.Packed);
        }

        try
        {
            await transaction.CopyAsync(rows);
            return true;
        }
        catch (PostgresException taken) when (taken.SqlState == PostgresErrorCodes.UniqueViolation)
        {
            return false;
        }
    }

    private static short PhaseOf(SystemWrite system) => (short)system.Phase;
}
