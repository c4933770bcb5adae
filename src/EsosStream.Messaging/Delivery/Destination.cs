using EsosStream.Monitoring.Alerts;

namespace EsosStream.Messaging.Delivery;

/// <summary>Somewhere that alerts go. Across all workers, one call at a time is made to a destination.</summary>
public abstract class Destination
{
    /// <summary>
    /// Keys the backlog in the outbox and is shown to users: the same in every worker, distinct, and free of secrets.
    /// </summary>
    public abstract string Name { get; }

    /// <summary>The most alerts that one call is given.</summary>
    public abstract int BatchSize { get; }

    /// <summary>
    /// For a receiver that forgets: how often it is sent again the last change of each alert that is firing or lately
    /// resolved.
    /// </summary>
    public virtual TimeSpan? ResendEvery => null;

    /// <summary>
    /// Sends changes in the order given, within 30 seconds. Trouble at the receiver is returned, not thrown.
    /// </summary>
    public abstract Task<Receipt> SendAsync(IReadOnlyList<OutgoingAlert> alerts, CancellationToken cancellation);
}

/// <param name="Done">How many of the leading alerts need not be sent again.</param>
/// <param name="Problem">What went wrong, free of secrets.</param>
/// <param name="RetryAfter">The least wait that the receiver asks for.</param>
public sealed record Receipt(int Done, string? Problem = null, TimeSpan? RetryAfter = null)
{
    /// <summary>The places of later ones that need not be sent again either.</summary>
    public IReadOnlyList<int> Beyond { get; init; } = [];

    public IEnumerable<T> DeliveredOf<T>(IReadOnlyList<T> sent) =>
        sent.Take(Done).Concat(Beyond.Select(place => sent[place]));
}
