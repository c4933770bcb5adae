using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Alerts;

/// <param name="HeldFor">How long the oldest held change has waited; null if none is held.</param>
/// <param name="QuietFor">How long ago the newest one came.</param>
/// <param name="Background">Whether released changes or a sweep are waiting.</param>
internal readonly record struct QueueState(TimeSpan? HeldFor, TimeSpan? QuietFor, bool Background);

/// <summary>The systems that wait to be judged. They are queued in the transaction that changes them, so a crash forgets none.</summary>
internal static class ChangeQueue
{
    // Systems in a row of background work: few enough that live changes do not wait behind it.
    private const int RowSize = 1000;

    private const string Insert = "INSERT INTO changes (fleet_id, kind, at, system_ids, traces)";

    /// <summary>A state older than this may be history that is still loading.</summary>
    private static readonly TimeSpan Recent = TimeSpan.FromMinutes(5);

    public static async Task AddAsync(
        Transaction transaction,
        StoredFleet stored,
        List<SystemWrite> systems,
        Dictionary<(string Fleet, string System), string> traces,
        DateTimeOffset now
    )
    {
        double old =
            stored.Fleet.Alerts.Settle > TimeSpan.Zero ? Instant.From(now - Recent).Ticks : double.NegativeInfinity;
        foreach (
            IGrouping<ChangeKind, SystemWrite> kind in systems.GroupBy(system =>
                (system.Fold.LastTime?.Ticks ?? double.NegativeInfinity) < old ? ChangeKind.Held : ChangeKind.Live
            )
        )
        {
            await transaction.ExecuteAsync(
                $"{Insert} VALUES ($1, $2, clock_timestamp(), $3, $4::text[])",
                stored.Id,
                (short)kind.Key,
                kind.Select(system => system.Id).ToArray(),
                traces.Count == 0
                    ? null
                    : kind.Select(system => traces.GetValueOrDefault((stored.Fleet.Name, system.Name))).ToArray()
            );
        }
    }

    /// <summary>Queues the running systems with these components out, or with any if null.</summary>
    public static Task SweepAsync(Transaction transaction, int fleetId, ChangeKind kind, long[]? outMasks) =>
        transaction.ExecuteAsync(
            $"""
            {Insert} SELECT $1, $2, now(), array_agg(id), null FROM (
                SELECT id, row_number() OVER () n FROM systems WHERE fleet_id = $1 AND phase = ANY($3) AND coalesce(out_mask = ANY($4::bigint[]), true)
            ) s GROUP BY n / {RowSize}
            """,
            fleetId,
            (short)kind,
            new[] { (short)Phase.Listed, (short)Phase.Running },
            outMasks
        );

    public static Task AddAllAsync(Transaction transaction, int fleetId) =>
        transaction.ExecuteAsync(
            $"{Insert} SELECT $1, $2, now(), array_agg(id), null FROM systems WHERE fleet_id = $1 GROUP BY id / {RowSize}",
            fleetId,
            (short)ChangeKind.Released
        );

    public static async Task<QueueState> SurveyAsync(Transaction transaction, int fleetId) =>
        (
            await transaction.QueryAsync(
                """
                SELECT clock_timestamp() - min(at) FILTER (WHERE kind = $2), clock_timestamp() - max(at) FILTER (WHERE kind = $2), coalesce(bool_or(kind <> $2), false)
                FROM changes WHERE fleet_id = $1 AND kind > $3
                """,
                [fleetId, (short)ChangeKind.Held, (short)ChangeKind.Live],
                row => new QueueState(row[0] as TimeSpan?, row[1] as TimeSpan?, row.GetBoolean(2))
            )
        ).Single();

    /// <summary>Lets the held changes through, each system once.</summary>
    public static Task ReleaseAsync(Transaction transaction, int fleetId) =>
        transaction.ExecuteAsync(
            $"""
            WITH gone AS (DELETE FROM changes WHERE fleet_id = $1 AND kind > $2 RETURNING system_ids, traces)
            {Insert} SELECT $1, $2, now(), array_agg(id), array_agg(trace) FROM (
                SELECT id, max(trace) trace FROM (SELECT unnest(system_ids) id, unnest(traces) trace FROM gone) k GROUP BY id
            ) s GROUP BY id / {RowSize}
            """,
            fleetId,
            (short)ChangeKind.Released
        );

    /// <summary>Takes the live changes, as far as memory allows, and one row of background work up to the given kind.</summary>
    /// <returns>Each system with its trace context, and whether a sweep was among them.</returns>
    public static async Task<(Dictionary<long, string?> Systems, bool Sweep)> TakeAsync(
        Transaction transaction,
        int fleetId,
        ChangeKind upTo
    )
    {
        Dictionary<long, string?> systems = [];
        bool sweep = false;
        await transaction.ForEachAsync(
            """
            DELETE FROM changes WHERE id = ANY(ARRAY(
                SELECT id FROM (
                    SELECT id, sum(size) OVER (ORDER BY id) - size taken
                    FROM (SELECT id, cardinality(system_ids) size FROM changes WHERE fleet_id = $1 AND kind = $2 ORDER BY id LIMIT 500) oldest
                ) live WHERE taken < 20000
                UNION ALL (SELECT id FROM changes WHERE fleet_id = $1 AND kind > $2 AND kind <= $3 ORDER BY kind, id LIMIT 1)
            )) RETURNING kind, system_ids, traces
            """,
            [fleetId, (short)ChangeKind.Live, (short)upTo],
            row =>
            {
                sweep |= (ChangeKind)row.GetInt16(0) == ChangeKind.Sweep;
                string?[]? traces = row[2] as string?[];
                foreach ((int i, long id) in row.GetFieldValue<long[]>(1).Index())
                {
                    systems[id] = traces?[i] ?? systems.GetValueOrDefault(id);
                }
            }
        );
        return (systems, sweep);
    }
}
