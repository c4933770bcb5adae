using System.Collections;
using EsosStream.Engine;
using EsosStream.Messaging;
using EsosStream.Monitoring;
using OpenTelemetry;
using OpenTelemetry.Exporter;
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

    public static bool SendsMetrics => SettingsOf("METRICS") is not null;

    public static void Add(WebApplicationBuilder builder, OpenTelemetryBuilder telemetry)
    {
        // The SDK takes its variables from the host's configuration, which reads no others.
        builder.Configuration.AddInMemoryCollection(
            from DictionaryEntry variable in Environment.GetEnvironmentVariables()
            where ((string)variable.Key).StartsWith("OTEL_", StringComparison.Ordinal)
            select KeyValuePair.Create((string)variable.Key, (string?)variable.Value)
        );
        if (SettingsOf("METRICS") is { } ofMetrics)
        {
            telemetry.WithMetrics(metrics => metrics.AddOtlpExporter("metrics", ofMetrics));
        }

        if (SettingsOf("TRACES") is { } ofTraces)
        {
            telemetry.WithTracing(tracing =>
                tracing.AddSource(Tracing.Source.Name).AddOtlpExporter("traces", ofTraces)
            );
        }

        if (SettingsOf("LOGS") is { } ofLogs)
        {
            telemetry.WithLogging(logging => logging.AddOtlpExporter("logs", ofLogs));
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

    /// <summary>
    /// Null if the signal is not sent. Given what it cannot read, the SDK would use its defaults and say nothing.
    /// </summary>
    private static Action<OtlpExporterOptions>? SettingsOf(string signal)
    {
        bool isOn = Variable($"OTEL_{signal}_EXPORTER")?.Value switch
        {
            null or "otlp" => true,
            "none" or "prometheus" => false,
            _ => throw new InputException($"OTEL_{signal}_EXPORTER must be otlp or none."),
        };
        if (!isOn || Setting(signal, "ENDPOINT") is not var (name, address))
        {
            return null;
        }

        if (!Uri.TryCreate(address, UriKind.Absolute, out Uri? url) || url.Scheme is not ("http" or "https"))
        {
            throw new InputException($"{name} must be a URL such as http://collector:4317.");
        }

        OtlpExportProtocol protocol = Setting(signal, "PROTOCOL") switch
        {
            null or (_, "grpc") => OtlpExportProtocol.Grpc,
            (_, "http/protobuf") => OtlpExportProtocol.HttpProtobuf,
            var (wrong, _) => throw new InputException($"{wrong} must be grpc or http/protobuf."),
        };
        bool needsPath =
            protocol == OtlpExportProtocol.HttpProtobuf && !name.Contains(signal, StringComparison.Ordinal);
        return options =>
        {
            options.Protocol = protocol;
            options.Endpoint = needsPath ? new($"{address.TrimEnd('/')}/v1/{signal.ToLowerInvariant()}") : url;
            options.Headers = Setting(signal, "HEADERS")?.Value;
        };
    }

    private static (string Name, string Value)? Setting(string signal, string key) =>
        Variable($"OTEL_EXPORTER_OTLP_{signal}_{key}") ?? Variable($"OTEL_EXPORTER_OTLP_{key}");

    private static (string Name, string Value)? Variable(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? (name, value) : null;
}
