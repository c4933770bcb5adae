using System.Collections.Concurrent;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <summary>
/// The forecasts made for a caseload, outside any lock. It may be read while another thread adds to it.
/// </summary>
internal sealed class Assessments(FleetModel model, int mostThreads = 1)
{
    // Fewer are done before another thread has started.
    private const int CasesPerThread = 16;

    private readonly ConcurrentDictionary<long, (AlertedSystem System, Assessment Assessment)> made = [];

    public FleetModel Model => model;

    /// <summary>Reads what the forecasts need. What it returns assesses the cases, and needs no connection.</summary>
    /// <param name="timeIsUp">Is asked after each case. They are taken in order.</param>
    public async Task<Action> PrepareAsync(
        Database database,
        Caseload caseload,
        DateTimeOffset now,
        Func<bool> timeIsUp,
        CancellationToken cancellation
    )
    {
        var time = new AlertTime(now.UtcDateTime, caseload.Stored.AsOf(now));
        AlertedSystem[] systems = [.. caseload.Cases.Select(one => one.System)];
        Func<int, SystemHealth?> healthAt = _ => null;
        if (model.Advisor.DependsOn.HasFlag(RiskInputs.History))
        {
            (long, string)[] named = Array.ConvertAll(systems, system => (system.Id, system.Name));
            await using Transaction snapshot = await database.SnapshotAsync(cancellation);
            snapshot.PreferIndexes();
            healthAt = await HealthReader.PrepareAsync(snapshot, model, named, time.AsOf);
        }

        return () => Make(new(model.Fleet, time), systems, healthAt, timeIsUp);
    }

    /// <summary>Whether the fleet has left the model or its baselines behind, so that these are of no use.</summary>
    public bool AreStaleAt(StoredFleet now) =>
        now.FitAge().HasStaleBaselines || ModelAge.DriftBetween(model.Stored, now) == Drift.Material;

    /// <summary>Null unless the system was assessed as it is now.</summary>
    public Assessment? Of(AlertedSystem now, StoredFleet fleet)
    {
        if (!made.TryGetValue(now.Id, out (AlertedSystem System, Assessment Assessment) then))
        {
            return null;
        }

        if (then.System.Alerts != now.Alerts || !HaveSameFuture(then.System.State, now.State))
        {
            return null;
        }

        return then.Assessment with
        {
            Risk =
                then.Assessment.Risk is { } risk && now.State.IsExposed
                    ? model.Fitted.Qualify(risk)
                    : then.Assessment.Risk,
            IsProvisional = fleet.FitAge().HoldsAlerts,
        };
    }

    private void Make(
        SystemRules rules,
        AlertedSystem[] systems,
        Func<int, SystemHealth?> healthAt,
        Func<bool> timeIsUp
    )
    {
        int taken = -1;
        void Work(int thread)
        {
            while (Interlocked.Increment(ref taken) is var index && index < systems.Length)
            {
                AlertedSystem system = systems[index];
                made[system.Id] = (
                    system,
                    rules.Assess(model.Advisor, system.State, system.Alerts, healthAt(index), system.Planned)
                );
                if (timeIsUp())
                {
                    return;
                }
            }
        }

        if (Math.Min(mostThreads, systems.Length / CasesPerThread) is > 1 and var threads)
        {
            Parallel.For(0, threads, Work);
        }
        else
        {
            Work(thread: 0);
        }
    }

    // Any event has queued the system again, so this need only keep a message from quoting another state's risk.
    private bool HaveSameFuture(SystemState left, SystemState right) =>
        model.Advisor.DependsOn.HasFlag(RiskInputs.Ages)
            ? left.SameAs(right)
            : left.Phase == right.Phase && left.OutSet == right.OutSet && left.Bounded.SequenceEqual(right.Bounded);
}
