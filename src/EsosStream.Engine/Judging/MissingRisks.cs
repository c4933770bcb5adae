using System.Diagnostics;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Effects;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <summary><c>RedundancyLost</c> does not wait for its risk. This sends it once more when the risk is known.</summary>
internal sealed class MissingRisks(FleetStore store, IReadOnlyDictionary<string, LiveModel> models, TimeProvider clock)
{
    private const int AlertsAtOnce = 50;

    /// <summary>However many alerts fire, this takes no more than a share of the time.</summary>
    private const int RestPerWork = 10;

    /// <summary>An alert that ends or changes this soon needs no message in between.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly WorkCost cost = new();

    // Goes round, so that alerts whose risk stays unknown do not hide the others.
    private long after;

    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp();
        List<AlertWithoutRisk> found = await store.Database.ReadAsync(
            snapshot =>
                AlertsWithoutRisk.FindAsync(snapshot, clock.GetUtcNow().UtcDateTime - Patience, after, AlertsAtOnce),
            stop
        );
        after = found.Count == AlertsAtOnce ? found[^1].Number : 0;
        foreach (IGrouping<string?, AlertWithoutRisk> alerts in found.GroupBy(one => (string?)one.Message.Fleet))
        {
            if (models.GetValueOrDefault(alerts.Key ?? "") is { } live)
            {
                await SendAsync(live, [.. alerts], stop);
            }
        }

        return (after == 0 ? Patience / 2 : TimeSpan.Zero) + (RestPerWork * cost.Add(Stopwatch.GetElapsedTime(start)));
    }

    /// <summary>The message that would be sent if the alert began now; null if that would give no risk either.</summary>
    private static Alert? Afresh(FleetModel model, AlertTime time, AlertedSystem system, SystemHealth health)
    {
        var rules = new SystemRules(model.Fleet, time);
        SystemAlerts others = system.Alerts with { RedundancyLost = AlertState.Inactive };
        Assessment assessment = rules.Assess(model.Advisor, system.State, others, health, system.Planned);
        return assessment.Risk is { Probability: not null } risk
            ? rules
                .Judge(
                    system.Name,
                    system.State,
                    others,
                    assessment with
                    {
                        Risk = model.Fitted.Qualify(risk),
                    },
                    system.Planned
                )
                .FirstOrDefault(change => change.Name == AlertName.RedundancyLost)
                ?.Message
            : null;
    }

    private async Task SendAsync(LiveModel live, AlertWithoutRisk[] alerts, CancellationToken stop)
    {
        FleetModel model = await live.CurrentAsync(forecasts: true, stop);
        if (model.Fitted.Age.HoldsAlerts)
        {
            return;
        }

        var time = new AlertTime(clock.GetUtcNow().UtcDateTime, model.AsOf);
        (AlertedSystem System, SystemHealth Health)[] systems = await ReadAsync(model, alerts, stop);
        Dictionary<long, Alert?> fresh = [];
        await Background
            .RunAsync(() =>
                Array.ForEach(systems, one => fresh[one.System.Id] = Afresh(model, time, one.System, one.Health))
            )
            .WaitAsync(stop);

        await using Transaction transaction = await store.Database.WriteAsync(stop);
        transaction.Lock(LockKind.Alerts, live.Fleet.Name);
        StoredFleet stored = await store.ReadAsync(transaction, live.Fleet);
        foreach ((_, long systemId, Alert last) in alerts)
        {
            if (
                fresh.GetValueOrDefault(systemId) is { } known
                && known.Out.SequenceEqual(last.Out)
                && (await AlertTable.FindFiringAsync(transaction, stored.Id, last.System)).Find(one =>
                    one.Message.Id == last.Id
                )
                    is { } firing
            )
            {
                Alert figured = last with { Summary = known.Summary, Risk = known.Risk };
                var change = AlertChange.Marked(firing.State, figured, last.Rejected is not null, time.Now);
                AlertTable.Write(transaction, stored.Id, [new(systemId, change)]);
            }
        }

        await transaction.CommitAsync();
    }

    private async Task<(AlertedSystem, SystemHealth)[]> ReadAsync(
        FleetModel model,
        AlertWithoutRisk[] alerts,
        CancellationToken stop
    )
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(stop);
        AlertedSystem[] systems =
        [
            .. (
                await AlertTable.ReadSystemsAsync(snapshot, model.Stored, [.. alerts.Select(one => one.SystemId)])
            ).Values,
        ];
        (long, string)[] named = Array.ConvertAll(systems, system => (system.Id, system.Name));
        return [.. systems.Zip(await HealthReader.ReadAsync(snapshot, model, named, model.AsOf))];
    }
}
