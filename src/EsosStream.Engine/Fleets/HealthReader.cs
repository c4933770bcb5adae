using System.Runtime.InteropServices;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Signals;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Fleets;

/// <summary>
/// Works out systems' health from their events when they are needed, so that ingest knows nothing of effects. A long
/// history is read only from its stored profile on; a change before that shows after the next analysis.
/// </summary>
internal static class HealthReader
{
    /// <summary>Reading fewer events than this costs about as much as keeping a profile.</summary>
    private const int LongHistory = 64;
    private const int ProfilesAtOnce = 500;

    /// <summary>Each is worked out when it is enumerated, which needs no connection.</summary>
    public static async Task<IEnumerable<SystemHealth>> ReadAsync(
        Transaction snapshot,
        FleetModel model,
        (long Id, string Name)[] systems,
        Instant asOf
    ) => Enumerable.Range(0, systems.Length).Select(await PrepareAsync(snapshot, model, systems, asOf));

    /// <summary>What it returns works out that of the system at an index, on any thread.</summary>
    public static async Task<Func<int, SystemHealth>> PrepareAsync(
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
        Func<string, SystemSignals> signalsOf = await SignalsAsync(
            snapshot,
            model,
            [.. systems.Select(one => one.Name)],
            asOf,
            asOf
        );
        Profiler profiler = model.Profiler;
        return index =>
        {
            string name = systems[index].Name;
            Profile profile = (profiles[index]?.Profile ?? profiler.Begin(name)).With(signalsOf(name));
            return profiler.HealthOf(name, profile, CollectionsMarshal.AsSpan(since[index]), asOf);
        };
    }

    /// <summary>By system, the signals that forecasts between two times need. Most fleets need none.</summary>
    public static async Task<Func<string, SystemSignals>> SignalsAsync(
        Transaction snapshot,
        FleetModel model,
        string[] systems,
        Instant from,
        Instant to
    )
    {
        IReadOnlyDictionary<string, SystemSignals>? read = model.Profiler.Conditions is { } conditions
            ? await SignalTable.ReadAsync(snapshot, model.Stored, systems, from - conditions.Reach, to)
            : null;
        return system => read?.GetValueOrDefault(system) ?? SystemSignals.None;
    }

    public static bool DeservesProfile(SystemHistory system) => system.Events.Count >= LongHistory;

    /// <summary>
    /// Renews the profiles of the long histories. It reads and writes in turns, so as to need only one connection.
    /// </summary>
    public static async Task RenewProfilesAsync(
        FleetStore store,
        StoredFleet stored,
        Profiler profiler,
        CancellationToken cancellation
    )
    {
        for (string? after = ""; after is not null;)
        {
            ((string, StoredProfile)[] profiles, after) = await store.Database.ReadAsync(
                snapshot => Background.RunAsync(() => PageOfProfiles(snapshot, stored, profiler, after)),
                cancellation
            );
            if (profiles.Length > 0)
            {
                await WriteAsync(store, stored, profiles, cancellation);
            }
        }
    }

    /// <returns>Also the name after which the next page begins; null if there is none.</returns>
    private static ((string, StoredProfile)[] Profiles, string? Last) PageOfProfiles(
        Transaction snapshot,
        StoredFleet stored,
        Profiler profiler,
        string after
    )
    {
        List<(string Name, StoredSystem Row)> page = SystemScan.PageAfter(snapshot, stored.Id, after, ProfilesAtOnce);
        IEnumerable<SystemHistory> systems = SystemScan.WithEvents(snapshot, stored, page).Select(one => one.History);
        return (
            [.. systems.Where(DeservesProfile).Select(ProfileOf)],
            page.Count == ProfilesAtOnce ? page[^1].Name : null
        );

        (string, StoredProfile) ProfileOf(SystemHistory system)
        {
            Profile profile = profiler.Extend(profiler.Begin(system.Name), CollectionsMarshal.AsSpan(system.Events));
            return (system.Name, new(system.Events[^1].Time, profile));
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
