using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Signals;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Fleets;

/// <summary>A fleet's events at one moment, for work that needs more than its statistics.</summary>
internal static class FleetEvents
{
    /// <summary>Up to this many events are read once and kept. More are streamed anew for each pass.</summary>
    public const int MostKept = 400_000;

    /// <summary>A fit holds the signals of no more systems, and with them their events.</summary>
    public const int MostSignalled = 20_000;

    /// <summary>About this many readings are held for a fit, which takes 200 MB at most.</summary>
    private const int MostPoints = 4_000_000;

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
        IReadOnlyDictionary<string, SystemSignals> signals;
        int leftOut;
        await using (Transaction snapshot = await store.Database.SnapshotAsync(cancellation))
        {
            stored = await store.ReadAsync(snapshot, fleet);
            (signals, leftOut) = await SignalTable.SampleAsync(snapshot, stored, MostSignalled, MostPoints);
            IEnumerable<SystemHistory> systems = SystemScan.Histories(snapshot, stored);
            if (stored.Row.Events > MostKept)
            {
                return await WorkOnAsync(systems);
            }

            kept = await Background.RunAsync(systems.ToList);
        }

        // An open snapshot would keep PostgreSQL from clearing away the queues' dead rows.
        return await WorkOnAsync(kept);

        Task<T> WorkOnAsync(IEnumerable<SystemHistory> systems)
        {
            var history = new FleetHistory(fleet, systems, stored.AsOf(now)) { SignalsLeftOut = leftOut };
            return Background.RunAsync(() => work(history.With(signals), stored));
        }
    }
}
