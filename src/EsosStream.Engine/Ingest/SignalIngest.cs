using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Signals;

namespace EsosStream.Engine.Ingest;

/// <summary>One fleet's readings and warnings in an ingest transaction. They are never folded.</summary>
/// <param name="Changed">Whether what is kept of them has changed.</param>
/// <param name="Live">The systems whose present signals have changed. The others are left to the next sweep.</param>
internal sealed record SignalIngest(bool Changed, string[] Live)
{
    private static readonly SignalIngest None = new(Changed: false, []);

    /// <summary>Null if another writer got in between.</summary>
    public static async Task<SignalIngest?> TryStoreAsync(
        Transaction transaction,
        StoredFleet stored,
        FleetLog log,
        DateTimeOffset now
    )
    {
        if (log.Signals.IsEmpty)
        {
            return None;
        }

        if (await SignalTable.TryAddAsync(transaction, stored, log.Signals) is not { } changed)
        {
            return null;
        }

        log.AddClockOfSignals();
        Instant old = Holds.OldBefore(now);
        return new(
            changed.Count > 0,
            [
                .. log
                    .Signals.Kept()
                    .Where(one => one.Points[^1].Time >= old)
                    .Select(one => one.System)
                    .Intersect(changed),
            ]
        );
    }

    /// <summary>To be called after the log's events, which may have had a system held.</summary>
    public bool Queue(Transaction transaction, StoredFleet stored)
    {
        if (Live.Length > 0)
        {
            ChangeTable.AddSignalled(transaction, stored.Id, Live);
        }

        return Live.Length > 0;
    }
}
