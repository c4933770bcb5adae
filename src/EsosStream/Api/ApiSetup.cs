using System.Globalization;
using System.Net;
using System.Threading.RateLimiting;
using EsosStream.Engine;
using EsosStream.Monitoring;
using EsosStream.Service;
using EsosStream.Telemetry;
using EsosStream.WebConsole;
using Microsoft.Extensions.Primitives;

namespace EsosStream.Api;

/// <summary>What every request passes on its way to a route.</summary>
internal static class ApiSetup
{
    private const string PerAddress = "per-address";

    public static IServiceCollection AddApi(this IServiceCollection services, AccessSettings access) =>
        services
            .AddRouting()
            .AddRequestDecompression()
            .AddOpenApi()
            .AddSingleton(new AccessPolicy(access))
            .AddSingleton<EventsRoute>()
            .AddSingleton<RequestLimits>()
            .ConfigureHttpJsonOptions(json => Json.Configure(json.SerializerOptions))
            .AddRateLimiter(limiter =>
            {
                limiter.OnRejected = (refusal, _) =>
                    new(
                        Problems.WriteAsync(
                            refusal.HttpContext,
                            StatusCodes.Status429TooManyRequests,
                            $"An address may make {access.RateLimit} requests a second (--rate-limit). "
                                + "One request can carry many events."
                        )
                    );
                limiter.AddPolicy(PerAddress, context =>
                    RateLimitPartition.GetFixedWindowLimiter(context.Connection.RemoteIpAddress ?? IPAddress.None, _ =>
                        new() { PermitLimit = access.RateLimit, Window = TimeSpan.FromSeconds(1) }
                    )
                );
            });

    public static void MapApi(this WebApplication app)
    {
        app.UseProblems()
            .UseRouting()
            .UseRateLimiter()
            .UseMiddleware<AccessPolicy>()
            .Use(CheckParameters)
            .UseRequestDecompression();
        app.MapConsole();
        app.MapMetrics().RequireRateLimiting(PerAddress);
        app.MapDescription();
        app.MapProbes();

        RouteGroupBuilder api = app.MapGroup("/api/v1").RequireRateLimiting(PerAddress);
        api.MapStatus();

        RouteGroupBuilder data = api.MapGroup("").AddEndpointFilter(AwaitSetUpAsync);
        EventsRoute.Map(data);

        RouteGroupBuilder reads = data.MapGroup("").AddEndpointFilter(LimitReadsAsync);
        reads.MapFleets();
        reads.MapAlerts();
    }

    // Binding would refuse these too, but without saying what is wanted.
    private static Task CheckParameters(HttpContext context, RequestDelegate next)
    {
        foreach ((string name, StringValues values) in context.Request.Query)
        {
            string value = values.ToString();
            string? wanted = name.ToLowerInvariant() switch
            {
                "limit" when !(int.TryParse(value, CultureInfo.InvariantCulture, out int limit) && limit > 0) =>
                    $"a whole number from 1 to {Paging.Most}",
                "history" when !bool.TryParse(value, out _) => "true or false",

                // No name has one, and PostgreSQL's text cannot hold NUL.
                "fleet" or "system" or "search" when value.Any(char.IsControl) => "free of control characters",
                _ => null,
            };
            if (wanted is not null)
            {
                throw new InputException($"{name} must be {wanted}.");
            }
        }

        return next(context);
    }

    private static async ValueTask<object?> AwaitSetUpAsync(
        EndpointFilterInvocationContext call,
        EndpointFilterDelegate next
    )
    {
        WorkerStatus status = call.HttpContext.RequestServices.GetRequiredService<Worker>().Status;
        if (!status.SetUp.IsCompleted)
        {
            await status.StartedAsync(TimeSpan.FromSeconds(10), call.HttpContext.RequestAborted);
            if (!status.SetUp.IsCompleted)
            {
                throw new FailureException(string.Join(' ', status.Obstacles));
            }
        }

        return await next(call);
    }

    private static async ValueTask<object?> LimitReadsAsync(
        EndpointFilterInvocationContext call,
        EndpointFilterDelegate next
    )
    {
        HttpContext context = call.HttpContext;
        RequestLimits limits = context.RequestServices.GetRequiredService<RequestLimits>();
        RateLimiter limit = FleetRoutes.Scans(call) ? limits.Scanning : limits.Reading;
        using RateLimitLease lease = await limit.AcquireAsync(1, context.RequestAborted);
        return await next(call);
    }
}
