using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Fleets;

/// <summary>A fleet's events at one moment, for work that needs more than its statistics.</summary>
internal static class FleetEvents
{
    /// <summary>Up to this many events are read once and kept. More are streamed anew for each pass.</summary>
    public const int MostKept = 400_000;

    /// <param name="work">
    /// Is given the history, and the fleet's row of that moment. It runs on a thread of its own.
    /// </param>
    public static async Task<T> UseAsync<T>(
        FleetStore store,
        Fleet fleet,
        DateTimeOffset now,
        Func<FleetHistory, StoredFleet, T> work,
        CancellationToken cancellation
    )
    {
        StoredFleet stored;
        List<SystemHistory> kept;
        await using (Transaction snapshot = await store.Database.SnapshotAsync(cancellation))
        {
            stored = await store.ReadAsync(snapshot, fleet);
            IEnumerable<SystemHistory> systems = SystemScan.Histories(snapshot, stored);
            if (stored.Row.Events > MostKept)
            {
                return await WorkOnAsync(systems);
            }

            kept = await Background.RunAsync(systems.ToList);
        }

        // An open snapshot would keep PostgreSQL from clearing away the queues' dead rows.
        return await WorkOnAsync(kept);

        Task<T> WorkOnAsync(IEnumerable<SystemHistory> systems) =>
            Background.RunAsync(() => work(new(fleet, systems, stored.AsOf(now)), stored));
    }
}
