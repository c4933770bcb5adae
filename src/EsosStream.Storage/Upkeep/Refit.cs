using System.Runtime.InteropServices;
using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Storage.Upkeep;

/// <summary>
/// Moves a fleet's exposure to newly fitted parameters while ingest goes on. From the first step, ingest adds each
/// difference under both fits. A snapshot is folded under the new one, and what ingest added after it makes up the rest.
/// </summary>
internal static class Refit
{
    /// <summary>Does nothing lasting if a rebuild or another refit comes in between.</summary>
    public static async Task ApplyAsync(FleetStore store, Fleet fleet, BaselineFit fit, CancellationToken cancellation)
    {
        long generation;
        await using (Transaction start = await store.Database.WriteAsync(cancellation))
        {
            await start.LockAsync(Guard.Fleet, fleet.Name);
            generation = await start.ScalarAsync<long>(
                "UPDATE fleets SET next_fit = $2, generation = generation + 1 WHERE id = $1 RETURNING generation",
                (await store.ReadAsync(start, fleet)).Id,
                JsonSerializer.Serialize(fit, Json.Options)
            );
            await start.CommitAsync();
        }

        Totals missing;
        await using (Transaction snapshot = await store.Database.SnapshotAsync(cancellation))
        {
            StoredFleet stored = await store.ReadAsync(snapshot, fleet);
            if (stored.Row.Generation != generation)
            {
                return;
            }

            missing = new(stored);
            foreach (SystemHistory system in SystemScan.Histories(snapshot, stored.Id, stored.Components))
            {
                Timeline.Fold(
                    fleet,
                    SystemState.Initial(fleet, system.Name),
                    CollectionsMarshal.AsSpan(system.Events),
                    missing.Next!
                );
            }

            missing.Next!.Add(Totals.Cells(await Totals.ReadTalliesAsync(snapshot, stored.Id), next: true), -1);
        }

        await using Transaction finish = await store.Database.WriteAsync(cancellation);
        await finish.LockAsync(Guard.Fleet, fleet.Name);
        StoredFleet current = await store.ReadAsync(finish, fleet);
        if (current.Row.Generation == generation)
        {
            await missing.StoreAsync(finish);
            await finish.ExecuteAsync(
                "UPDATE tallies SET exposure = next_exposure, next_exposure = '{}' WHERE fleet_id = $1",
                current.Id
            );
            await finish.ExecuteAsync(
                "UPDATE fleets SET fit = next_fit, next_fit = null, generation = generation + 1, revision = revision + 1 WHERE id = $1",
                current.Id
            );
            await finish.CommitAsync();
        }
    }
}
