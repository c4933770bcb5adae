using System.Net;
using System.Threading.RateLimiting;
using EsosStream.Engine;
using EsosStream.Monitoring;
using EsosStream.Service;
using EsosStream.Telemetry;
using EsosStream.WebConsole;

namespace EsosStream.Api;

/// <summary>What every request passes on its way to a route.</summary>
internal static class ApiSetup
{
    private const string PerAddress = "per-address";

    public static IServiceCollection AddApi(this IServiceCollection services, AccessSettings access) =>
        services
            .AddRouting()
            .AddRequestDecompression()
            .AddOpenApi(options => options.AddSchemaTransformer(ApiDescription.DescribeMoments))
            .AddSingleton(access)
            .AddSingleton<AccessPolicy>()
            .AddSignIn(access.SignIn)
            .AddSingleton<EventsRoute>()
            .AddSingleton<UploadRoute>()
            .Configure<RouteHandlerOptions>(handlers => handlers.ThrowOnBadRequest = true)
            .AddSingleton<RequestLimits>()
            .ConfigureHttpJsonOptions(json => Json.Configure(json.SerializerOptions))
            .AddRateLimiter(limiter =>
            {
                limiter.OnRejected = (refusal, _) => new(RefuseAsync(refusal.HttpContext, access.RateLimit));
                limiter.AddPolicy(PerAddress, context => WindowFor(context, access.RateLimit));
            });

    public static void MapApi(this WebApplication app)
    {
        SignInSettings? signIn = app.Services.GetRequiredService<AccessSettings>().SignIn;
        app.UseProblems();
        if (signIn is not null)
        {
            app.UseAuthentication();
        }

        app.UseRouting()
            .UseRateLimiter()
            .UseMiddleware<AccessPolicy>()
            .Use(QueryCheck.InvokeAsync)
            .UseRequestDecompression();
        app.MapConsole();
        app.MapSignIn(signIn);
        app.MapMetrics().RequireRateLimiting(PerAddress);
        app.MapDescription();
        app.MapProbes();

        RouteGroupBuilder api = app.MapGroup("/api/v1").RequireRateLimiting(PerAddress);
        api.MapStatus();

        RouteGroupBuilder data = api.MapGroup("").AddEndpointFilter(AwaitSetUpAsync);
        EventsRoute.Map(data);
        UploadRoute.Map(data);

        RouteGroupBuilder reads = data.MapGroup("")
            .AddEndpointFilter(LimitReadsAsync)
            .AddEndpointFilter(OutlastReloadAsync);
        reads.MapFleets();
        reads.MapSites();
        reads.MapDecisions();
        reads.MapReport();
        reads.MapJobs();
        reads.MapCorrections();

        RouteGroupBuilder prompt = reads.MapGroup("").WithMetadata(new RequestLimits.Prompt());
        prompt.MapAlerts();
        prompt.MapRejected();
        prompt.MapActions();
    }

    private static RateLimitPartition<IPAddress> WindowFor(HttpContext context, int perSecond)
    {
        IPAddress address = context.Connection.RemoteIpAddress ?? IPAddress.None;
        return RateLimitPartition.GetFixedWindowLimiter(address, _ =>
            new() { PermitLimit = perSecond, Window = TimeSpan.FromSeconds(1) }
        );
    }

    private static Task RefuseAsync(HttpContext context, int perSecond) =>
        Problems.WriteAsync(
            context,
            StatusCodes.Status429TooManyRequests,
            $"An address may make {perSecond} requests a second (--rate-limit). One request can carry many events."
        );

    private static async ValueTask<object?> AwaitSetUpAsync(
        EndpointFilterInvocationContext call,
        EndpointFilterDelegate next
    )
    {
        WorkerStatus status = call.HttpContext.RequestServices.GetRequiredService<Worker>().Status;
        if (!status.SetUp.IsCompleted)
        {
            await status.StartedAsync(TimeSpan.FromSeconds(10), call.HttpContext.RequestAborted);
        }

        if (!status.SetUp.IsCompleted)
        {
            throw new FailureException(string.Join(' ', status.Obstacles));
        }

        return await next(call);
    }

    private static async ValueTask<object?> OutlastReloadAsync(
        EndpointFilterInvocationContext call,
        EndpointFilterDelegate next
    ) =>
        await call
            .HttpContext.RequestServices.GetRequiredService<Worker>()
            .AcrossReloadsAsync(() => next(call).AsTask(), call.HttpContext.RequestAborted);

    private static async ValueTask<object?> LimitReadsAsync(
        EndpointFilterInvocationContext call,
        EndpointFilterDelegate next
    )
    {
        HttpContext context = call.HttpContext;
        RateLimiter limit = context.RequestServices.GetRequiredService<RequestLimits>().For(call);
        using RateLimitLease lease = await limit.AcquireAsync(1, context.RequestAborted);
        return await next(call);
    }
}
