using EsosStream.Monitoring.Fleets;

namespace EsosStream.Storage.Fleets;

/// <summary>Keeps a fleet's model current, and bounds the share of time that this takes.</summary>
public sealed class LiveModel(FleetStore store, Fleet fleet, TimeProvider clock) : IDisposable
{
    /// <summary>A model that takes longer than this to make is shared between requests even when it is a little behind.</summary>
    private static readonly TimeSpan Dear = TimeSpan.FromMilliseconds(500);

    /// <summary>A model that lacks this share of the events is never used: in a young fleet one failure moves every risk.</summary>
    private const double Noticeable = 0.02;

    private readonly SemaphoreSlim turn = new(1);
    private Made? latest;

    public Fleet Fleet => fleet;

    /// <summary>Reflects every event that was stored before the call, unless the fleet is very large and ageing.</summary>
    /// <param name="forecasts">Whether the caller will forecast; if not, it does not wait for the posterior.</param>
    public async Task<FleetModel> CurrentAsync(bool forecasts, CancellationToken cancellation)
    {
        StoredFleet stored;
        await using (Transaction snapshot = await store.Database.SnapshotAsync(cancellation))
        {
            stored = await store.ReadAsync(snapshot, fleet);
            if (!forecasts && !(latest?.Cost > Dear))
            {
                return await FleetModel.ReadAsync(snapshot, stored, clock.GetUtcNow());
            }
        }

        return await GetAsync(
            stored,
            cost => cost > Dear ? 3 * cost : TimeSpan.Zero,
            cost => Max(TimeSpan.FromMilliseconds(250), 10 * cost),
            cancellation
        );
    }

    public void Dispose() => turn.Dispose();

    /// <summary>Under a stream of events a tenth of the time goes to new models, or a quarter if they are slow; with none, a twentieth over all fleets.</summary>
    internal Task<FleetModel> ForJudgeAsync(StoredFleet stored, CancellationToken cancellation) =>
        GetAsync(
            stored,
            cost => Max(3 * cost, 9 * cost < Dear ? 9 * cost : Dear),
            cost => Max(TimeSpan.FromSeconds(0.9), 20 * store.Fleets.Count * cost),
            cancellation
        );

    private static TimeSpan Max(TimeSpan left, TimeSpan right) => left > right ? left : right;

    /// <param name="afterEvents">How old a model may be once events have changed the statistics, given what it cost.</param>
    /// <param name="afterTime">The same when only time has passed.</param>
    private async Task<FleetModel> GetAsync(
        StoredFleet stored,
        Func<TimeSpan, TimeSpan> afterEvents,
        Func<TimeSpan, TimeSpan> afterTime,
        CancellationToken cancellation
    )
    {
        await turn.WaitAsync(cancellation);
        try
        {
            if (
                latest is var (kept, generation, at, cost)
                && generation == stored.Row.Generation
                && kept.FleetId == stored.Id
                && (
                    kept.Revision == stored.Row.Revision
                        ? fleet.Clock == FleetClock.Event || clock.GetElapsedTime(at) < afterTime(cost)
                        : clock.GetElapsedTime(at) < afterEvents(cost)
                            && stored.Row.Events - kept.Events < Noticeable * kept.Events
                            && kept.Events > 1 / Noticeable
                )
            )
            {
                return kept;
            }

            long start = clock.GetTimestamp();
            FleetModel model;
            await using (Transaction snapshot = await store.Database.SnapshotAsync(cancellation))
            {
                stored = await store.ReadAsync(snapshot, fleet);
                model = await FleetModel.ReadAsync(snapshot, stored, clock.GetUtcNow());
            }

            _ = model.Forecaster;

            // The lesser of two runs, since the first includes compiling the code, and any one may have met a stall.
            TimeSpan took = clock.GetElapsedTime(start);
            latest = new(
                model,
                stored.Row.Generation,
                clock.GetTimestamp(),
                latest?.Took < took ? latest.Took
                    : latest is null ? TimeSpan.Zero
                    : took
            )
            {
                Took = took,
            };
            return model;
        }
        finally
        {
            turn.Release();
        }
    }

    private sealed record Made(FleetModel Model, long Generation, long At, TimeSpan Cost)
    {
        public TimeSpan Took { get; init; }
    }
}
