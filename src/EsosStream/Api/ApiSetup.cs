using System.Net;
using System.Threading.RateLimiting;
using EsosStream.Monitoring;
using EsosStream.Service;
using EsosStream.Telemetry;
using EsosStream.WebConsole;
using Microsoft.OpenApi;

namespace EsosStream.Api;

internal static class ApiSetup
{
    private const string PerAddress = "per-address";

    public static IServiceCollection AddApi(this IServiceCollection services, AccessSettings access) => services
        .AddRouting().AddProblemDetails().AddRequestDecompression()
        .AddSingleton(new AccessPolicy(access)).AddSingleton<EventsRoute>()
        .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
        .ConfigureHttpJsonOptions(json => Json.Configure(json.SerializerOptions))
        .AddOpenApi(api => api.AddDocumentTransformer((document, _, _) =>
        {
            document.Info = new() { Title = "EsosStream", Version = "v1" };
            document.AddComponent("token", new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
            document.Security = [[], new() { [new("token", document)] = [] }];
            return Task.CompletedTask;
        }))
        .AddRateLimiter(limiter =>
        {
            limiter.OnRejected = (refusal, _) => new(Problems.WriteAsync(
                refusal.HttpContext, StatusCodes.Status429TooManyRequests, $"An address may make {access.RateLimit} requests a second. One request can carry many events."));
            limiter.AddPolicy(PerAddress, context => RateLimitPartition.GetFixedWindowLimiter(
                context.Connection.RemoteIpAddress ?? IPAddress.None, _ => new() { PermitLimit = access.RateLimit, Window = TimeSpan.FromSeconds(1) }));
        });

    public static void MapApi(this WebApplication app)
    {
        app.UseExceptionHandler().UseStatusCodePages().Use(Problems.CatchAsync).UseRouting().UseRateLimiter().UseMiddleware<AccessPolicy>().UseRequestDecompression();
        app.MapConsole();
        app.MapMetrics();
        app.MapOpenApi().AllowAnonymous();
        app.MapProbes();

        RouteGroupBuilder api = app.MapGroup("/api/v1").RequireRateLimiting(PerAddress).AddEndpointFilter(RefuseControlCharacters);
        api.MapStatus();

        RouteGroupBuilder data = api.MapGroup("").AddEndpointFilter(AwaitSetUpAsync);
        EventsRoute.Map(data);
        data.MapFleets();
        data.MapAlerts();
    }

    // No name has one, and PostgreSQL's text cannot hold NUL.
    private static ValueTask<object?> RefuseControlCharacters(EndpointFilterInvocationContext call, EndpointFilterDelegate next) =>
        call.Arguments.OfType<string>().Any(text => text.Any(char.IsControl)) ? throw new InputException("A parameter holds a control character.") : next(call);

    private static async ValueTask<object?> AwaitSetUpAsync(EndpointFilterInvocationContext call, EndpointFilterDelegate next)
    {
        IServiceProvider services = call.HttpContext.RequestServices;
        Task setUp = services.GetRequiredService<Lifecycle>().SetUp;
        if (!setUp.IsCompleted)
        {
            Readiness readiness = services.GetRequiredService<Readiness>();
            await readiness.SettledAsync(TimeSpan.FromSeconds(10), call.HttpContext.RequestAborted);
            if (!setUp.IsCompleted)
            {
                throw new FailureException(string.Join(' ', readiness.Obstacles));
            }
        }

        return await next(call);
    }
}
