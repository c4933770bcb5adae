using EsosStream.Engine.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <summary>Releases a fleet's held systems when <see cref="Holds"/> says so.</summary>
internal sealed class HoldKeeper(Database database, LiveModel live, BackfillWatch backfills)
{
    /// <summary>
    /// The alerts of a backfill carry figures only if its model is ready. They wait no longer than this for it.
    /// </summary>
    private static readonly TimeSpan ModelWait = TimeSpan.FromSeconds(1);

    public async Task<HoldStep> StepAsync(CancellationToken stop)
    {
        TimeSpan settle = live.Fleet.Alerts.Settle;
        Arrivals arrivals = await backfills.LookAsync(stop);
        HoldStep step = Holds.Next(arrivals.Held, backfilling: arrivals.BackfillingFor is not null, settle);
        if (step is HoldStep.ReleaseSettled or HoldStep.ReleaseOverdue)
        {
            await PrepareModelAsync(arrivals.Stored, stop);

            // Those that will soon be overdue go too, or a long backfill would be sorted through every second.
            TimeSpan? quietFor = step == HoldStep.ReleaseSettled ? settle : null;
            await database.CommitAsync(
                transaction => HeldChanges.Release(transaction, arrivals.Stored.Id, quietFor, Holds.Longest / 2),
                stop
            );
        }

        return step;
    }

    private async Task PrepareModelAsync(StoredFleet stored, CancellationToken stop)
    {
        if (!stored.FitAge().HoldsAlerts)
        {
            // Its errors are the risk lane's to report.
            Task model = Task.Run(() => live.ForAlertsAsync(stored, stop), stop);
            await model.WaitAsync(ModelWait, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
