using System.Runtime.InteropServices;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Fleets;
using Npgsql;

namespace EsosStream.Storage.Signals;

/// <summary>What is kept of readings and warnings: a row for each system and block of time.</summary>
public static class SignalTable
{
    /// <summary>Merges them into what is stored.</summary>
    /// <returns>
    /// The systems whose rows changed. Null if another writer got in between: the transaction must then be given up.
    /// </returns>
    public static Task<HashSet<string>?> TryAddAsync(Transaction transaction, StoredFleet fleet, SignalLog log)
    {
        Dictionary<(string System, int Block), List<StoredSeries>> blocks = [];
        foreach ((string system, Channel channel, List<Point> points) in log.Kept())
        {
            for (int from = 0, to = 0; from < points.Count; from = to)
            {
                int block = SignalCodec.BlockOf(points[from].Time);
                while (to < points.Count && SignalCodec.BlockOf(points[to].Time) == block)
                {
                    to++;
                }

                (CollectionsMarshal.GetValueRefOrAddDefault(blocks, (system, block), out _) ??= []).Add(
                    new(fleet.Components.IdOf(channel.Subject), channel.Signal, points[from..to])
                );
            }
        }

        return TryMergeAsync(transaction, fleet.Id, blocks);
    }

    /// <summary>Gives one system the signals of another. No other writer of the fleet may be at work.</summary>
    public static async Task MoveAsync(Transaction transaction, int fleetId, string from, string to)
    {
        var blocks = await transaction.QueryAsync(
            "DELETE FROM signals WHERE fleet_id = $1 AND system = $2 RETURNING block, body",
            [fleetId, from],
            row =>
                KeyValuePair.Create(
                    (to, row.GetInt32(0)),
                    SignalCodec.Unpack(row.GetInt32(0), row.GetFieldValue<byte[]>(1))
                )
        );
        await TryMergeAsync(transaction, fleetId, blocks.ToDictionary());
    }

    /// <summary>Of the systems that have signals. It skips from one to the next in the index.</summary>
    public static Task<List<string>> NamesAsync(Transaction transaction, int fleetId) =>
        transaction.QueryAsync(
            """
            WITH RECURSIVE found(name) AS (
                SELECT min(system) FROM signals WHERE fleet_id = $1
                UNION ALL
                SELECT (SELECT min(system) FROM signals WHERE fleet_id = $1 AND system > name) FROM found WHERE name IS NOT NULL
            )
            SELECT name FROM found WHERE name IS NOT NULL
            """,
            [fleetId],
            row => row.GetString(0)
        );

    /// <summary>Some systems' signals between two times, and perhaps a few hours more.</summary>
    public static async Task<IReadOnlyDictionary<string, SystemSignals>> ReadAsync(
        Transaction transaction,
        StoredFleet fleet,
        string[] systems,
        Instant from,
        Instant to
    )
    {
        var log = new SignalLog(Point.Slot);
        await ReadAsync(transaction, fleet, systems, (SignalCodec.BlockOf(from), SignalCodec.BlockOf(to)), log);
        return log.BySystem();
    }

    /// <summary>
    /// A fleet's, for a fit. Of too many systems it takes a sample, and too many readings are thinned to a longer slot.
    /// </summary>
    /// <returns>Them, and how many systems the sample leaves out.</returns>
    public static async Task<(IReadOnlyDictionary<string, SystemSignals> Signals, int LeftOut)> SampleAsync(
        Transaction transaction,
        StoredFleet fleet,
        int mostSystems,
        long mostPoints
    )
    {
        // By a hash of the name, so that one fit has much the same systems as the last.
        List<(string System, long Bytes, int Of)> chosen = await transaction.QueryAsync(
            """
            SELECT system, sum(length(body)), count(*) OVER ()::int FROM signals WHERE fleet_id = $1
            GROUP BY system ORDER BY hashtext(system), system LIMIT $2
            """,
            [fleet.Id, mostSystems],
            row => (row.GetString(0), row.GetInt64(1), row.GetInt32(2))
        );
        long points = chosen.Sum(one => one.Bytes) / SignalCodec.BytesOfPoint;
        var log = new SignalLog(Point.Slot * (1 + (points / mostPoints)));
        await ReadAsync(transaction, fleet, [.. chosen.Select(one => one.System)], (int.MinValue, int.MaxValue), log);
        return (log.BySystem(), chosen.FirstOrDefault().Of - chosen.Count);
    }

    /// <summary>Every point that is kept, retractions included.</summary>
    public static IEnumerable<FleetEvent> All(Transaction transaction, StoredFleet fleet) =>
        from row in transaction.Stream(
            "SELECT system, block, body FROM signals WHERE fleet_id = $1 ORDER BY system, block",
            fleet.Id
        )
        let system = row.GetString(0)
        from series in SeriesIn(row, fleet)
        from point in series.Points
        select series.Channel.EventAt(fleet.Fleet, system, point);

    /// <summary>The systems with a block that is not as ingest would have written it.</summary>
    public static IEnumerable<string> Damaged(Transaction transaction, int fleetId) =>
        DamagedBlocks(transaction, fleetId).Select(key => key.System).Distinct();

    public static void RemoveDamaged(Transaction transaction, int fleetId)
    {
        foreach ((string system, int block) in DamagedBlocks(transaction, fleetId).ToArray())
        {
            transaction.Enqueue(
                "DELETE FROM signals WHERE (fleet_id, system, block) = ($1, $2, $3)",
                fleetId,
                system,
                block
            );
        }
    }

    private static IEnumerable<(string System, int Block)> DamagedBlocks(Transaction transaction, int fleetId) =>
        transaction
            .Stream("SELECT system, block, body FROM signals WHERE fleet_id = $1", fleetId)
            .Where(row => !SignalCodec.IsSound(row.GetInt32(1), row.GetFieldValue<byte[]>(2)))
            .Select(row => (row.GetString(0), row.GetInt32(1)));

    private static Task ReadAsync(
        Transaction transaction,
        StoredFleet fleet,
        string[] systems,
        (int First, int Last) blocks,
        SignalLog log
    ) =>
        transaction.ForEachAsync(
            """
            SELECT s.* FROM unnest($2) k(name), LATERAL (
                SELECT system, block, body FROM signals WHERE fleet_id = $1 AND system = k.name AND block BETWEEN $3 AND $4
                ORDER BY block
            ) s
            """,
            [fleet.Id, systems, blocks.First, blocks.Last],
            row =>
            {
                string system = row.GetString(0);
                foreach ((Channel channel, List<Point> points) in SeriesIn(row, fleet))
                {
                    log.Add(system, channel, CollectionsMarshal.AsSpan(points));
                }
            }
        );

    // Those of a component that has left the fleet file stay stored, in case it comes back.
    private static IEnumerable<(Channel Channel, List<Point> Points)> SeriesIn(
        NpgsqlDataReader row,
        StoredFleet fleet
    ) =>
        from series in SignalCodec.Unpack(row.GetInt32(1), row.GetFieldValue<byte[]>(2))
        let subject = fleet.Components.SubjectOf(series.Component)
        where fleet.Components.IdOf(subject) == series.Component
        select (new Channel(subject, series.Signal), series.Points);

    private static async Task<HashSet<string>?> TryMergeAsync(
        Transaction transaction,
        int fleetId,
        Dictionary<(string System, int Block), List<StoredSeries>> blocks
    )
    {
        // Every writer locks in this order. One range of the index for each system is far cheaper than a look-up a row.
        (string System, int First, int Last)[] ranges =
        [
            .. blocks
                .Keys.GroupBy(
                    key => key.System,
                    (system, keys) => (system, keys.Min(key => key.Block), keys.Max(key => key.Block))
                )
                .OrderBy(range => range.system, StringComparer.Ordinal),
        ];
        List<(string System, int Block)> known = await transaction.QueryAsync(
            """
            SELECT s.* FROM unnest($2, $3, $4) k(name, first, last), LATERAL (
                SELECT system, block FROM signals WHERE fleet_id = $1 AND system = k.name AND block BETWEEN k.first AND k.last OFFSET 0
            ) s
            """,
            [
                fleetId,
                Array.ConvertAll(ranges, range => range.System),
                Array.ConvertAll(ranges, range => range.First),
                Array.ConvertAll(ranges, range => range.Last),
            ],
            row => (row.GetString(0), row.GetInt32(1))
        );
        known.RemoveAll(key => !blocks.ContainsKey(key));
        HashSet<string> changed = known.Count == 0 ? [] : await UpdateAsync(transaction, fleetId, known, blocks);
        known.ForEach(key => blocks.Remove(key));
        changed.UnionWith(blocks.Keys.Select(key => key.System));
        return blocks.Count == 0 || await TryInsertAsync(transaction, fleetId, blocks) ? changed : null;
    }

    private static async Task<HashSet<string>> UpdateAsync(
        Transaction transaction,
        int fleetId,
        List<(string System, int Block)> keys,
        Dictionary<(string System, int Block), List<StoredSeries>> blocks
    )
    {
        List<(string System, int Block, byte[] Body)> changed = [];
        await transaction.ForEachAsync(
            """
            SELECT s.* FROM unnest($2, $3) k(name, block), LATERAL (
                SELECT system, block, body FROM signals WHERE (fleet_id, system, block) = ($1, k.name, k.block) FOR NO KEY UPDATE
            ) s
            """,
            [fleetId, keys.Select(key => key.System).ToArray(), keys.Select(key => key.Block).ToArray()],
            row =>
            {
                (string system, int block, byte[] before) = (
                    row.GetString(0),
                    row.GetInt32(1),
                    row.GetFieldValue<byte[]>(2)
                );
                byte[] after = SignalCodec.Merge(block, before, blocks[(system, block)]);
                if (!after.AsSpan().SequenceEqual(before))
                {
                    changed.Add((system, block, after));
                }
            }
        );
        transaction.Enqueue(
            """
            UPDATE signals s SET body = k.body FROM unnest($2, $3, $4) k(name, block, body)
            WHERE (s.fleet_id, s.system, s.block) = ($1, k.name, k.block)
            """,
            fleetId,
            changed.Select(row => row.System).ToArray(),
            changed.Select(row => row.Block).ToArray(),
            changed.Select(row => row.Body).ToArray()
        );
        return [.. changed.Select(row => row.System)];
    }

    private static async Task<bool> TryInsertAsync(
        Transaction transaction,
        int fleetId,
        Dictionary<(string System, int Block), List<StoredSeries>> blocks
    )
    {
        using var rows = new CopyRows("signals", "fleet_id, system, block, body");
        foreach (
            ((string system, int block), List<StoredSeries> series) in blocks.OrderBy(
                one => one.Key.System,
                StringComparer.Ordinal
            )
        )
        {
            rows.StartRow();
            rows.Add(fleetId);
            rows.Add(system);
            rows.Add(block);
            rows.Add(SignalCodec.Pack(block, series));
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
}
