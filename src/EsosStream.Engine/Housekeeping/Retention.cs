using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Feeds;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Housekeeping;

/// <summary>
/// What is kept besides the events, which are kept for good. The latest message of a firing alert always stays.
/// </summary>
/// <param name="Age">How long delivered alerts, rejected events and past estimates are kept.</param>
internal sealed record Retention(TimeSpan Age)
{
    private const int MostHeartbeats = 1000;

    /// <summary>
    /// Workers renew their destinations before they trim, so one this far behind has left every configuration.
    /// </summary>
    private static readonly TimeSpan UnusedDestination = TimeSpan.FromDays(1);

    public int MostRejected { get; init; } = 100_000;

    public long MostRejectedBytes { get; init; } = 256L << 20;

    public int MostMessages { get; init; } = 2_000_000;

    /// <summary>Beyond this many messages, a failing destination's backlog keeps only the last of each alert.</summary>
    public int MostUndelivered { get; init; } = 100_000;

    /// <summary>Returns how many rejected events were dropped to stay within the caps.</summary>
    /// <param name="published">
    /// Whether rejected events also go to Kafka. Those that have not yet gone get twice the room.
    /// </param>
    public async Task<long> TrimRejectedAsync(Database database, bool published, CancellationToken cancellation)
    {
        await using Transaction transaction = await database.WriteAsync(cancellation);
        if (!await transaction.TryLockAsync(LockKind.Retention, "rejected"))
        {
            return 0;
        }

        long dropped = await RejectedTable.TrimAsync(
            transaction,
            new(Age, MostRejected, MostRejectedBytes, UnpublishedRoom: published ? 2 : 1)
        );
        await transaction.CommitAsync();
        return dropped;
    }

    /// <summary>
    /// Returns the destinations whose backlogs were cut, each with the number of messages that it will not get.
    /// </summary>
    public async Task<List<(string Destination, long Skipped)>> TrimBacklogsAsync(
        Database database,
        CancellationToken cancellation
    )
    {
        List<(string, long)> cut = [];
        foreach (Backlog backlog in await database.ReadAsync(DestinationTable.BacklogsAsync, cancellation))
        {
            bool overfull = backlog.Pending > MostUndelivered || backlog.Oldest < DateTime.UtcNow - Age;
            if (!overfull || backlog.LastError is null)
            {
                continue;
            }

            await using Transaction transaction = await database.WriteAsync(cancellation);
            transaction.Lock(LockKind.Destination, backlog.Destination);
            long skipped = await new Outbox(transaction, backlog.Destination).SkipSupersededAsync(Age, MostUndelivered);
            await transaction.CommitAsync();
            if (skipped > 0)
            {
                cut.Add((backlog.Destination, skipped));
            }
        }

        return cut;
    }

    public async Task TrimAsync(Database database, CancellationToken cancellation)
    {
        await using Transaction transaction = await database.WriteAsync(cancellation);
        if (!await transaction.TryLockAsync(LockKind.Retention, "all"))
        {
            return;
        }

        DestinationTable.RemoveUnused(transaction, UnusedDestination);
        AlertList.Trim(transaction, Age, MostMessages);
        PastEstimatesTable.Trim(transaction, Age);
        HeartbeatTable.Trim(transaction, MostHeartbeats);
        await transaction.CommitAsync();
    }
}
