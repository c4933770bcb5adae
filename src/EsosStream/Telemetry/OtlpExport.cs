using System.Collections;
using EsosStream.Engine;
using EsosStream.Messaging;
using EsosStream.Monitoring;
using Microsoft.Extensions.DependencyInjection.Extensions;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace EsosStream.Telemetry;

/// <summary>Sends each of metrics, traces and logs to a collector, if the variables give an endpoint for it.</summary>
internal sealed class OtlpExport(IServiceProvider services) : IHostedLifecycleService
{
    private const int LastSendMilliseconds = 1000;

    private readonly MeterProvider? metrics = services.GetService<MeterProvider>();
    private readonly TracerProvider? traces = services.GetService<TracerProvider>();
    private readonly LoggerProvider? logs = services.GetService<LoggerProvider>();

    public static bool SendsMetrics => Sends("METRICS");

    /// <summary>The SDK reads the variables. It starts all three exporters, so those that are off are cut off.</summary>
    public static void Add(WebApplicationBuilder builder, Action<MeterProviderBuilder> addMeters)
    {
        (bool sendsMetrics, bool sendsTraces, bool sendsLogs) = (SendsMetrics, Sends("TRACES"), Sends("LOGS"));
        if (!sendsMetrics && !sendsTraces && !sendsLogs)
        {
            return;
        }

        // The SDK takes its variables from the host's configuration, which reads no others.
        builder.Configuration.AddInMemoryCollection(
            from DictionaryEntry variable in Environment.GetEnvironmentVariables()
            where ((string)variable.Key).StartsWith("OTEL_", StringComparison.Ordinal)
            select KeyValuePair.Create((string)variable.Key, (string?)variable.Value)
        );
        builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(TelemetrySetup.Describe)
            .WithMetrics(addMeters)
            .WithTracing(tracing => tracing.AddSource(sendsTraces ? [Tracing.Source.Name] : []))
            .UseOtlpExporter();
        if (!sendsMetrics)
        {
            builder.Services.Replace(ServiceDescriptor.Singleton(_ => Sdk.CreateMeterProviderBuilder().Build()));
        }

        if (!sendsLogs)
        {
            builder.Logging.AddFilter<OpenTelemetryLoggerProvider>(_ => false);
        }

        builder.Services.AddHostedService<OtlpExport>();
    }

    // Left to their disposal, the three would wait for a silent collector for five seconds each, one after another.
    public Task StoppedAsync(CancellationToken cancellationToken) =>
        Task.WhenAll(
            OwnThread.RunAsync(() => metrics?.Shutdown(LastSendMilliseconds)),
            OwnThread.RunAsync(() => traces?.Shutdown(LastSendMilliseconds)),
            OwnThread.RunAsync(() => logs?.Shutdown(LastSendMilliseconds))
        );

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Given what it cannot read, the SDK would send to its default address and say nothing.</summary>
    private static bool Sends(string signal)
    {
        static bool IsUrl(string text) =>
            Uri.TryCreate(text, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https";

        if (
            Variable($"OTEL_{signal}_EXPORTER", text => text is "otlp" or "none" or "prometheus", "otlp or none")
            is not (null or "otlp")
        )
        {
            return false;
        }

        string? Setting(string key, Predicate<string> fits, string what) =>
            Variable($"OTEL_EXPORTER_OTLP_{signal}_{key}", fits, what)
            ?? Variable($"OTEL_EXPORTER_OTLP_{key}", fits, what);

        if (Setting("ENDPOINT", IsUrl, "a URL such as http://collector:4317") is null)
        {
            return false;
        }

        Setting("PROTOCOL", text => text is "grpc" or "http/protobuf", "grpc or http/protobuf");
        return true;
    }

    private static string? Variable(string name, Predicate<string> fits, string what) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is not { Length: > 0 } value ? null
        : fits(value) ? value
        : throw new InputException($"{name} must be {what}.");
}
