using System.Threading.RateLimiting;

namespace EsosStream.Api;

/// <summary>
/// How many requests may do each kind of work at once; the others wait. No crowd of callers can take the memory or the
/// connections that ingest needs, and alerts and people's actions never wait behind analysis.
/// </summary>
internal sealed class RequestLimits : IDisposable
{
    private readonly ConcurrencyLimiter analysing = AtOnce(6);
    private readonly ConcurrencyLimiter scanning = AtOnce(1);
    private readonly ConcurrencyLimiter changing = AtOnce(2);
    private readonly ConcurrencyLimiter prompt = AtOnce(3);

    public RateLimiter Storing { get; } = AtOnce(6);

    /// <summary>One at a time, since each is compared with those before it.</summary>
    public RateLimiter Uploading { get; } = AtOnce(1);

    public RateLimiter HoldingLargeBody { get; } = AtOnce(8);

    /// <summary>For any call but one that sends events or a file.</summary>
    public RateLimiter For(EndpointFilterInvocationContext call) =>
        call.HttpContext switch
        {
            var context when context.GetEndpoint()?.Metadata.GetMetadata<Prompt>() is not null => prompt,
            var context when context.GetEndpoint()?.Metadata.GetMetadata<Scan>() is not null => scanning,
            var context when !HttpMethods.IsGet(context.Request.Method) => changing,
            _ => FleetRoutes.Scans(call) ? scanning : analysing,
        };

    public void Dispose() =>
        Array.ForEach([analysing, scanning, changing, prompt, Storing, Uploading, HoldingLargeBody], limit =>
            limit.Dispose()
        );

    private static ConcurrencyLimiter AtOnce(int requests) =>
        new(new() { PermitLimit = requests, QueueLimit = int.MaxValue });

    /// <summary>Marks a route that forecasts nothing, and that an operator waits for.</summary>
    internal sealed class Prompt;

    /// <summary>Marks a route that always reads all events.</summary>
    internal sealed class Scan;
}
