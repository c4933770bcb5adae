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
        AccessPolicy.Check(settings.Urls, settings.Access);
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
            await (whenListening?.Invoke(new(app.Urls.First()), worker, stopping) ?? Task.CompletedTask);
            await Task.Delay(Timeout.Infinite, stopping);
        }
        catch (Exception error)
        {
            if (!stopping.IsCancellationRequested)
            {
                fatal.Raise(
                    error is SocketException
                        ? new FailureException($"Cannot listen on {settings.Urls}: {error.Message}", error)
                        : error
                );
            }
        }

        await app.StopAsync(CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (fatal.First is { } cause)
        {
            bool explained = cause is InputException or FailureException or IOException;
            ExceptionDispatchInfo.Throw(
                explained ? cause : new FailureException($"the service failed: {cause}", cause)
            );
        }

        return Cli.Done;
    }

    private static WebApplication Build(ServiceSettings settings)
    {
        // An empty builder, so that no stray appsettings.json or ASPNETCORE_ variable moves the listener off loopback.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new() { ApplicationName = "esos", ContentRootPath = AppContext.BaseDirectory }
        );
        builder
            .WebHost.UseKestrelCore()
            .UseUrls(settings.Urls)
            .ConfigureKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;
                kestrel.Limits.MaxRequestBodySize = Limits.MessageBytes;
            });
        builder
            .Logging.AddSimpleConsole(log =>
            {
                log.SingleLine = true;
                log.UseUtcTimestamp = true;
                log.TimestampFormat = "yyyy-MM-ddTHH:mm:ssZ ";
            })
            .AddFilter("Microsoft", LogLevel.Error)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);

        IServiceCollection services = builder
            .Services.Configure<ConsoleLoggerOptions>(log => log.LogToStandardErrorThreshold = LogLevel.Trace)
            .Configure<HostOptions>(host =>
            {
                host.ShutdownTimeout = TimeSpan.FromSeconds(4.5);
                host.ServicesStopConcurrently = true;
            })
            .AddSingleton(settings.Worker)
            .AddSingleton(settings.Worker.Catalog)
            .AddSingleton(TimeProvider.System)
            .AddSingleton<FatalError>()
            .AddSingleton<Worker>();
        BackgroundWork.Add<Worker>(services, (worker, stop) => worker.RunAsync(stop));
        services.AddApi(settings.Access);
        builder.AddTelemetry(settings.Worker.Catalog.Fleets);
        WebApplication app = builder.Build();
        app.MapApi();
        return app;
    }
}
