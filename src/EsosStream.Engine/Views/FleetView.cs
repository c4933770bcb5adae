using EsosStream.Engine.Analysis;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Ingest;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Periods;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Signals;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Views;

/// <summary>What can be asked about one fleet.</summary>
public sealed class FleetView
{
    private readonly FleetStore store;
    private readonly LiveModel live;
    private readonly Ingestor ingestor;

    internal FleetView(FleetStore store, LiveModel live, Ingestor ingestor)
    {
        this.store = store;
        this.live = live;
        this.ingestor = ingestor;
    }

    public Fleet Fleet => live.Fleet;

    /// <summary>The statistics as they stand, for a caller that asks again and again.</summary>
    public Task<FleetModel> ModelAsync(CancellationToken cancellation) =>
        live.CurrentAsync(forecasts: false, cancellation);

    /// <param name="withHistories">Whether to read all of the fleet's events for its failure histories.</param>
    public async Task<FleetReport> EstimatesAsync(bool withHistories, CancellationToken cancellation)
    {
        FleetModel model = await CompleteModelAsync(forecasts: false, cancellation);
        Findings? findings = await store.Database.ReadAsync(
            snapshot => Findings.ReadAsync(snapshot, model.Stored.Id),
            cancellation
        );
        FleetReport report = model.ToReport(findings?.Analysis) with
        {
            DataQuality = findings?.DataQuality,
            AnalysedAsOf = findings?.AsOf,
        };
        report = (await LapsesAsync(model, cancellation)).Apply(report, model.SystemCount);
        if (!withHistories)
        {
            return report;
        }

        return report with
        {
            Histories = await FleetEvents.UseAsync(
                store,
                Fleet,
                model.AsOf.ToUtc(),
                (history, stored) => Histories.Of(history, Fleet.BaselinesAt(stored.Fit)),
                cancellation
            ),
        };
    }

    /// <summary>It reads all of the fleet's events.</summary>
    public async Task<FleetPeriod> PeriodAsync(
        ReportPeriod period,
        IReadOnlyList<Site> sites,
        CancellationToken cancellation
    )
    {
        FleetModel model = await CompleteModelAsync(forecasts: false, cancellation);
        return await FleetEvents.UseAsync(
            store,
            Fleet,
            model.AsOf.ToUtc(),
            (history, _) => new FleetPeriod(history, period, sites),
            cancellation
        );
    }

    /// <summary>From the stored analysis alone. Null before the first, and under <c>effects: none</c>.</summary>
    public async Task<EffectsReport?> EffectsAsync(CancellationToken cancellation)
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        StoredFleet stored = await store.ReadAsync(snapshot, Fleet);
        return (await Findings.ReadAsync(snapshot, stored.Id))?.Analysis.Effects;
    }

    /// <summary>Newest first.</summary>
    public async Task<Page<PastEstimates>> PastEstimatesAsync(long? before, int limit, CancellationToken cancellation)
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        StoredFleet stored = await store.ReadAsync(snapshot, Fleet);
        return await PastEstimates.ListAsync(snapshot, stored.Id, before, limit);
    }

    /// <inheritdoc cref="SystemList.ReadAsync"/>
    public async Task<Page<SystemReport>> SystemsAsync(
        string search,
        Condition? condition,
        long skip,
        int limit,
        CancellationToken cancellation,
        string[]? among = null
    )
    {
        FleetModel model = await CompleteModelAsync(forecasts: true, cancellation);
        Lapses lapses = await LapsesAsync(model, cancellation);
        return await new SystemList(store.Database, model).ReadAsync(
            search,
            condition,
            lapses,
            skip,
            limit,
            among,
            cancellation
        );
    }

    /// <inheritdoc cref="SystemDetail.ReadAsync"/>
    public async Task<SystemDetail?> SystemAsync(
        string name,
        long? before,
        int limit,
        CancellationToken cancellation
    ) =>
        await SystemDetail.ReadAsync(
            store,
            await CompleteModelAsync(forecasts: true, cancellation),
            name,
            before,
            limit,
            cancellation
        );

    /// <summary>Null if there is no such system, and nothing has come from it in that time.</summary>
    /// <param name="period">In time units.</param>
    /// <param name="to">By default the fleet's as-of time.</param>
    public async Task<SignalChart?> SignalsAsync(
        string system,
        double period,
        Instant? to,
        int points,
        CancellationToken cancellation
    )
    {
        FleetModel model = await ModelAsync(cancellation);
        Instant end = to ?? model.AsOf;
        Instant start = Instant.Max(
            Instant.From(DateTimeOffset.MinValue),
            end - Duration.Max(new(1), Fleet.DurationOf(period))
        );
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        SystemSignals? signals = (
            await SignalTable.ReadAsync(snapshot, model.Stored, [system], start, end)
        ).GetValueOrDefault(system);
        bool isKnown =
            signals is not null || await SystemTable.FindAsync(snapshot, model.Stored.Id, [system]) is [not null];
        return isKnown ? SignalChart.Of(Fleet, system, signals ?? SystemSignals.None, start, end, points) : null;
    }

    public async Task<FleetAdvice> AdviceAsync(CancellationToken cancellation) =>
        new(store.Database, await CompleteModelAsync(forecasts: true, cancellation));

    private Task<Lapses> LapsesAsync(FleetModel model, CancellationToken cancellation) =>
        store.Database.ReadAsync(snapshot => store.LapsesAsync(snapshot, model.Stored, model.AsOf), cancellation);

    // Whoever has just sent events must find them in the answer.
    private async Task<FleetModel> CompleteModelAsync(bool forecasts, CancellationToken cancellation)
    {
        await ingestor.FoldDeferredAsync(Fleet, cancellation);
        if (Fleet.Clock == FleetClock.Event)
        {
            await ingestor.FoldAnyDueAsync(Fleet, cancellation);
        }

        return await live.CurrentAsync(forecasts, cancellation);
    }
}
