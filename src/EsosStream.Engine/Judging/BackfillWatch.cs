using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <param name="Held">Null if no system is held.</param>
/// <param name="BackfillingFor">How long history has been arriving; null if it is not.</param>
internal sealed record Arrivals(StoredFleet Stored, HeldSurvey? Held, TimeSpan? BackfillingFor)
{
    /// <summary>
    /// Half a history can show what the whole does not. But a backfill that never ends is the fleet's way of life.
    /// </summary>
    public bool WorthWaitingOut => BackfillingFor < Holds.Longest;
}

/// <summary>Tells whether a fleet's history is being loaded.</summary>
/// <param name="hasBacklog">Whether Kafka holds many unread messages, so that a pause is not the end.</param>
internal sealed class BackfillWatch(
    FleetStore store,
    Fleet fleet,
    Func<CancellationToken, Task<bool>> hasBacklog,
    TimeProvider clock
)
{
    private readonly Lock guard = new();
    private long? backfillingSince;

    public async Task<Arrivals> LookAsync(CancellationToken cancellation)
    {
        (StoredFleet stored, HeldSurvey? held) = await store.Database.ReadAsync(
            async snapshot =>
            {
                StoredFleet stored = await store.ReadAsync(snapshot, fleet);
                return (
                    stored,
                    await HeldChanges.SurveyAsync(snapshot, stored.Id, fleet.Alerts.Settle, Holds.BackfillSystems)
                );
            },
            cancellation
        );
        bool backfilling = held is not null && (Holds.ShowsBackfill(held) || await hasBacklog(cancellation));
        lock (guard)
        {
            backfillingSince = backfilling ? backfillingSince ?? clock.GetTimestamp() : null;
            return new(stored, held, backfillingSince is { } since ? clock.GetElapsedTime(since) : null);
        }
    }
}
