using EsosStream.Messaging;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring;
using EsosStream.Service;
using EsosStream.Storage;
using EsosStream.Storage.Queries;

namespace EsosStream.Api;

/// <param name="Stored">Distinct events, heartbeats aside. Null, like <paramref name="Rejected"/>, while the database is away.</param>
internal sealed record EventCounts(long? Stored, long? Rejected);

/// <param name="Kafka">Null when the service runs without it.</param>
internal sealed record Status(
    string Version,
    KafkaStatus? Kafka,
    EventCounts Events,
    IReadOnlyList<Backlog> Outbox,
    IReadOnlyList<string> Problems
);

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
            .MapMethods("/ready", methods, (Readiness readiness) =>
                readiness.Obstacles is [_, ..] obstacles
                    ? throw new FailureException(string.Join(' ', obstacles))
                    : new Probe("ready")
            )
            .WithName("ready")
            .WithSummary("Answers 503, and why, while the worker cannot take events")
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
    }

    public static void MapStatus(this IEndpointRouteBuilder api) =>
        api.MapGet("/status", ReadAsync)
            .WithName("getStatus")
            .WithTags("Service")
            .WithSummary("Lag, counts of events, the backlog of each destination, and what is wrong");

    private static async Task<Status> ReadAsync(
        ServiceSettings settings,
        Database database,
        Troubles troubles,
        Lifecycle lifecycle,
        Readiness readiness,
        HttpContext context
    )
    {
        CancellationToken cancellation = context.RequestAborted;
        var status = new Status(
            typeof(Status).Assembly.GetName().Version!.ToString(3),
            settings.Kafka is { } kafka ? new(kafka.BootstrapServers, null, null) : null,
            new(null, null),
            [],
            [.. readiness.Obstacles.Union(troubles.All)]
        );
        if (!lifecycle.SetUp.IsCompleted || troubles.Has(Troubles.Database))
        {
            return status;
        }

        try
        {
            // The lag comes first, so that a lag of 0 vouches for the counts.
            KafkaStatus? lag = context.RequestServices.GetService<BrokerWatch>() is { } watch
                ? await watch.StatusAsync(database, cancellation)
                : null;
            (long stored, long rejected) = await Overview.EventsAsync(database, cancellation);
            return status with
            {
                Kafka = lag,
                Events = new(stored, rejected),
                Outbox = await Overview.OutboxAsync(database, cancellation),
            };
        }
        catch (Exception error) when (Database.IsAway(error))
        {
            return status with { Problems = [.. status.Problems, $"{Troubles.Database}: {Database.Describe(error)}"] };
        }
    }
}
