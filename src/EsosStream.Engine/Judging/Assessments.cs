using System.Collections.Concurrent;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <summary>
/// The forecasts made for a caseload, outside any lock. It may be read while another thread adds to it.
/// </summary>
internal sealed class Assessments(FleetModel model)
{
    private readonly ConcurrentDictionary<long, (AlertedSystem System, Assessment Assessment)> made = [];

    public FleetModel Model => model;

    /// <summary>Assesses the cases in order until the time is up, and at least one.</summary>
    public void Make(Caseload caseload, DateTimeOffset now, Func<bool> timeIsUp)
    {
        var rules = new SystemRules(model.Fleet, new(now.UtcDateTime, caseload.Stored.AsOf(now)));
        foreach (AlertedSystem system in caseload.Cases.Select(one => one.System))
        {
            made[system.Id] = (system, rules.Assess(model.Forecaster, system.State, system.Alerts));
            if (timeIsUp())
            {
                return;
            }
        }
    }

    /// <summary>Whether the fleet has left the model or its fit behind, so that no alert may change on these.</summary>
    public bool AreStaleAt(StoredFleet now) =>
        now.HasStaleFit() || ModelAge.DriftBetween(model.Stored, now) == Drift.Material;

    /// <summary>Null unless the system was assessed as it is now.</summary>
    public Assessment? Of(AlertedSystem now)
    {
        if (!made.TryGetValue(now.Id, out (AlertedSystem System, Assessment Assessment) then))
        {
            return null;
        }

        return then.System.Alerts == now.Alerts && HaveSameFuture(then.System.State, now.State)
            ? then.Assessment
            : null;
    }

    private bool HaveSameFuture(SystemState left, SystemState right) =>
        model.Fleet.Ageing ? left.SameAs(right) : left.Phase == right.Phase && left.OutSet == right.OutSet;
}
