using System.Runtime.ExceptionServices;
using EsosStream.Api;
using EsosStream.Commands;
using EsosStream.Formats;
using EsosStream.Messaging;
using EsosStream.Messaging.Delivery;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Ingest;
using EsosStream.Telemetry;
using Microsoft.Extensions.Logging.Console;

namespace EsosStream.Service;

/// <summary>Puts the service together, and runs it until it is stopped.</summary>
internal static class ServiceHost
{
    /// <param name="whenListening">Work to run beside the service. If it fails, so does the service.</param>
    public static async Task<int> RunAsync(
        ServiceSettings settings,
        Func<Uri, IServiceProvider, CancellationToken, Task>? whenListening,
        CancellationToken stop
    )
    {
        AccessPolicy.Check(settings.Urls, settings.Access);
        await using WebApplication app = Build(settings);
        Lifecycle lifecycle = app.Services.GetRequiredService<Lifecycle>();
        CancellationToken stopping = app.Lifetime.ApplicationStopping;
        await using CancellationTokenRegistration onStop = stop.Register(app.Lifetime.StopApplication);
        try
        {
            await app.StartAsync(stopping);
            await app.Services.GetRequiredService<Readiness>().SettledAsync(TimeSpan.FromSeconds(15), stopping);
            stopping.ThrowIfCancellationRequested();
            await Console.Error.WriteLineAsync($"EsosStream is listening on {string.Join(" and ", app.Urls)}");
            await (whenListening?.Invoke(new(app.Urls.First()), app.Services, stopping) ?? Task.CompletedTask);
            await Task.Delay(Timeout.Infinite, stopping);
        }
        catch (Exception error)
        {
            if (!stopping.IsCancellationRequested)
            {
                lifecycle.Fail(
                    error is System.Net.Sockets.SocketException
                        ? new FailureException($"Cannot listen on {settings.Urls}: {error.Message}", error)
                        : error
                );
            }
        }

        await app.StopAsync(CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (lifecycle.Fatal is { } fatal)
        {
            ExceptionDispatchInfo.Throw(
                fatal is InputException or FailureException or IOException
                    ? fatal
                    : new FailureException($"the service failed: {fatal}", fatal)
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
                (log.SingleLine, log.UseUtcTimestamp, log.TimestampFormat) = (true, true, "yyyy-MM-ddTHH:mm:ssZ ")
            )
            .AddFilter("Microsoft", LogLevel.Error)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);

        IServiceCollection services = builder
            .Services.Configure<ConsoleLoggerOptions>(log => log.LogToStandardErrorThreshold = LogLevel.Trace)
            .Configure<HostOptions>(host =>
                (host.ShutdownTimeout, host.ServicesStopConcurrently) = (TimeSpan.FromSeconds(4.5), true)
            )
            .AddSingleton(settings)
            .AddSingleton(settings.Catalog)
            .AddSingleton(TimeProvider.System)
            .AddSingleton<Lifecycle>()
            .AddSingleton<Troubles>()
            .AddSingleton<Readiness>()
            .AddSingleton(_ => new Database(settings.Database))
            .AddSingleton(all => new FleetStore(all.GetRequiredService<Database>(), settings.Catalog.Fleets))
            .AddSingleton<Ingestor>()
            .AddSingleton<LiveModels>()
            .AddHostedService<DatabaseWorker>()
            .AddHostedService<AlertWorker>();
        if (settings.Kafka is { } kafka)
        {
            services
                .AddSingleton(all => new BrokerWatch(
                    kafka,
                    Topics.Consumed(settings.Catalog),
                    all.GetRequiredService<ILogger<BrokerWatch>>()
                ))
                .AddSingleton(all => new KafkaDestination(kafka, all.GetRequiredService<ILogger<KafkaDestination>>()))
                .AddSingleton(all =>
                    ActivatorUtilities.CreateInstance<Sender>(all, all.GetRequiredService<KafkaDestination>())
                )
                .AddSingleton<KafkaWorker>()
                .AddHostedService(all => all.GetRequiredService<KafkaWorker>());
        }

        foreach (Destination destination in settings.Destinations.DistinctBy(destination => destination.Name))
        {
            services.AddSingleton(all => ActivatorUtilities.CreateInstance<Sender>(all, destination));
        }

        services.AddApi(settings.Access);
        builder.AddTelemetry(settings.Catalog.Fleets);
        WebApplication app = builder.Build();
        app.MapApi();
        return app;
    }
}
