using System.Runtime.InteropServices;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Upkeep;

public readonly record struct RebuildProgress(string Fleet, long Events, long Total);

/// <summary>Works a fleet's states and statistics out anew from its stored events.</summary>
internal static class Rebuild
{
    /// <summary>Keeps out the fleet's writers and its judge. Readers go on seeing the old statistics.</summary>
    public static async Task LockAsync(Transaction transaction, string fleet)
    {
        await transaction.LockAsync(Guard.Fleet, fleet);
        await transaction.LockAsync(Guard.Judge, fleet);
    }

    public static async Task RunAsync(Transaction transaction, StoredFleet stored, Action<RebuildProgress> progress)
    {
        await transaction.ExecuteAsync(
            """
            INSERT INTO systems (version, out_mask, fleet_id, phase, name, fold) SELECT 0, 0, $1, 0, name, '' FROM unnest($2) name
            WHERE NOT EXISTS (SELECT FROM systems s WHERE s.fleet_id = $1 AND s.name = name.name)
            """,
            stored.Id,
            stored.Fleet.Systems.ToArray()
        );
        foreach (string table in (string[])["tallies", "states", "bands", "changes", "analyses", "past_estimates"])
        {
            await transaction.ExecuteAsync($"DELETE FROM {table} WHERE fleet_id = $1", stored.Id);
        }

        await transaction.PreferIndexesAsync();
        long version = Random.Shared.NextInt64();
        var pass = new CleanPass(transaction, stored);
        foreach (List<SystemWrite> page in pass.Pages())
        {
            await SystemTable.TryWriteAsync(transaction, stored.Id, version, page);
            progress(new(stored.Fleet.Name, pass.Events, stored.Row.Events));
        }

        await pass.Totals.StoreAsync(transaction);
        await transaction.ExecuteAsync(
            "UPDATE fleets SET events = $2, latest = $3::timestamptz, generation = generation + 1, revision = revision + 1 WHERE id = $1",
            stored.Id,
            pass.Events,
            await pass.LatestAsync()
        );
        await ChangeQueue.AddAllAsync(transaction, stored.Id);
    }
}

/// <summary>One fold over all of a fleet's stored events, trusting nothing that was derived from them.</summary>
internal sealed class CleanPass(Transaction transaction, StoredFleet stored)
{
    public Totals Totals { get; } = new(stored);

    public long Events { get; private set; }

    /// <summary>Each system as it is stored and as it should be. The connection is free between pages.</summary>
    public IEnumerable<List<SystemWrite>> Pages()
    {
        foreach (List<(string Name, StoredSystem Row)> page in SystemScan.Pages(transaction, stored.Id))
        {
            List<SystemWrite> systems = [];
            foreach (
                (StoredSystem row, SystemHistory history) in SystemScan.WithEvents(transaction, stored.Components, page)
            )
            {
                SystemFold fold = SystemFold
                    .Initial(stored.Fleet, history.Name)
                    .Append(stored.Fleet, CollectionsMarshal.AsSpan(history.Events), Totals.Done);
                Totals.Enter(fold.State);
                Events += history.Events.Count;
                systems.Add(new(history.Name, row, fold));
            }

            yield return systems;
        }
    }

    public async Task<DateTime?> LatestAsync() =>
        new[] { Totals.Latest, await HeartbeatTable.LatestAsync(transaction, stored.Id) }.Max();
}
