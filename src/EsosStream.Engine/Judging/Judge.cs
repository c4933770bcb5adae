using System.Diagnostics;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Sites;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <param name="Judged">How many systems were looked at.</param>
/// <param name="Requeued">How many of them still wait for their risk.</param>
/// <param name="More">Whether the queue may have held more than were taken.</param>
internal sealed record Judgement(int Judged, int Requeued, bool More, IReadOnlyList<Alert> Alerts);

/// <summary>
/// The two ends of judging a fleet's systems, which both lanes share. Forecasts are made between them. Only the second
/// takes the fleet's alert lock, and it computes next to nothing.
/// </summary>
internal sealed class Judge(FleetStore store, Fleet fleet, TimeProvider clock)
{
    /// <summary>Raised after a commit, with the messages that are now on their way.</summary>
    public event Action<IReadOnlyList<Alert>>? Announced;

    /// <summary>Raised after a commit, with the sites whose members have changed.</summary>
    public event Action<IReadOnlyList<Site>>? SitesChanged;

    /// <summary>Null if no row of these kinds waits.</summary>
    /// <param name="kinds">In the order in which they are wanted.</param>
    public async Task<Caseload?> PeekAsync(ChangeKind[] kinds, CancellationToken cancellation)
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        snapshot.PreferIndexes();
        StoredFleet stored = await store.ReadAsync(snapshot, fleet);
        List<Change> changes = await ChangeTable.PeekAsync(snapshot, stored.Id, kinds);
        if (changes.Count == 0)
        {
            return null;
        }

        HashSet<long> ids = [.. changes.SelectMany(change => change.Systems, (_, system) => system.Id)];
        if (kinds is [ChangeKind.Sweep])
        {
            // Their states may be long over. They are judged when they are released.
            ids.ExceptWith(await HeldChanges.AmongAsync(snapshot, stored.Id, [.. ids]));
        }

        return new(stored, changes, await AlertTable.ReadSystemsAsync(snapshot, stored, [.. ids]));
    }

    /// <summary>
    /// Judges each system's state, and its risk if it has an assessment that still holds. The others go to the risk
    /// lane.
    /// </summary>
    /// <returns>Null if another worker has judged any of the rows meanwhile.</returns>
    public async Task<Judgement?> CommitAsync(
        Caseload caseload,
        Assessments? assessments,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        transaction.PreferIndexes();
        transaction.Lock(LockKind.Alerts, fleet.Name);
        if (!await ChangeTable.TryRemoveAsync(transaction, caseload.Changes))
        {
            return null;
        }

        // The fleet's row comes second, so that it counts every event behind these states.
        Dictionary<long, AlertedSystem> systems = await AlertTable.ReadSystemsAsync(
            transaction,
            caseload.Stored,
            [.. caseload.Cases.Select(one => one.System.Id)]
        );
        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        Assessments? usable = assessments?.AreStaleAt(stored) == false ? assessments : null;
        List<Assessed> cases =
        [
            .. caseload.Cases.Select(one => Assessed.Of(one with { System = systems[one.System.Id] }, usable, stored)),
        ];

        List<AlertWrite> writes = await RejectionMarks.AddToAsync(
            transaction,
            await WithFlappingAsync(transaction, Decide(stored, cases))
        );
        AlertTable.Write(transaction, stored.Id, writes);
        int requeued = Requeue(transaction, stored, cases);
        NoteRisks(transaction, stored, usable?.Model.Sharing, cases);

        // In this transaction, so that a site's alert is neither lost nor later than its member's.
        Site[] sites =
        [
            .. caseload
                .Cases.Where(one => one.Change.Kind is ChangeKind.Down or ChangeKind.Live or ChangeKind.Released)
                .SelectMany(one => SitesOf(one.System.Name))
                .DistinctBy(site => site.Name),
        ];
        writes.AddRange(
            await SiteJudge.JudgeAsync(store, transaction, sites, _ => null, clock.GetUtcNow().UtcDateTime)
        );
        if (writes.Count == 0)
        {
            // Its systems would be back in the queue, and be judged again.
            transaction.AllowLoss();
        }

        await transaction.CommitAsync();
        if (sites.Length > 0)
        {
            SitesChanged?.Invoke(sites);
        }

        return new(cases.Count, requeued, ChangeTable.MayHaveMore(caseload.Changes), Announce(writes));
    }

    /// <summary>
    /// Changes the alerts about the whole fleet, in a transaction that may hold other work too, and commits it.
    /// </summary>
    public async Task CommitFleetAsync(
        Transaction transaction,
        Func<FleetRules, StoredFleet, IEnumerable<AlertChange>> decide
    )
    {
        transaction.Lock(LockKind.Alerts, fleet.Name);
        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        var rules = new FleetRules(
            fleet,
            await AlertTable.ReadFleetAsync(transaction, stored.Id),
            clock.GetUtcNow().UtcDateTime
        );
        List<AlertWrite> writes =
        [
            .. decide(rules, stored).Select(change => new AlertWrite(AlertTable.WholeFleet, change)),
        ];
        AlertTable.Write(transaction, stored.Id, writes);
        await transaction.CommitAsync();
        Announce(writes);
    }

    private static ChangeKind RiskKindAfter(ChangeKind kind) =>
        kind switch
        {
            ChangeKind.Live or ChangeKind.Down => ChangeKind.LiveRisk,
            ChangeKind.Released => ChangeKind.ReleasedRisk,
            _ => kind,
        };

    private static AlertWrite Traced(Case about, AlertChange change)
    {
        bool traced = change.Message is not null && about.Trace is not null;
        using Activity? activity = traced
            ? Tracing.Source.StartActivity("judge", ActivityKind.Internal, about.Trace)
            : null;
        activity?.SetTag("esos.alert", change.Name.ToString());
        return new(about.System.Id, change, activity?.Id ?? about.Trace);
    }

    private async Task<List<AlertWrite>> WithFlappingAsync(Transaction transaction, List<AlertWrite> writes)
    {
        long[] systems = [.. writes.Where(write => Flapping.MayBegin(write.Change)).Select(write => write.SystemId)];
        if (systems.Length == 0 || fleet.Alerts.Flapping == TimeSpan.Zero)
        {
            return writes;
        }

        HashSet<(long, AlertName)> repeated =
        [
            .. await AlertTable.RepeatedAsync(
                transaction,
                systems,
                clock.GetUtcNow() - fleet.Alerts.Flapping,
                Flapping.EarlierStarts
            ),
        ];
        return writes.ConvertAll(write =>
            Flapping.MayBegin(write.Change) && repeated.Contains((write.SystemId, write.Change.Name))
                ? write with
                {
                    Change = Flapping.Begin(write.Change),
                }
                : write
        );
    }

    private List<AlertWrite> Decide(StoredFleet stored, List<Assessed> cases)
    {
        DateTimeOffset now = clock.GetUtcNow();
        var rules = new SystemRules(fleet, new(now.UtcDateTime, stored.AsOf(now)));
        List<AlertWrite> writes = [];
        foreach ((Case one, Assessment? assessment) in cases)
        {
            IEnumerable<AlertChange> changes = rules.Judge(
                one.System.Name,
                one.System.State,
                one.System.Alerts,
                assessment,
                one.System.Planned
            );
            writes.AddRange(changes.Select(change => Traced(one, WithSites(change))));
        }

        return writes;
    }

    private IEnumerable<Site> SitesOf(string system) => store.Catalog.SitesOf[new(fleet.Name, system)];

    private AlertChange WithSites(AlertChange change) =>
        change.Message is { System: { } system } message && SitesOf(system).Any()
            ? change with
            {
                Message = message with { Sites = [.. SitesOf(system).Select(site => site.Name)] },
            }
            : change;

    private static int Requeue(Transaction transaction, StoredFleet stored, List<Assessed> cases)
    {
        Case[] waiting = [.. cases.Where(one => one.WaitsForRisk).Select(one => one.Case)];
        foreach (IGrouping<ChangeKind, Case> alike in waiting.GroupBy(one => RiskKindAfter(one.Change.Kind)))
        {
            IEnumerable<QueuedSystem> systems = alike.Select(one => new QueuedSystem(one.System.Id, one.Trace));
            ChangeTable.Add(transaction, stored.Id, alike.Key, systems, since: alike.Min(one => one.Change.Since));
        }

        return waiting.Length;
    }

    /// <summary>Leaves what sweeps and rankings go by: each system's own risk, or the band of the one it shares.</summary>
    /// <param name="sharing">Null if no system has been forecast.</param>
    private void NoteRisks(Transaction transaction, StoredFleet stored, RiskSharing? sharing, List<Assessed> cases)
    {
        Dictionary<long, double?> own = [];
        List<long> others = [];
        Dictionary<ComponentSet, int> bands = [];
        foreach (((AlertedSystem system, _, _), Assessment? assessment) in cases.Where(one => !one.WaitsForRisk))
        {
            SystemState state = system.State;
            if (state.IsExposed ? !sharing!.Covers(state) : RiskSharing.AwaitsEnd(state))
            {
                own[system.Id] = assessment?.Probability;
                continue;
            }

            others.Add(system.Id);
            if (state.IsExposed && !bands.ContainsKey(state.OutSet))
            {
                bands[state.OutSet] = SystemRules.Band(fleet.Alerts, assessment!.Deciding);
            }
        }

        if (own.Count > 0)
        {
            OwnRiskTable.Write(transaction, stored.Id, own);
        }

        if (others.Count > 0)
        {
            OwnRiskTable.Remove(transaction, stored.Id, [.. others]);
        }

        RiskBandTable.RemoveOthers(transaction, stored.Id, bands);
    }

    private Alert[] Announce(List<AlertWrite> writes)
    {
        Alert[] messages = [.. writes.Select(write => write.Change.Message).OfType<Alert>()];
        if (messages.Length > 0)
        {
            Announced?.Invoke(messages);
        }

        return messages;
    }

    private readonly record struct Assessed(Case Case, Assessment? Assessment)
    {
        public bool WaitsForRisk => Case.System.State.IsExposed && Assessment is not { IsProvisional: false };

        public static Assessed Of(Case one, Assessments? assessments, StoredFleet fleet) =>
            new(one, assessments?.Of(one.System, fleet));
    }
}
