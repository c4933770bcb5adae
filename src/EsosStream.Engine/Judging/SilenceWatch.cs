using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <summary>Raises and resolves a fleet's <c>FeedSilent</c>.</summary>
internal sealed class SilenceWatch(Database database, Fleet fleet, Judge judge, TimeProvider clock)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    /// <summary>
    /// A worker that has just started, or regained the database, has not yet read what came meanwhile.
    /// </summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(30);

    private DateTimeOffset watchingSince;
    private DateTimeOffset lastLook;

    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        await using Transaction transaction = await database.WriteAsync(stop);
        await judge.CommitFleetAsync(transaction, Decide);

        // Without the setting there is only an alert of an earlier fleet file to resolve.
        return fleet.Alerts.Silence is null ? 60 * Interval : Interval;
    }

    private IEnumerable<AlertChange> Decide(FleetRules rules, StoredFleet stored)
    {
        DateTimeOffset now = clock.GetUtcNow();
        watchingSince = now - lastLook > 10 * Interval ? now : watchingSince;
        lastLook = now;
        TimeSpan quiet = now - (stored.Row.LastReceived ?? stored.Row.Created);
        bool tooEarly =
            fleet.Alerts.Silence is { } limit && quiet >= limit && now - watchingSince < Spans.Min(limit, Grace);
        return tooEarly ? [] : rules.Silence(quiet);
    }
}
