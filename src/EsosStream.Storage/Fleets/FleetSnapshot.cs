using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Systems;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Fleets;

/// <summary>A fleet's events at one moment, for work that needs more than its statistics.</summary>
public static class FleetSnapshot
{
    /// <summary>Up to this many events are read once and kept. More are streamed anew for each pass.</summary>
    private const int MostKept = 400_000;

    /// <param name="work">Is given the history, and the fit behind the stored statistics. It runs on a thread of its own.</param>
    public static async Task<T> UseAsync<T>(
        FleetStore store,
        Fleet fleet,
        DateTimeOffset now,
        Func<FleetHistory, BaselineFit, T> work,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        StoredFleet stored = await store.ReadAsync(snapshot, fleet);
        IEnumerable<SystemHistory> systems = SystemScan.Histories(snapshot, stored.Id, stored.Components);
        return await Task.Factory.StartNew(
            () =>
                work(
                    new(fleet, stored.Row.Events <= MostKept ? systems.ToList() : systems, stored.AsOf(now)),
                    stored.Fit
                ),
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
    }

    /// <summary>Every stored event, retracted ones and each fleet's latest heartbeat included, with no need of a fleet file.</summary>
    /// <param name="only">The one fleet that is wanted; null for all that are not retired.</param>
    /// <returns>The names of the fleets that the database has.</returns>
    public static async Task<IReadOnlyList<string>> ExportAsync(
        Database database,
        string? only,
        Action<FleetEvent> write,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        var rows = await snapshot
            .Db.Fleets.OrderBy(row => row.Name)
            .Select(row => new
            {
                row.Id,
                row.Name,
                row.ComponentIds,
                row.Fingerprint,
            })
            .ToListAsync(cancellation);
        foreach (var row in rows.Where(row => only is null ? row.Fingerprint != "" : row.Name == only))
        {
            var fleet = new Fleet(row.Name, row.ComponentIds, 1);
            foreach (
                SystemHistory system in SystemScan.Histories(snapshot, row.Id, new(row.ComponentIds, row.ComponentIds))
            )
            {
                system.Events.ForEach(e => write(new(fleet, system.Name, e)));
            }

            if (await HeartbeatTable.LatestAsync(snapshot, row.Id) is { } beat)
            {
                write(new(fleet, "", new(Instant.From(beat), EventType.Heartbeat)));
            }
        }

        return rows.ConvertAll(row => row.Name);
    }
}
