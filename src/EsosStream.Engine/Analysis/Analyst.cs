using EsosStream.Engine.Fleets;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Analysis;

/// <summary>
/// The work that needs a fleet's events, and so stays off the path of ingest: fits, tests, and the alerts that follow
/// from them. One worker at a time does it.
/// </summary>
internal sealed class Analyst(FleetStore store, Fleet fleet, Judge judge, BackfillWatch backfills, TimeProvider clock)
{
    /// <summary>More would come from the pool that ingest and judging run on.</summary>
    private static readonly AnalysisOptions OneThread = new(Threads: 1);

    /// <summary>Findings that lack this share of the events, or of the failures, change no alert.</summary>
    private const double Tolerance = 0.1;

    private readonly WorkCost cost = new();

    public async Task<AnalysisStep> NextAsync(CancellationToken stop)
    {
        Arrivals arrivals = await backfills.LookAsync(stop);
        StoredFleet stored = arrivals.Stored;
        Stamp? last = await store.Database.ReadAsync(snapshot => AnalysisTable.StampAsync(snapshot, stored.Id), stop);
        Drift unchanged = fleet.Clock == FleetClock.Wall ? Drift.Time : Drift.None;
        return AnalysisAgenda.Next(
            new(
                FitIsDue: stored.FitAge().IsDue,
                Backfilling: arrivals.WorthWaitingOut,
                Drift: last?.Revision == stored.Row.Revision ? unchanged : Drift.Slight,
                Age: last?.Age,
                Cost: cost.Usual,
                Flowing: clock.GetUtcNow() - stored.Row.LastReceived < TimeSpan.FromSeconds(1)
            )
        );
    }

    /// <summary>Fits, and nothing more. False if another worker is at it.</summary>
    public async Task<bool> FitAsync(CancellationToken stop)
    {
        await using Transaction lockHolder = await store.Database.WriteAsync(stop);
        if (!await TryLockAsync(lockHolder))
        {
            return false;
        }

        NewFit fitted = await FleetEvents.UseAsync(
            store,
            fleet,
            clock.GetUtcNow(),
            (history, basis) => NewFit.Of(history, basis, FleetFit.Of(history, stop)),
            stop
        );
        await Refit.ApplyAsync(store, fitted, stop);
        return true;
    }

    /// <summary>Fits and tests. False if another worker is at it.</summary>
    public async Task<bool> AnalyseAsync(CancellationToken stop)
    {
        await using Transaction transaction = await store.Database.WriteAsync(stop);
        if (!await TryLockAsync(transaction))
        {
            return false;
        }

        long start = clock.GetTimestamp();
        int fleetId = (await store.ReadAsync(transaction, fleet)).Id;
        string[] shifted = new FleetRules(
            fleet,
            await AlertTable.ReadFleetAsync(transaction, fleetId),
            default
        ).ShiftedComponents();
        Study study = await FleetEvents.UseAsync(
            store,
            fleet,
            clock.GetUtcNow(),
            (history, basis) => StudyOf(history, basis, shifted, stop),
            stop
        );
        long revision = study.Fitted.Basis.Row.Revision + await Refit.ApplyAsync(store, study.Fitted, stop);
        await judge.CommitFleetAsync(transaction, (rules, now) =>
        {
            study.Findings.Write(transaction, fleetId, revision);
            bool outgrown = now.Evidence.HasMovedSince(study.Fitted.Basis.Evidence, Tolerance);
            return outgrown ? [] : [.. rules.Order(study.Findings.Analysis), .. rules.Shifts(study.Shifts)];
        });
        cost.Add(clock.GetElapsedTime(start));
        return true;
    }

    private Task<bool> TryLockAsync(Transaction transaction)
    {
        transaction.AllowIdling();
        return transaction.TryLockAsync(LockKind.Analysis, fleet.Name);
    }

    /// <param name="shifted">The components whose <c>HazardShift</c> is firing.</param>
    private Study StudyOf(FleetHistory history, StoredFleet basis, string[] shifted, CancellationToken stop)
    {
        (FleetFit fit, FleetAnalysis analysis, _) = FleetFit.Analyse(history, OneThread, stop);
        return new(
            NewFit.Of(history, basis, fit),
            new(history.AsOf.ToUtc(), analysis, DataQuality.Of(history, fit.Baselines)),
            HazardShift.Detect(history, fleet.BaselinesAt(fit.Baselines), shifted)
        );
    }

    private sealed record Study(NewFit Fitted, Findings Findings, IReadOnlyList<HazardShift> Shifts);
}
