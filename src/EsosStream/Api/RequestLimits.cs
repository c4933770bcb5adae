using System.Threading.RateLimiting;

namespace EsosStream.Api;

/// <summary>
/// How many requests may do each kind of work at once; the others wait. No crowd of callers can take the memory or the
/// connections that ingest needs.
/// </summary>
internal sealed class RequestLimits : IDisposable
{
    public RateLimiter Reading { get; } = AtOnce(6);

    /// <summary>A pass over all of a fleet's events.</summary>
    public RateLimiter Scanning { get; } = AtOnce(1);

    public RateLimiter Storing { get; } = AtOnce(6);

    public RateLimiter HoldingLargeBody { get; } = AtOnce(8);

    public void Dispose() => Array.ForEach([Reading, Scanning, Storing, HoldingLargeBody], limit => limit.Dispose());

    private static ConcurrencyLimiter AtOnce(int requests) =>
        new(new() { PermitLimit = requests, QueueLimit = int.MaxValue });
}
