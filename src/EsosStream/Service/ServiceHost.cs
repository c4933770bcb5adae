using System.Net.Sockets;
using System.Runtime.ExceptionServices;
using EsosStream.Api;
using EsosStream.Commands;
using EsosStream.Engine;
using EsosStream.Formats;
using EsosStream.Monitoring;
using EsosStream.Telemetry;
using Microsoft.Extensions.Logging.Console;

namespace EsosStream.Service;

/// <summary>Puts the service together, and runs it until it is stopped.</summary>
internal static class ServiceHost
{
    /// <param name="whenListening">Work to run beside the service. If it fails, so does the service.</param>
    public static async Task<int> RunAsync(
        ServiceSettings settings,
        Func<Uri, Worker, CancellationToken, Task>? whenListening,
        CancellationToken stop
    )
    {
        AccessCheck.Run(settings.Urls, settings.Access);
        await using WebApplication app = Build(settings);
        FatalError fatal = app.Services.GetRequiredService<FatalError>();
        Worker worker = app.Services.GetRequiredService<Worker>();
        CancellationToken stopping = app.Lifetime.ApplicationStopping;
        await using CancellationTokenRegistration onStop = stop.Register(app.Lifetime.StopApplication);
        try
        {
            await app.StartAsync(stopping);
            await worker.Status.StartedAsync(TimeSpan.FromSeconds(15), stopping);
            stopping.ThrowIfCancellationRequested();
            await Console.Error.WriteLineAsync($"EsosStream is listening on {string.Join(" and ", app.Urls)}");
            if (whenListening is not null)
            {
                await whenListening(new(app.Urls.First()), worker, stopping);
            }

            await Task.Delay(Timeout.Infinite, stopping);
        }
        catch (Exception error)
        {
            if (!stopping.IsCancellationRequested)
            {
                fatal.Raise(ExplainListenError(error, settings.Urls));
            }
        }

        await app.StopAsync(CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (fatal.First is { } cause)
        {
            ExceptionDispatchInfo.Throw(ExplainFault(cause));
        }

        return Cli.Done;
    }

    private static Exception ExplainListenError(Exception error, string urls) =>
        error is SocketException ? new FailureException($"Cannot listen on {urls}: {error.Message}", error) : error;

    private static Exception ExplainFault(Exception cause)
    {
        bool explained = cause is InputException or FailureException or IOException;
        return explained ? cause : new FailureException($"the service failed: {cause}", cause);
    }

    private static WebApplication Build(ServiceSettings settings)
    {
        // An empty builder, so that no stray appsettings.json or ASPNETCORE_ variable moves the listener off loopback.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new() { ApplicationName = "esos", ContentRootPath = AppContext.BaseDirectory }
        );
        ConfigureServer(builder.WebHost, settings.Urls);
        ConfigureLogging(builder.Logging);
        AddServices(builder.Services, settings);
        builder.AddTelemetry(settings.Worker.Catalog.Fleets);
        WebApplication app = builder.Build();
        app.MapApi();
        return app;
    }

    private static void ConfigureServer(IWebHostBuilder host, string urls) =>
        host.UseKestrelCore()
            .UseUrls(urls)
            .ConfigureKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;
                kestrel.Limits.MaxRequestBodySize = Limits.MessageBytes;
            });

    private static void ConfigureLogging(ILoggingBuilder logging) =>
        logging
            .AddSimpleConsole(log =>
            {
                log.SingleLine = true;
                log.UseUtcTimestamp = true;
                log.TimestampFormat = "yyyy-MM-ddTHH:mm:ssZ ";
            })
            .AddFilter("Microsoft", LogLevel.Error)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);

    private static void AddServices(IServiceCollection services, ServiceSettings settings)
    {
        services
            .Configure<ConsoleLoggerOptions>(log => log.LogToStandardErrorThreshold = LogLevel.Trace)
            .Configure<HostOptions>(host =>
            {
                host.ShutdownTimeout = TimeSpan.FromSeconds(4.5);
                host.ServicesStopConcurrently = true;
            })
            .AddSingleton(settings.Worker)
            .AddSingleton(TimeProvider.System)
            .AddSingleton<FatalError>()
            .AddSingleton<Worker>();
        BackgroundWork.Add<Worker>(services, (worker, stop) => worker.RunAsync(stop));
        services.AddApi(settings.Access);
    }
}
