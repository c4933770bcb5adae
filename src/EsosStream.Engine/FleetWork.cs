using EsosStream.Engine.Analysis;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;

namespace EsosStream.Engine;

/// <summary>
/// However many fleets there are, their work leaves connections and a core for ingest and the state lanes.
/// </summary>
internal sealed class Gates : IDisposable
{
    public Gate State { get; } = new(6);

    public Gate Risk { get; } = new(Math.Clamp(Environment.ProcessorCount / 2, 2, 4));

    public Gate Fit { get; } = new(2);

    public Gate Analysis { get; } = new(1);

    public void Dispose() => Array.ForEach([State, Risk, Fit, Analysis], gate => gate.Dispose());
}

/// <summary>The routines of one fleet: how long each rests, and what wakes it.</summary>
internal sealed class FleetWork : IDisposable
{
    /// <summary>For a routine that has work left, which must wait.</summary>
    private static readonly TimeSpan Later = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Soon = TimeSpan.FromMilliseconds(250);

    private readonly FleetStore store;
    private readonly Gates gates;
    private readonly StateLane stateLane;
    private readonly RiskLane riskLane;
    private readonly HoldKeeper holdKeeper;
    private readonly SilenceWatch silenceWatch;
    private readonly Analyst analyst;
    private readonly Routine states;
    private readonly Routine risks;
    private readonly Routine holds;
    private readonly Routine silence;
    private readonly Routine fits;
    private readonly Routine analysis;
    private FleetRow? lastSeen;

    /// <param name="hasBacklog">Whether Kafka holds many unread messages.</param>
    public FleetWork(
        FleetStore store,
        Fleet fleet,
        Gates gates,
        Func<CancellationToken, Task<bool>> hasBacklog,
        HealthIssues health,
        TimeProvider clock
    )
    {
        this.store = store;
        this.gates = gates;
        Live = new(store, fleet, clock);
        Judge = new(store, fleet, clock);
        var backfills = new BackfillWatch(store, fleet, hasBacklog, clock);
        stateLane = new(store.Database, Judge, Live, clock);
        riskLane = new(store.Database, Judge, Live, backfills, clock);
        holdKeeper = new(store.Database, Live, backfills);
        silenceWatch = new(store.Database, fleet, Judge, clock);
        analyst = new(store, fleet, Judge, backfills, clock);
        states = new($"Judging {fleet.Name}", health, blocks: true);
        risks = new($"Judging the risks of {fleet.Name}", health, blocks: true);
        holds = new($"Releasing held systems of {fleet.Name}", health, blocks: true);
        silence = new($"Watching {fleet.Name} for silence", health, blocks: true);
        fits = new($"Fitting {fleet.Name}", health);
        analysis = new($"Analysing {fleet.Name}", health);
    }

    public LiveModel Live { get; }

    public Judge Judge { get; }

    public IEnumerable<Task> Start(CancellationToken stop) =>
        [
            states.RepeatAsync(JudgeStatesAsync, stop),
            risks.RepeatAsync(JudgeRisksAsync, stop),
            holds.RepeatAsync(KeepHoldsAsync, stop),
            silence.RepeatAsync(silenceWatch.StepAsync, stop),
            fits.RepeatAsync(FitAsync, stop),
            analysis.RepeatAsync(AnalyseAsync, stop),
        ];

    public void Notice(FleetOutcome outcome)
    {
        if (outcome.Queued)
        {
            states.Wake();
        }

        if (outcome.Signalled)
        {
            risks.Wake();
        }
    }

    /// <summary>Wakes those routines for which the <see cref="Lookout"/> has found work.</summary>
    /// <param name="hasRipe">Whether a risk alert has waited as long as it must.</param>
    public void Notice(StoredFleet stored, IEnumerable<ChangeKind> queued, bool hasRipe)
    {
        FleetRow row = stored.Row;
        bool hasMoved = lastSeen is null || StatisticsOf(lastSeen) != StatisticsOf(row);
        bool wasHeard = lastSeen?.LastReceived != row.LastReceived;
        lastSeen = row;
        foreach (ChangeKind kind in queued)
        {
            RoutineFor(kind).Wake();
        }

        if (stored.FitAge().IsDue)
        {
            fits.Wake();
        }

        if (hasMoved)
        {
            analysis.Wake();
        }

        if (hasMoved || hasRipe)
        {
            risks.Wake();
        }

        if (stored.Fleet.Alerts.Silence is not null && (silenceWatch.IsDue(stored) || wasHeard))
        {
            silence.Wake();
        }
    }

    public void WakeRisks() => risks.Wake();

    public void WakeAll() => Array.ForEach([states, risks, holds, silence, analysis], routine => routine.Wake());

    public void Dispose() => Live.Dispose();

    private static (long, long, long, long, long) StatisticsOf(FleetRow row) =>
        (row.Generation, row.Revision, row.EffectsVersion, row.Events, row.Failures);

    private Routine RoutineFor(ChangeKind kind) =>
        Unjudged.LaneOf(kind) switch
        {
            Lane.State => states,
            Lane.Held => holds,
            _ => risks,
        };

    private async Task<TimeSpan> JudgeStatesAsync(CancellationToken stop)
    {
        Judgement? judgement = await gates.State.RunAsync(stateLane.StepAsync, stop);
        if (judgement?.Requeued > 0)
        {
            risks.Wake();
        }

        return judgement is { More: true } ? TimeSpan.Zero : Routine.UntilWoken;
    }

    private async Task<TimeSpan> JudgeRisksAsync(CancellationToken stop)
    {
        RiskStep step = await gates.Risk.RunAsync(riskLane.StepAsync, stop);
        if (step == RiskStep.WaitForFit)
        {
            fits.Wake();

            // Not a rest, which every event would cut short.
            await Task.Delay(Soon / 2, stop);
        }

        return step switch
        {
            RiskStep.Rest => riskLane.OwesSweep ? Later : Routine.UntilWoken,
            RiskStep.WaitForFit or RiskStep.WaitForBackfill => 2 * Soon,
            _ => TimeSpan.Zero,
        };
    }

    private async Task<TimeSpan> KeepHoldsAsync(CancellationToken stop)
    {
        HoldStep step = await holdKeeper.StepAsync(stop);
        if (step is HoldStep.ReleaseSettled or HoldStep.ReleaseOverdue)
        {
            states.Wake();
            risks.Wake();
        }

        return step == HoldStep.NothingHeld ? Routine.UntilWoken : Soon;
    }

    private async Task<TimeSpan> FitAsync(CancellationToken stop)
    {
        if (await analyst.NextAsync(stop) == AnalysisStep.Fit && await gates.Fit.RunAsync(analyst.FitAsync, stop))
        {
            risks.Wake();
            analysis.Wake();
        }

        return Routine.UntilWoken;
    }

    private async Task<TimeSpan> AnalyseAsync(CancellationToken stop)
    {
        AnalysisStep step = await analyst.NextAsync(stop);

        // Much can happen while other fleets are analysed.
        async Task<bool> IfStillDueAsync(CancellationToken token) =>
            await analyst.NextAsync(token) == AnalysisStep.Analyse && await analyst.AnalyseAsync(token);
        if (step == AnalysisStep.Analyse && await gates.Analysis.RunAsync(IfStillDueAsync, stop))
        {
            risks.Wake();
        }

        bool isNoted = await gates.Fit.RunAsync(token => PastEstimates.NoteAsync(store, Live, token), stop);
        return step == AnalysisStep.UpToDate && isNoted ? Routine.UntilWoken : Later;
    }
}
