using EsosStream.Engine.Health;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Judging;

/// <summary>Raises and resolves a fleet's <c>FeedSilent</c>.</summary>
internal sealed class SilenceWatch(Database database, Fleet fleet, Judge judge, TimeProvider clock)
{
    /// <summary>
    /// A worker that has just started, or regained the database, has not yet read what came meanwhile.
    /// </summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(30);

    /// <summary>A longer time between two looks means that the database was away.</summary>
    private static readonly TimeSpan Gap = TimeSpan.FromSeconds(10);

    private readonly Lock guard = new();
    private DateTimeOffset watchingSince;
    private DateTimeOffset lastLook;
    private volatile bool foundSilent;

    /// <summary>Whether the fleet has fallen silent since the last step. It must be asked every few seconds.</summary>
    public bool IsDue(StoredFleet stored) => QuietOf(stored) >= fleet.Alerts.Silence && !foundSilent;

    /// <summary>Without the setting there is only an alert of an earlier fleet file to resolve.</summary>
    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        TimeSpan? quiet = null;
        await using Transaction transaction = await database.WriteAsync(stop);
        await judge.CommitFleetAsync(transaction, (rules, stored) =>
        {
            quiet = QuietOf(stored);
            return quiet is { } known ? rules.Silence(known) : [];
        });
        foundSilent = quiet >= fleet.Alerts.Silence;
        return Routine.UntilWoken;
    }

    /// <summary>How long nothing has arrived; null while it is too early to call that silence.</summary>
    private TimeSpan? QuietOf(StoredFleet stored)
    {
        lock (guard)
        {
            DateTimeOffset now = clock.GetUtcNow();
            watchingSince = now - lastLook > Gap ? now : watchingSince;
            lastLook = now;
            TimeSpan quiet = now - (stored.Row.LastReceived ?? stored.Row.Created);
            bool tooEarly =
                fleet.Alerts.Silence is { } limit && quiet >= limit && now - watchingSince < Spans.Min(limit, Grace);
            return tooEarly ? null : quiet;
        }
    }
}
