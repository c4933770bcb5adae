using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <summary>
/// Does the judging that needs forecasts, a budget of time a step, in the order of the <see cref="Agenda"/>.
/// </summary>
internal sealed class RiskLane(
    Database database,
    Judge judge,
    LiveModel live,
    BackfillWatch backfills,
    TimeProvider clock
)
{
    /// <summary>After losing rows to another worker. Both would otherwise make the same forecasts.</summary>
    private static readonly TimeSpan GiveWay = TimeSpan.FromMilliseconds(200);

    private readonly Sweeper sweeper = new(database, clock);
    private long? lastPendingCheck;
    private long distinct;
    private bool liveWentLast;

    public TimeSpan Budget { get; init; } = TimeSpan.FromMilliseconds(250);

    /// <summary>Whether its last step found that more than time had moved the fleet since the last sweep.</summary>
    public bool OwesSweep { get; private set; }

    private Fleet Fleet => live.Fleet;

    /// <summary>Those with a risk alert that has waited as long as it must.</summary>
    public static Task<List<string>> FleetsWithRipeAsync(
        Transaction snapshot,
        StoredFleet[] fleets,
        DateTimeOffset now
    ) =>
        AlertTable.FleetsWithPendingAsync(snapshot, fleets, [AlertName.SystemAtRisk], stored => RipeSince(stored, now));

    /// <summary>Returns the step that it took.</summary>
    public async Task<RiskStep> StepAsync(CancellationToken stop)
    {
        Arrivals arrivals = await backfills.LookAsync(stop);
        StoredFleet stored = arrivals.Stored;
        Situation situation = await SurveyAsync(arrivals, stop);
        OwesSweep = situation.LastSweep?.Drift is not (Drift.None or Drift.Time);
        RiskStep step = Agenda.Next(situation);
        await (
            step switch
            {
                RiskStep.RemoveRepeats => RemoveRepeatsAsync(stored, stop),
                RiskStep.QueuePending => QueuePendingAsync(stored, stop),
                RiskStep.RenewModel => live.FreshAsync(stored, stop),
                RiskStep.JudgeLive => JudgeAsync(ChangeKind.LiveRisk, stop),
                RiskStep.JudgeReleased => JudgeAsync(ChangeKind.ReleasedRisk, stop),
                RiskStep.ContinueSweep => JudgeAsync(ChangeKind.Sweep, stop),
                RiskStep.StartSweep => StartSweepAsync(stored, stop),
                _ => Task.CompletedTask,
            }
        );
        return step;
    }

    private static Instant RipeSince(StoredFleet stored, DateTimeOffset now) =>
        stored.ForWaits(now) - Duration.From(stored.Fleet.Alerts.For);

    private static long CountOf(List<QueueLength> lengths, params ChangeKind[] kinds) =>
        lengths.Where(length => kinds.Contains(length.Kind)).Sum(length => length.Systems);

    private async Task<Situation> SurveyAsync(Arrivals arrivals, CancellationToken stop)
    {
        StoredFleet stored = arrivals.Stored;
        List<QueueLength> lengths = await database.ReadAsync(
            snapshot => ChangeTable.LengthsAsync(snapshot, stored.Id),
            stop
        );
        long sweeping = CountOf(lengths, ChangeKind.Sweep);
        distinct = Math.Min(distinct, CountOf(lengths, ChangeKind.LiveRisk, ChangeKind.ReleasedRisk));
        return new(live.AgeAt(stored))
        {
            FitIsStale = stored.FitAge().HoldsAlerts,
            Backfilling = arrivals.WorthWaitingOut,
            Live = CountOf(lengths, ChangeKind.LiveRisk),
            Released = CountOf(lengths, ChangeKind.ReleasedRisk),
            Sweeping = sweeping,
            Distinct = distinct,
            SincePendingCheck = Fleet.Alerts.For > TimeSpan.Zero ? SincePendingCheck() : null,
            LastSweep = sweeping == 0 ? sweeper.Conclude(stored) : null,
            LiveWentLast = liveWentLast,
        };
    }

    private TimeSpan SincePendingCheck() =>
        lastPendingCheck is { } last ? clock.GetElapsedTime(last) : Agenda.PendingInterval;

    private async Task RemoveRepeatsAsync(StoredFleet stored, CancellationToken stop)
    {
        await using Transaction transaction = await database.WriteAsync(stop);
        ChangeTable.RemoveRepeats(transaction, stored.Id, ChangeKind.LiveRisk);
        ChangeTable.RemoveRepeats(transaction, stored.Id, ChangeKind.ReleasedRisk);
        List<QueueLength> left = await ChangeTable.LengthsAsync(transaction, stored.Id);
        await transaction.CommitAsync();
        distinct = CountOf(left, ChangeKind.LiveRisk, ChangeKind.ReleasedRisk);
    }

    private async Task QueuePendingAsync(StoredFleet stored, CancellationToken stop)
    {
        Instant ripeSince = RipeSince(stored, clock.GetUtcNow());
        await database.CommitAsync(
            transaction =>
                ChangeTable.AddPending(
                    transaction,
                    stored.Id,
                    ChangeKind.LiveRisk,
                    [AlertName.SystemAtRisk],
                    ripeSince
                ),
            stop
        );
        lastPendingCheck = clock.GetTimestamp();
    }

    private async Task StartSweepAsync(StoredFleet stored, CancellationToken stop)
    {
        liveWentLast = false;
        await sweeper.StartAsync(await live.ForAlertsAsync(stored, stop), stop);
    }

    private async Task JudgeAsync(ChangeKind kind, CancellationToken stop)
    {
        liveWentLast = kind == ChangeKind.LiveRisk;
        if (await judge.PeekAsync([kind], stop) is not { } caseload)
        {
            return;
        }

        var assessments = new Assessments(await live.ForAlertsAsync(caseload.Stored, stop));
        long start = clock.GetTimestamp();
        Action assess = await assessments.PrepareAsync(
            database,
            caseload,
            clock.GetUtcNow(),
            () => clock.GetElapsedTime(start) >= Budget,
            stop
        );
        await Background.RunAsync(assess).WaitAsync(stop);
        if (await judge.CommitAsync(caseload, assessments, stop) is null)
        {
            await Task.Delay(GiveWay, stop);
        }
    }
}
