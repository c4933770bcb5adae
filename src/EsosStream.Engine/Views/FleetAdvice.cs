using System.Runtime.InteropServices;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Views;

/// <summary>
/// The questions that lead to a decision, asked of one model of a fleet. Those about a system give null if there is
/// none.
/// </summary>
public sealed class FleetAdvice
{
    /// <summary>
    /// The plan looks closely at this many systems more than it needs, in case their order was misjudged.
    /// </summary>
    private const int SpareCandidates = 200;

    /// <summary>Beyond this many different sets out, a first look goes only by how many.</summary>
    private const int MostSets = 300;

    private readonly Database database;
    private readonly FleetModel model;

    internal FleetAdvice(Database database, FleetModel model) => (this.database, this.model) = (database, model);

    public FleetSchedule Schedule => new(database, model, this);

    internal Instant AsOf => model.AsOf;

    private Fleet Fleet => model.Fleet;

    public async Task<WhatIf?> WhatIfAsync(string system, Supposition supposed, CancellationToken cancellation)
    {
        if (await FindAsync([system], cancellation) is not [var (state, health)] || state.Phase == Phase.Unseen)
        {
            return null;
        }

        Dictionary<string, Job[]> planned = await database.ReadAsync(
            snapshot => JobTable.PlannedAsync(snapshot, model.Stored, [system]),
            cancellation
        );
        return model.Fitted.Qualify(
            WhatIf.Of(model.Advisor, health, state, model.AsOf, supposed, planned.GetValueOrDefault(system, []))
        );
    }

    /// <summary>The best so many repairs.</summary>
    public async Task<IEnumerable<PlanItem>> PlanAsync(int count, CancellationToken cancellation)
    {
        List<(string Name, ComponentSet Out, double? Risk)> impaired = await database.ReadAsync(
            snapshot => SystemRanking.ImpairedAsync(snapshot, model.Stored.Id),
            cancellation
        );
        int wanted = (int)Math.Min(int.MaxValue, (long)count + SpareCandidates);
        IEnumerable<string> candidates =
            impaired.Count <= wanted
                ? impaired.Select(one => one.Name)
                : await Background.RunAsync(() => Likeliest(impaired, wanted));
        if (model.Profiler.Conditions is not null)
        {
            candidates = candidates.Union(
                await database.ReadAsync(
                    snapshot => SystemRanking.RiskiestWholeAsync(snapshot, model.Stored.Id, wanted),
                    cancellation
                )
            );
        }

        List<(SystemState State, SystemHealth Health)> systems = await FindAsync([.. candidates], cancellation);
        return await Background.RunAsync(() =>
            RepairPlan
                .ForCrews(
                    Fleet,
                    [
                        .. systems
                            .TakeWhile(_ => !cancellation.IsCancellationRequested)
                            .SelectMany(one =>
                                RepairPlan.Of(model.Advisor, one.Health.System, one.State, model.AsOf, one.Health)
                            ),
                    ],
                    impaired.Sum(one => one.Out.Count)
                )
                .Take(count)
                .ToArray()
        );
    }

    /// <param name="period">In time units; null for the usual one.</param>
    public async Task<Outlook> OutlookAsync(double? period, CancellationToken cancellation)
    {
        List<string> running = await database.ReadAsync(
            snapshot => SystemRanking.RunningAsync(snapshot, model.Stored.Id),
            cancellation
        );
        if (model.Fitted.WhyNoOutlook is { } reason)
        {
            return Outlook.Of(model.Advisor, [], running.Count, model.AsOf, period, cancellation) with
            {
                Reason = reason,
            };
        }

        List<(SystemState, SystemHealth)> sample = await FindAsync([.. Outlook.SampleOf(running)], cancellation);
        return await Background.RunAsync(() =>
            Outlook.Of(model.Advisor, sample, running.Count, model.AsOf, period, cancellation)
        );
    }

    public async Task<IReadOnlyList<PastRisk>?> PastRisksAsync(string system, CancellationToken cancellation)
    {
        List<Event> events;
        Func<string, SystemSignals> signalsOf;
        await using (Transaction snapshot = await database.SnapshotAsync(cancellation))
        {
            if (await SystemTable.FindAsync(snapshot, model.Stored.Id, [system]) is not [{ } row])
            {
                return null;
            }

            events = SystemScan.WithEvents(snapshot, model.Stored, [(system, row)]).Single().History.Events;
            Instant from = events.Count > PastRisk.MostEvents ? events[^PastRisk.MostEvents].Time : Instant.Epoch;
            signalsOf = await HealthReader.SignalsAsync(snapshot, model, [system], from, model.AsOf);
        }

        return await Background.RunAsync(() =>
            PastRisk.AllOf(
                model.Forecaster,
                model.Profiler,
                new(system, events) { Signals = signalsOf(system) },
                model.AsOf
            )
        );
    }

    /// <summary>
    /// By what a typical system would gain, in proportion to each one's own risk when it was last judged.
    /// </summary>
    private string[] Likeliest(List<(string Name, ComponentSet Out, double? Risk)> impaired, int count)
    {
        bool swamped = RepairPlan.IsSwamped(Fleet, impaired.Sum(one => one.Out.Count));
        bool bySet = impaired.DistinctBy(one => one.Out).Count() <= MostSets;
        Dictionary<(Design, ulong), PlanItem> typical = [];
        double Benefit((string Name, ComponentSet Out, double? Risk) system)
        {
            Design design = Fleet.DesignsOf(system.Name).At(model.AsOf);
            if (!system.Out.Without(design.Fitted).IsEmpty)
            {
                // Its design has changed within the last moment.
                return 0;
            }

            PlanItem best = CollectionsMarshal.GetValueRefOrAddDefault(
                typical,
                (design, bySet ? system.Out.Mask : (ulong)system.Out.Count),
                out _
            ) ??= RepairPlan
                .BestFirst(RepairPlan.Of(model.Advisor, "", new(design, system.Out, [], Fleet.Horizon), system.Out))
                .First();
            double own = best.Before is > 0 and < 1 ? system.Risk / best.Before ?? 1 : 1;
            return (best.Benefit ?? (best.Before == 1 ? double.MaxValue : 0)) * own * Fleet.ConsequenceOf(system.Name);
        }

        return
        [
            .. impaired
                .OrderByDescending(one => swamped && one.Out.Count == 1)
                .ThenByDescending(Benefit)
                .ThenBy(one => one.Name, StringComparer.Ordinal)
                .Take(count)
                .Select(one => one.Name),
        ];
    }

    internal async Task<MemberState[]> MembersAsync(string[] names, CancellationToken cancellation)
    {
        ILookup<string, BookedJob> jobs = (await Schedule.ReadAsync(names, cancellation))
            .OrderBy(one => one.Job.From)
            .ToLookup(one => one.System);
        return
        [
            .. (await FindAsync(names, cancellation)).Zip(names, (one, name) =>
                new MemberState(model.Fitted, one.State, one.Health, [.. jobs[name]])
            ),
        ];
    }

    /// <summary>One that has no row is as it is before its first event.</summary>
    internal async Task<List<(SystemState State, SystemHealth Health)>> FindAsync(
        string[] names,
        CancellationToken cancellation
    )
    {
        StoredSystem?[] rows;
        IEnumerable<SystemHealth> healths;
        await using (Transaction snapshot = await database.SnapshotAsync(cancellation))
        {
            rows = await SystemTable.FindAsync(snapshot, model.Stored.Id, names);
            healths = await HealthReader.ReadAsync(
                snapshot,
                model,
                [.. rows.Zip(names, (row, name) => (row?.Id ?? 0, name))],
                model.AsOf
            );
        }

        return
        [
            .. rows.Zip(healths, (row, health) =>
                (row?.Unpack(Fleet.DesignsOf(health.System)).State ?? health.State, health)
            ),
        ];
    }
}
