using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <summary>Queues the systems that sent nothing, but whose alerts may be out of date.</summary>
internal sealed class Sweeper(Database database, TimeProvider clock)
{
    /// <summary>Bands of sets that no system has out are kept up to this many, since such sets come and go.</summary>
    private const int SpareBands = 64;

    private readonly WorkCost cost = new();
    private Sweep? last;

    public async Task StartAsync(FleetModel model, CancellationToken stop)
    {
        var sweep = new Sweep(model.Stored, model.Sharing.IsOn, clock.GetTimestamp(), End: null);
        if (!sweep.IsByState)
        {
            await database.CommitAsync(
                transaction => ChangeTable.AddRunning(transaction, model.Stored.Id, ChangeKind.Sweep, outSets: null),
                stop
            );
        }
        else if (!await QueueByStateAsync(model, stop))
        {
            // Its cost is that of looking. Judging a state that has moved is rare, and must not put off the next look.
            sweep = Ended(sweep);
        }

        last = sweep;
    }

    /// <summary>To be called when no system of a sweep waits. Null before the first.</summary>
    public PastSweep? Conclude(StoredFleet now)
    {
        if (last is null)
        {
            return null;
        }

        last = last.End is null ? Ended(last) : last;
        return new(ModelAge.DriftBetween(last.Basis, now), cost.Usual, clock.GetElapsedTime(last.End!.Value))
        {
            WasByState = last.IsByState,
        };
    }

    private static Dictionary<ComponentSet, int> BandsOf(FleetModel model) =>
        model.Sharing.Risks.ToDictionary(
            state => state.Key,
            state => SystemRules.Band(model.Fleet.Alerts, state.Value.Deciding)
        );

    private Sweep Ended(Sweep sweep)
    {
        cost.Add(clock.GetElapsedTime(sweep.Start));
        return sweep with { End = clock.GetTimestamp() };
    }

    /// <returns>Whether it queued systems that have risks of their own.</returns>
    private async Task<bool> QueueByStateAsync(FleetModel model, CancellationToken stop)
    {
        int fleetId = model.Stored.Id;
        (Dictionary<ComponentSet, int> swept, bool anyOwn) = await database.ReadAsync(
            async snapshot =>
                (await RiskBandTable.ReadSweptAsync(snapshot, fleetId), await OwnRiskTable.AnyAsync(snapshot, fleetId)),
            stop
        );
        await QueueMovedStatesAsync(model, swept, stop);
        if (!anyOwn || (last is not null && ModelAge.DriftBetween(last.Basis, model.Stored) == Drift.None))
        {
            return false;
        }

        await database.CommitAsync(transaction => OwnRiskTable.QueueAll(transaction, fleetId, ChangeKind.Sweep), stop);
        return true;
    }

    // One forecast for each distinct state. Its systems are read only if its risk has crossed a threshold.
    private async Task QueueMovedStatesAsync(
        FleetModel model,
        Dictionary<ComponentSet, int> swept,
        CancellationToken stop
    )
    {
        int fleetId = model.Stored.Id;
        Dictionary<ComponentSet, int> bands = await Background.RunAsync(() => BandsOf(model)).WaitAsync(stop);
        Dictionary<ComponentSet, int> moved = bands.Except(swept).ToDictionary();
        if (moved.Count == 0)
        {
            return;
        }

        if (swept.Count > (2 * bands.Count) + SpareBands)
        {
            await database.CommitAsync(transaction => RiskBandTable.RemoveUnused(transaction, fleetId), stop);
        }

        await database.CommitAsync(transaction => RiskBandTable.BeginSweep(transaction, fleetId, moved), stop);
        await database.CommitAsync(
            transaction =>
            {
                ChangeTable.AddRunning(transaction, fleetId, ChangeKind.Sweep, moved.Keys);
                RiskBandTable.FinishSweep(transaction, fleetId, moved);
            },
            stop
        );
    }

    /// <param name="End">Null while its systems wait.</param>
    private sealed record Sweep(StoredFleet Basis, bool IsByState, long Start, long? End);
}
