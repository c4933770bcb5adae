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

    private Sweep? last;

    public async Task StartAsync(FleetModel model, CancellationToken stop)
    {
        long start = clock.GetTimestamp();
        if (model.GoesByState)
        {
            await QueueMovedStatesAsync(model, stop);

            // Its cost is that of looking. Judging what it found is rare, and must not put off the next look.
            last = new(model.Stored, start, End: clock.GetTimestamp());
        }
        else
        {
            await database.CommitAsync(
                transaction => ChangeTable.AddRunning(transaction, model.Stored.Id, ChangeKind.Sweep, outSets: null),
                stop
            );
            last = new(model.Stored, start, End: null);
        }
    }

    /// <summary>To be called when no system of a sweep waits. Null before the first.</summary>
    public PastSweep? Conclude(StoredFleet now)
    {
        if (last is null)
        {
            return null;
        }

        long end = last.End ?? clock.GetTimestamp();
        last = last with { End = end };
        return new(
            ModelAge.DriftBetween(last.Basis, now),
            clock.GetElapsedTime(last.Start, end),
            clock.GetElapsedTime(end)
        );
    }

    private static Dictionary<ComponentSet, int> BandsOf(FleetModel model) =>
        model.RunningStates.ToDictionary(
            state => state.OutSet,
            state => SystemRules.Band(model.Fleet.Alerts, model.Forecaster.Probability(state, model.AsOf))
        );

    // One forecast for each distinct state. Its systems are read only if its risk has crossed a threshold.
    private async Task QueueMovedStatesAsync(FleetModel model, CancellationToken stop)
    {
        int fleetId = model.Stored.Id;
        Dictionary<ComponentSet, int> bands = await Background.RunAsync(() => BandsOf(model)).WaitAsync(stop);
        Dictionary<ComponentSet, int> swept = await database.ReadAsync(
            snapshot => RiskBandTable.ReadSweptAsync(snapshot, fleetId),
            stop
        );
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
    private sealed record Sweep(StoredFleet Basis, long Start, long? End);
}
