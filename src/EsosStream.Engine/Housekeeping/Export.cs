using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Signals;
using EsosStream.Storage.Sources;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Housekeeping;

public static class Export
{
    /// <summary>
    /// Every stored event, retracted ones and each fleet's latest heartbeat included. Records and samples stand for the
    /// events that are derived from them. It needs no fleet file.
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
            void WriteIfSent(string system, Event e)
            {
                if (e.AsSent() is { } sent)
                {
                    write(new(fleet, system, sent));
                }
            }

            foreach (SystemHistory system in SystemScan.Histories(snapshot, stored))
            {
                system.Events.ForEach(e => WriteIfSent(system.Name, e));
            }

            foreach (
                (string system, Event e) in DeferredEventTable
                    .All(snapshot, stored)
                    .Concat(await PlannedEventTable.ReadAsync(snapshot, stored, systems: null))
            )
            {
                WriteIfSent(system, e);
            }

            foreach (
                FleetEvent e in RecordTable
                    .All(snapshot, stored)
                    .Concat(TagStateTable.AllSamples(snapshot, stored))
                    .Concat(SignalTable.All(snapshot, stored))
            )
            {
                write(e);
            }

            if (await HeartbeatTable.LatestAsync(snapshot, row.Id) is { } beat)
            {
                write(new(fleet, "", new(beat, EventType.Heartbeat)));
            }
        }

        return rows.ConvertAll(row => row.Name);
    }
}
