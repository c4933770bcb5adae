using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using EsosStream.Engine.Analysis;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Ingest;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Views;

/// <param name="Effects">Null before the first analysis, and under <c>effects: none</c>.</param>
/// <param name="Riskiest">Of the systems that run and are not down.</param>
public sealed record FleetFigures(
    FleetModel Model,
    EffectsReport? Effects,
    IReadOnlyList<(string Name, double Risk)> Riskiest
);

/// <summary>
/// The answers that span the fleets. They reflect every event, but take a fleet in which nothing has happened as it was
/// when its risks were last judged.
/// </summary>
public sealed class AllFleets
{
    private readonly FleetStore store;
    private readonly IReadOnlyDictionary<string, LiveModel> models;
    private readonly Ingestor ingestor;
    private readonly TimeProvider clock;

    // By fleet id, as they were last read.
    private readonly ConcurrentDictionary<int, (DateTime At, EffectsReport? Report)> effects = [];

    internal AllFleets(
        FleetStore store,
        IReadOnlyDictionary<string, LiveModel> models,
        Ingestor ingestor,
        TimeProvider clock
    ) => (this.store, this.models, this.ingestor, this.clock) = (store, models, ingestor, clock);

    /// <summary>The best so many repairs of each fleet.</summary>
    public async Task<List<PlanItem>> PlanAsync(int count, CancellationToken cancellation)
    {
        await FoldWaitingAsync(cancellation);
        List<PlanItem> items = [];
        foreach (StoredFleet stored in await store.Database.ReadAsync(store.ReadAllAsync, cancellation))
        {
            FleetModel model = await models[stored.Fleet.Name].ForSurveyAsync(stored, cancellation);
            items.AddRange(await new FleetAdvice(store.Database, model).PlanAsync(count, cancellation));
        }

        return items;
    }

    public async IAsyncEnumerable<FleetFigures> FiguresAsync(
        int riskiest,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        (StoredFleet[] fleets, Dictionary<int, DateTime> analysed) = await store.Database.ReadAsync(
            async snapshot => (await store.ReadAllAsync(snapshot), await AnalysisTable.TimesAsync(snapshot)),
            cancellation
        );
        foreach (StoredFleet stored in fleets)
        {
            FleetModel model = await models[stored.Fleet.Name].ForSurveyAsync(stored, cancellation);
            yield return new(
                model,
                analysed.TryGetValue(stored.Id, out DateTime at)
                    ? await EffectsAsync(stored.Id, at, cancellation)
                    : null,
                [.. await new SystemList(store.Database, model).RiskiestUpAsync(riskiest, cancellation)]
            );
        }
    }

    private async Task<EffectsReport?> EffectsAsync(int fleetId, DateTime analysedAt, CancellationToken cancellation)
    {
        if (!effects.TryGetValue(fleetId, out (DateTime At, EffectsReport? Report) known) || known.At != analysedAt)
        {
            Findings? findings = await store.Database.ReadAsync(
                snapshot => Findings.ReadAsync(snapshot, fleetId),
                cancellation
            );
            effects[fleetId] = known = (analysedAt, findings?.Analysis.Effects);
        }

        return known.Report;
    }

    // Whoever has just sent events must find them in the answer.
    private async Task FoldWaitingAsync(CancellationToken cancellation)
    {
        (List<DeferredAges> deferred, List<string> due) = await store.Database.ReadAsync(
            async snapshot =>
                (
                    await DeferredEventTable.AgesAsync(snapshot),
                    await PlannedEventTable.FleetsWithDueAsync(snapshot, store.Fleets, Instant.From(clock.GetUtcNow()))
                ),
            cancellation
        );
        foreach (
            Fleet fleet in store.Fleets.IntersectBy(deferred.Select(ages => ages.Fleet).Union(due), fleet => fleet.Name)
        )
        {
            await ingestor.FoldDeferredAsync(fleet, cancellation);
            await ingestor.FoldAnyDueAsync(fleet, cancellation);
        }
    }
}
