using System.Runtime.InteropServices;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Fleets;

/// <summary>
/// Works out systems' standings from their events when they are needed, so that ingest knows nothing of effects. A long
/// history is read only from its stored profile on; a change before that shows after the next analysis.
/// </summary>
internal static class Standings
{
    /// <summary>Reading fewer events than this costs about as much as keeping a profile.</summary>
    private const int LongHistory = 64;
    private const int ProfilesAtOnce = 500;

    /// <summary>Each is worked out when it is enumerated, which needs no connection.</summary>
    public static async Task<IEnumerable<Standing>> ReadAsync(
        Transaction snapshot,
        FleetModel model,
        (long Id, string Name)[] systems,
        Instant asOf
    )
    {
        StoredProfile?[] profiles = await ProfileTable.FindAsync(snapshot, model.Fleet, systems);
        List<Event>[] since = await EventTable.ReadFromAsync(
            snapshot,
            model.Stored,
            [.. systems.Zip(profiles, (system, profile) => (system.Id, profile?.Through + new Duration(1)))],
            int.MaxValue
        );
        Profiler profiler = model.Profiler;
        return systems.Select(
            (system, i) =>
                profiler.StandingOf(
                    system.Name,
                    profiles[i]?.Profile ?? profiler.Begin(system.Name),
                    CollectionsMarshal.AsSpan(since[i]),
                    asOf
                )
        );
    }

    /// <summary>Renews the profiles of the long histories. It blocks, and is meant for a thread of its own.</summary>
    public static void StoreProfiles(
        FleetStore store,
        StoredFleet stored,
        FleetHistory history,
        Profiler profiler,
        CancellationToken cancellation
    )
    {
        (string, StoredProfile) ProfileOf(SystemHistory system)
        {
            Profile profile = profiler.Extend(profiler.Begin(system.Name), CollectionsMarshal.AsSpan(system.Events));
            return (system.Name, new(system.Events[^1].Time, profile));
        }

        IEnumerable<SystemHistory> longOnes = history.Systems.Where(system => system.Events.Count >= LongHistory);
        foreach ((string, StoredProfile)[] some in longOnes.Select(ProfileOf).Chunk(ProfilesAtOnce))
        {
            WriteAsync(store, stored, some, cancellation).GetAwaiter().GetResult();
        }
    }

    private static async Task WriteAsync(
        FleetStore store,
        StoredFleet stored,
        (string, StoredProfile)[] profiles,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        transaction.AllowLoss();

        // Ingest shares this lock. It keeps out another fleet file, under which these would be wrong.
        transaction.LockShared(LockKind.Events, stored.Fleet.Name);
        await store.ReadAsync(transaction, stored.Fleet);
        ProfileTable.Write(transaction, stored.Id, profiles);
        await transaction.CommitAsync();
    }
}
