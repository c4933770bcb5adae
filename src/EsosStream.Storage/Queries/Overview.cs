using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Rejections;
using EsosStream.Storage.Schema;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Queries;

public sealed record FleetOverview(
    Fleet Fleet,
    DateTime AsOf,
    long Events,
    DateTime? LastReceived,
    IReadOnlyDictionary<Condition, long> Systems
);

/// <param name="Oldest">When the oldest alert that waits was raised.</param>
public sealed record Backlog(string Destination, long Pending, DateTime? Oldest, string? LastError);

public sealed record FiringCount(string Fleet, AlertName Name, Severity Severity, long Count);

/// <summary>Counts over the whole database. They are the same whichever worker asks.</summary>
public static class Overview
{
    public static async Task<IReadOnlyList<FleetOverview>> FleetsAsync(
        FleetStore store,
        DateTimeOffset now,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        ILookup<int, StateRow> states = (await snapshot.Db.States.ToListAsync(cancellation)).ToLookup(row =>
            row.FleetId
        );
        List<FleetOverview> fleets = [];
        foreach (Fleet fleet in store.Fleets)
        {
            StoredFleet stored = await store.ReadAsync(snapshot, fleet);
            ILookup<Condition, long> systems = states[stored.Id]
                .ToLookup(row => FleetModel.StateOf(row).ConditionIn(fleet), row => row.Systems);
            fleets.Add(
                new(
                    fleet,
                    stored.AsOf(now).ToUtc(),
                    stored.Row.Events,
                    stored.Row.LastReceived,
                    Enum.GetValues<Condition>()
                        .ToDictionary(condition => condition, condition => systems[condition].Sum())
                )
            );
        }

        return fleets;
    }

    /// <summary>Rejected events count until they are taken in after all, also once retention has removed them.</summary>
    public static async Task<(long Stored, long Rejected)> EventsAsync(
        Database database,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        return (
            await snapshot.Db.Fleets.SumAsync(row => row.Events, cancellation),
            await snapshot.Db.Rejected.LongCountAsync(cancellation)
                + await snapshot
                    .Db.Counters.Where(row => row.Name == RejectedStore.DiscardedCounter)
                    .SumAsync(row => row.Value, cancellation)
        );
    }

    public static async Task<IReadOnlyList<Backlog>> OutboxAsync(Database database, CancellationToken cancellation)
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        EsosDb db = snapshot.Db;
        return await db
            .Destinations.OrderBy(destination => destination.Name)
            .Select(destination => new Backlog(
                destination.Name,
                db.Outbox.LongCount(row => row.Destination == destination.Name),
                db.Messages.Where(message =>
                        message.Id
                        == db.Outbox.Where(row => row.Destination == destination.Name).Min(row => row.MessageId)
                    )
                    .Max(message => (DateTime?)message.At),
                destination.LastError
            ))
            .ToListAsync(cancellation);
    }

    public static async Task<IReadOnlyList<FiringCount>> FiringAsync(Database database, CancellationToken cancellation)
    {
        await using Transaction snapshot = await database.SnapshotAsync(cancellation);
        return await (
            from alert in snapshot.Db.Alerts
            join fleet in snapshot.Db.Fleets on alert.FleetId equals fleet.Id
            where alert.MessageId != null
            group alert by new
            {
                Fleet = fleet.Name,
                alert.Name,
                alert.Severity,
            } into alike
            select new FiringCount(alike.Key.Fleet, alike.Key.Name, alike.Key.Severity, alike.LongCount())
        ).ToListAsync(cancellation);
    }
}
