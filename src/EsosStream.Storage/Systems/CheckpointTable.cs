using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Storage.Systems;

/// <summary>States along each system's history. One may be missing, but none may be wrong.</summary>
public static class CheckpointTable
{
    /// <summary>For each system, its latest checkpoint at or before a time, if it has one.</summary>
    public static async Task<Checkpoint?[]> FindAsync(
        Transaction transaction,
        (long SystemId, DesignHistory Designs, Instant By)[] wanted
    )
    {
        var found = new Checkpoint?[wanted.Length];
        await transaction.ForEachAsync(
            """
            SELECT k.n, c.time, c.state FROM unnest($1, $2) WITH ORDINALITY k(id, by, n), LATERAL (
                SELECT time, state FROM checkpoints WHERE system_id = k.id AND time <= k.by ORDER BY time DESC LIMIT 1
            ) c
            """,
            [Array.ConvertAll(wanted, one => one.SystemId), Array.ConvertAll(wanted, one => one.By.ToUtc())],
            row =>
                found[row.GetInt64(0) - 1] = new(
                    Instant.From(row.GetDateTime(1)),
                    FoldCodec.UnpackState(row.GetFieldValue<byte[]>(2), wanted[row.GetInt64(0) - 1].Designs)
                )
        );
        return found;
    }

    /// <summary>The systems' rows must be locked.</summary>
    public static void Write(Transaction transaction, IEnumerable<SystemWrite> systems)
    {
        List<(long SystemId, Checkpoint Checkpoint)> all = Flatten(systems);
        if (all.Count > 0)
        {
            transaction.Enqueue(
                """
                INSERT INTO checkpoints (system_id, time, state) SELECT * FROM unnest($1, $2, $3)
                ON CONFLICT (system_id, time) DO UPDATE SET state = excluded.state
                """,
                Columns(all)
            );
        }
    }

    public static void Remove(Transaction transaction, long[] systemIds) =>
        transaction.Enqueue("DELETE FROM checkpoints WHERE system_id = ANY($1)", systemIds);

    /// <summary>The ids of those that have a stored checkpoint other than their own.</summary>
    public static Task<List<long>> MismatchedAsync(Transaction transaction, IEnumerable<SystemWrite> systems) =>
        transaction.QueryAsync(
            """
            SELECT DISTINCT id FROM unnest($1, $2, $3) k(id, time, state)
            WHERE (SELECT c.state <> k.state FROM checkpoints c WHERE c.system_id = k.id AND c.time = k.time)
            """,
            Columns(Flatten(systems)),
            row => row.GetInt64(0)
        );

    private static List<(long SystemId, Checkpoint Checkpoint)> Flatten(IEnumerable<SystemWrite> systems) =>
        [
            .. systems
                .Where(system => system.Checkpoints.Length > 0)
                .SelectMany(system => system.Checkpoints, (system, checkpoint) => (system.Id, checkpoint)),
        ];

    private static object[] Columns(List<(long SystemId, Checkpoint Checkpoint)> all) =>
        [
            all.Select(one => one.SystemId).ToArray(),
            all.Select(one => one.Checkpoint.Time.ToUtc()).ToArray(),
            all.Select(one => FoldCodec.PackState(one.Checkpoint.Before)).ToArray(),
        ];
}
