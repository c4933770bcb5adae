using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Housekeeping;

public readonly record struct RebuildProgress(string Fleet, long Events, long Total);

/// <summary>Works a fleet's states and statistics out anew from its stored events.</summary>
internal static class Rebuild
{
    /// <summary>Keeps out the fleet's writers and its judges. Readers go on seeing the old statistics.</summary>
    public static void Lock(Transaction transaction, string fleet)
    {
        transaction.Lock(LockKind.Events, fleet);
        transaction.Lock(LockKind.Alerts, fleet);
    }

    public static async Task RunAsync(Transaction transaction, StoredFleet stored, Action<RebuildProgress> progress)
    {
        SystemTable.AddBlank(transaction, stored.Id, stored.Fleet.Systems);
        TotalsTables.Clear(transaction, stored.Id);
        transaction.PreferIndexes();
        long version = Random.Shared.NextInt64();
        var pass = new CleanPass(transaction, stored);
        foreach (SystemWrite[] page in pass.Pages())
        {
            await SystemTable.TryWriteAsync(transaction, stored.Id, version, page);
            progress(pass.Progress);
        }

        await pass.Totals.StoreAsync(transaction);
        FleetTable.SetRebuilt(transaction, stored.Id, pass.Evidence, await pass.LatestAsync());
        ChangeTable.AddAll(transaction, stored.Id, ChangeKind.Released);
    }
}
