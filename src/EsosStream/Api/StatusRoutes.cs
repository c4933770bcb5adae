using EsosStream.Engine;
using EsosStream.Monitoring;

namespace EsosStream.Api;

/// <summary>The answer to an orchestrator's probe.</summary>
/// <param name="Status">It is <c>live</c> or <c>ready</c>.</param>
internal sealed record Probe(string Status);

internal static class StatusRoutes
{
    public static void MapProbes(this IEndpointRouteBuilder routes)
    {
        RouteGroupBuilder health = routes.MapGroup("/health").AllowAnonymous().WithTags("Service");
        string[] methods = [HttpMethods.Get, HttpMethods.Head];
        health
            .MapMethods("/live", methods, () => new Probe("live"))
            .WithName("live")
            .WithSummary("Answers while the process runs");
        health
            .MapMethods("/ready", methods, Ready)
            .WithName("ready")
            .WithSummary("Answers 503, and why, while the worker cannot take events")
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
    }

    public static void MapStatus(this IEndpointRouteBuilder api) =>
        api.MapGet("/status", ReadAsync)
            .WithName("getStatus")
            .WithTags("Service")
            .WithSummary("Lag, counts of events, the backlog of each destination, and what is wrong");

    private static Probe Ready(Worker worker)
    {
        if (worker.Status.Obstacles is [_, ..] obstacles)
        {
            throw new FailureException(string.Join(' ', obstacles));
        }

        return new("ready");
    }

    private static Task<Status> ReadAsync(Worker worker, CancellationToken cancellation) =>
        worker.Status.ReadAsync(cancellation);
}
