using EsosStream.Messaging;
using EsosStream.Messaging.Delivery;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Alerts;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Ingest;
using EsosStream.Storage.Queries;
using EsosStream.Storage.Upkeep;
using EsosStream.Telemetry;

namespace EsosStream.Service;

/// <summary>Everything after the commit of an event: judging, the background analysis, and delivery.</summary>
internal sealed class AlertWorker(
    FleetStore store,
    LiveModels models,
    Ingestor ingestor,
    IEnumerable<Sender> senders,
    WorkerMetrics metrics,
    Troubles troubles,
    TimeProvider clock,
    Lifecycle lifecycle,
    BrokerWatch? brokers = null
) : Worker(lifecycle)
{
    /// <summary>A lag below this is ordinary traffic.</summary>
    private const int Backlog = 1000;

    // However many fleets there are, their judges leave connections for ingest, and their analysts leave it a core.
    private readonly SemaphoreSlim judging = new(4);
    private readonly SemaphoreSlim analysing = new(1);

    public override void Dispose()
    {
        judging.Dispose();
        analysing.Dispose();
        base.Dispose();
    }

    protected override IEnumerable<Task> Run(CancellationToken stop)
    {
        Dictionary<string, Routine> judges = store.Fleets.ToDictionary(
            fleet => fleet.Name,
            fleet => new Routine($"Judging {fleet.Name}", troubles, blocks: true)
        );
        ingestor.Committed += result =>
        {
            foreach (string fleet in result.Fleets)
            {
                judges[fleet].Wake();
            }
        };
        foreach (LiveModel live in models.All)
        {
            var judge = new FleetJudge(store, live, CatchingUpAsync, clock);
            var analyst = new FleetAnalyst(store, live.Fleet, clock);
            yield return OnceSetUp(
                () => judges[live.Fleet.Name].RepeatAsync(token => JudgeAsync(judge, token), stop),
                stop
            );
            yield return OnceSetUp(
                () =>
                    new Routine($"Analysing {live.Fleet.Name}", troubles).RepeatAsync(
                        token => AnalyseAsync(analyst, live, token),
                        stop
                    ),
                stop
            );
        }

        foreach (Sender sender in senders)
        {
            yield return OnceSetUp(() => sender.RunAsync(stop), stop);
        }
    }

    private static async Task<T> InTurnAsync<T>(
        SemaphoreSlim turns,
        Func<CancellationToken, Task<T>> work,
        CancellationToken stop
    )
    {
        await turns.WaitAsync(stop);
        try
        {
            return await work(stop);
        }
        finally
        {
            turns.Release();
        }
    }

    private async Task<TimeSpan> JudgeAsync(FleetJudge judge, CancellationToken stop)
    {
        Judgement judgement = await InTurnAsync(judging, judge.JudgeAsync, stop);
        Announce(judgement.Alerts);
        return judgement.Again;
    }

    private async Task<TimeSpan> AnalyseAsync(FleetAnalyst analyst, LiveModel live, CancellationToken stop)
    {
        Announce(await InTurnAsync(analysing, analyst.AnalyseAsync, stop) ?? []);
        await InTurnAsync(analysing, token => PastEstimates.NoteAsync(store, live, token), stop);
        return TimeSpan.FromSeconds(1);
    }

    private async Task<bool> CatchingUpAsync(CancellationToken stop) =>
        brokers is not null && (await brokers.StatusAsync(store.Database, stop)).Lag > Backlog;

    private void Announce(IReadOnlyList<Alert> alerts)
    {
        metrics.Raised(alerts);
        foreach (Sender sender in senders.Where(_ => alerts.Count > 0))
        {
            sender.Wake();
        }
    }
}
