using System.Runtime.InteropServices;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Analysis;

/// <param name="Basis">The fleet's row when the events behind the fit were read.</param>
/// <param name="NeedsProfiles">Whether any history is long enough to need one.</param>
internal sealed record NewFit(StoredFleet Basis, FleetFit Fit, bool NeedsProfiles = false)
{
    public static NewFit Of(FleetHistory history, StoredFleet basis, FleetFit fit) =>
        new(basis, fit, history.Systems.Any(HealthReader.DeservesProfile));
}

/// <summary>
/// Moves a fleet's exposure to newly fitted parameters while ingest goes on. From the first step, ingest adds each
/// difference under both fits. A snapshot is folded under the new one, and what ingest added after it makes up the
/// rest.
/// </summary>
internal static class Refit
{
    /// <summary>Does nothing lasting if a rebuild or another refit comes in between.</summary>
    /// <returns>By how much this raised the fleet's revision.</returns>
    public static async Task<int> ApplyAsync(FleetStore store, NewFit fitted, CancellationToken cancellation)
    {
        StoredFleet basis = fitted.Basis;

        // The profiles come a moment before their model. They count in failures, which mean the same under the old one.
        if (fitted.NeedsProfiles)
        {
            await HealthReader.RenewProfilesAsync(store, basis, fitted.Fit.ProfilerFor(basis.Fleet), cancellation);
        }

        if (!basis.Fleet.FitsBaselines || basis.HasFit(fitted.Fit.Baselines))
        {
            await TryFinishAsync(store, fitted, basis.Row.Generation, missing: null, cancellation);
            return 0;
        }

        long generation = await BeginAsync(store, basis, fitted.Fit.Baselines, cancellation);
        TotalsChange? missing = await FoldSnapshotAsync(store, basis.Fleet, generation, cancellation);
        return missing is not null && await TryFinishAsync(store, fitted, generation, missing, cancellation) ? 1 : 0;
    }

    private static async Task<long> BeginAsync(
        FleetStore store,
        StoredFleet basis,
        BaselineFit fit,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        transaction.Lock(LockKind.Events, basis.Fleet.Name);
        StoredFleet stored = await store.ReadAsync(transaction, basis.Fleet);
        long generation = await FleetTable.BeginRefitAsync(transaction, stored.Id, fit);
        await transaction.CommitAsync();
        return generation;
    }

    /// <summary>
    /// The exposure under the new fit that ingest has not added; null if the generation has moved on.
    /// </summary>
    private static async Task<TotalsChange?> FoldSnapshotAsync(
        FleetStore store,
        Fleet fleet,
        long generation,
        CancellationToken cancellation
    )
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        StoredFleet stored = await store.ReadAsync(snapshot, fleet);
        if (stored.Row.Generation != generation)
        {
            return null;
        }

        var missing = new TotalsChange(stored);
        Ledger next = missing.Next!;
        await Background.RunAsync(() =>
        {
            foreach (
                (StoredSystem row, SystemHistory system) in SystemScan
                    .Pages(snapshot, stored.Id)
                    .SelectMany(page => SystemScan.WithEvents(snapshot, stored, page))
            )
            {
                Timeline.Fold(
                    fleet,
                    SystemState.Initial(fleet, system.Name),
                    CollectionsMarshal.AsSpan(system.Events),
                    next
                );
                row.Unpack(fleet.DesignsOf(system.Name)).ShowChanges(fleet, next);
            }
        });
        List<StoredCell> added = await TotalsTables.ReadCellsAsync(snapshot, stored.Id);
        next.Add(added.Select(cell => cell.Next), sign: -1);
        return missing;
    }

    /// <param name="missing">Null if the parameters stay as they are, and only the effects are new.</param>
    private static async Task<bool> TryFinishAsync(
        FleetStore store,
        NewFit fitted,
        long generation,
        TotalsChange? missing,
        CancellationToken cancellation
    )
    {
        StoredFleet basis = fitted.Basis;
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        if (missing is null)
        {
            // No exposure moves, so ingest need not stop.
            transaction.LockShared(LockKind.Events, basis.Fleet.Name);
        }
        else
        {
            transaction.Lock(LockKind.Events, basis.Fleet.Name);
        }

        if ((await store.ReadAsync(transaction, basis.Fleet)).Row.Generation != generation)
        {
            return false;
        }

        if (missing is not null)
        {
            await missing.StoreAsync(transaction);
            FleetTable.FinishRefit(transaction, basis.Id);
        }

        EffectsTable.Write(transaction, basis, fitted.Fit);
        FleetTable.SetFitEvidence(transaction, basis.Id, basis.Evidence);
        await transaction.CommitAsync();
        return true;
    }
}
