using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Ingest;

/// <summary>Folds a fleet's deferred events in once they have stopped coming, or have waited long enough.</summary>
internal sealed class DeferredFolding(FleetStore store, Ingestor ingestor)
{
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);

    public static bool IsDue(DeferredAges ages) => ages.Newest >= Quiet || ages.Oldest >= LongestWait;

    public static async Task<bool> IsDueAsync(Transaction snapshot) =>
        (await DeferredEventTable.AgesAsync(snapshot)).Exists(IsDue);

    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        List<DeferredAges> waiting = await store.Database.ReadAsync(DeferredEventTable.AgesAsync, stop);
        HashSet<string> due = [.. waiting.Where(IsDue).Select(ages => ages.Fleet)];
        foreach (Fleet fleet in store.Fleets.Where(fleet => due.Contains(fleet.Name)))
        {
            await ingestor.FoldDeferredAsync(fleet, stop);
        }

        return Routine.UntilWoken;
    }
}
