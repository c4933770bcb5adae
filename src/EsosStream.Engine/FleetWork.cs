using EsosStream.Engine.Analysis;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Fleets;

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
    /// <summary>A routine that nothing wakes still looks this often, for what other workers have left.</summary>
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(1);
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
    private readonly Routine analysis;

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

    public void Dispose() => Live.Dispose();

    private async Task<TimeSpan> JudgeStatesAsync(CancellationToken stop)
    {
        Judgement? judgement = await gates.State.RunAsync(stateLane.StepAsync, stop);
        if (judgement?.Requeued > 0)
        {
            risks.Wake();
        }

        return judgement is { More: true } ? TimeSpan.Zero : Idle;
    }

    private async Task<TimeSpan> JudgeRisksAsync(CancellationToken stop)
    {
        RiskStep step = await gates.Risk.RunAsync(riskLane.StepAsync, stop);
        if (step == RiskStep.WaitForFit)
        {
            analysis.Wake();
        }

        return step switch
        {
            RiskStep.Rest => Idle,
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

        return step == HoldStep.NothingHeld ? Idle : Soon;
    }

    private async Task<TimeSpan> AnalyseAsync(CancellationToken stop)
    {
        AnalysisStep step = await analyst.NextAsync(stop);
        if (step == AnalysisStep.Fit)
        {
            bool fitted = await gates.Fit.RunAsync(analyst.FitAsync, stop);
            if (fitted)
            {
                risks.Wake();
            }

            return fitted ? TimeSpan.Zero : Idle;
        }

        // Queueing behind another fleet's analysis would keep this fleet's next fit waiting.
        if (step == AnalysisStep.Analyse && gates.Analysis.IsFull)
        {
            return Soon;
        }

        if (step == AnalysisStep.Analyse)
        {
            await gates.Analysis.RunAsync(analyst.AnalyseAsync, stop);
            risks.Wake();
        }

        await gates.Fit.RunAsync(token => PastEstimates.NoteAsync(store, Live, token), stop);
        return Idle;
    }
}
