using EsosStream.Monitoring.Timelines;
using Npgsql;

namespace EsosStream.Storage.Systems;

/// <summary>A system's row, as it was read or last written.</summary>
internal readonly record struct StoredSystem(long Id, long Version, byte[] Fold);

/// <summary>A system's row, as it is to be.</summary>
internal sealed class SystemWrite(string name, StoredSystem? read, SystemFold fold)
{
    public string Name => name;

    /// <summary>Null for a system that has no row yet.</summary>
    public StoredSystem? Read => read;

    public long Id { get; set; } = read?.Id ?? 0;

    public SystemFold Fold { get; set; } = fold;

    /// <summary>Fixed when it is first asked for.</summary>
    public byte[] Packed => field ??= FoldCodec.Pack(Fold);
}

/// <summary>Reads and writes many systems a statement. A write holds only if nobody wrote the row since it was read.</summary>
internal static class SystemTable
{
    public static Task ReadAsync(
        Transaction transaction,
        int fleetId,
        string[] names,
        Action<string, StoredSystem> found
    ) =>
        transaction.ForEachAsync(
            """
            SELECT s.id, s.version, s.fold, k.n FROM unnest($2) WITH ORDINALITY k(name, n),
            LATERAL (SELECT * FROM systems WHERE fleet_id = $1 AND name = k.name LIMIT 1) s
            """,
            [fleetId, names],
            row => found(names[row.GetInt64(3) - 1], ReadRow(row))
        );

    public static StoredSystem ReadRow(NpgsqlDataReader row) =>
        new(row.GetInt64(0), row.GetInt64(1), row.GetFieldValue<byte[]>(2));

    /// <summary>The ids of those whose rows are filed under another state than their fold's.</summary>
    public static Task<List<long>> MislabelledAsync(Transaction transaction, List<SystemWrite> systems) =>
        transaction.QueryAsync(
            """
            SELECT id FROM unnest($1, $2, $3) k(id, phase, out_mask)
            WHERE (SELECT (s.phase, s.out_mask) <> (k.phase, k.out_mask) FROM systems s WHERE s.id = k.id)
            """,
            [systems.Select(system => system.Id).ToArray(), .. Columns([.. systems])[..2]],
            row => row.GetInt64(0)
        );

    /// <summary>Gives new systems their ids. False if another writer got in between: the transaction must then be given up.</summary>
    public static async Task<bool> TryWriteAsync(
        Transaction transaction,
        int fleetId,
        long version,
        IReadOnlyList<SystemWrite> systems
    )
    {
        // Every writer locks in this order: old rows by id, then new rows by name.
        SystemWrite[] known = [.. systems.Where(system => system.Read is not null)];
        long[] ids = Array.ConvertAll(known, system => system.Id);
        Array.Sort(ids, known);
        if (
            known.Length > 0
            && known.Length
                != await transaction.ExecuteAsync(
                    """
                    UPDATE systems s SET version = $1, phase = k.phase, out_mask = k.out_mask, fold = k.fold
                    FROM (SELECT unnest($2) id, unnest($3) version, unnest($4) phase, unnest($5) out_mask, unnest($6) fold) k
                    WHERE s.id = k.id AND s.version = k.version
                    """,
                    [version, ids, Array.ConvertAll(known, system => system.Read!.Value.Version), .. Columns(known)]
                )
        )
        {
            return false;
        }

        SystemWrite[] fresh =
        [
            .. systems.Where(system => system.Read is null).OrderBy(system => system.Name, StringComparer.Ordinal),
        ];
        return fresh.Length == 0 || await TryInsertAsync(transaction, fleetId, version, fresh);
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
        try
        {
            using NpgsqlBinaryImporter copy = transaction.Copy(
                "systems (id, version, out_mask, fleet_id, phase, name, fold)"
            );
            foreach ((SystemWrite system, long id) in fresh.Zip(ids))
            {
                system.Id = id;
                copy.StartRow();
                copy.Write(id);
                copy.Write(version);
                copy.Write((long)system.Fold.State.OutSet.Mask);
                copy.Write(fleetId);
                copy.Write((short)system.Fold.State.Phase);
                copy.Write(system.Name);
                copy.Write(system.Packed);
            }

            await copy.CompleteAsync(transaction.Cancellation);
            return true;
        }
        catch (PostgresException taken) when (taken.SqlState == PostgresErrorCodes.UniqueViolation)
        {
            return false;
        }
    }

    private static object[] Columns(SystemWrite[] systems) =>
        [
            Array.ConvertAll(systems, system => (short)system.Fold.State.Phase),
            Array.ConvertAll(systems, system => (long)system.Fold.State.OutSet.Mask),
            Array.ConvertAll(systems, system => system.Packed),
        ];
}
