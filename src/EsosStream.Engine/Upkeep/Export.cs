using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Upkeep;

public static class Export
{
    /// <summary>
    /// Every stored event, retracted ones and each fleet's latest heartbeat included. It needs no fleet file.
    /// </summary>
    /// <param name="only">The one fleet that is wanted; null for all that are not retired.</param>
    /// <returns>The names of the fleets that the database has.</returns>
    public static async Task<IReadOnlyList<string>> RunAsync(
        Database database,
        string? only,
        Action<FleetEvent> write,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        List<FleetRow> rows = await FleetTable.AllAsync(snapshot);
        foreach (FleetRow row in rows.Where(row => only is null ? !row.IsRetired : row.Name == only))
        {
            // Only its names matter here.
            var fleet = new Fleet(row.Name, row.ComponentIds, failsAt: 1);
            var stored = new StoredFleet(fleet, row);
            foreach (SystemHistory system in SystemScan.Histories(snapshot, stored))
            {
                system.Events.ForEach(e => write(new(fleet, system.Name, e)));
            }

            foreach ((string system, Event e) in DeferredEventTable.All(snapshot, stored))
            {
                write(new(fleet, system, e));
            }

            if (await HeartbeatTable.LatestAsync(snapshot, row.Id) is { } beat)
            {
                write(new(fleet, "", new(beat, EventType.Heartbeat)));
            }
        }

        return rows.ConvertAll(row => row.Name);
    }
}
