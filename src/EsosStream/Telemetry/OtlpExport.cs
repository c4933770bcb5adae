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

/// <summary>Sends metrics, traces and logs to a collector when <c>OTEL_EXPORTER_OTLP_ENDPOINT</c> is set.</summary>
internal sealed class OtlpExport(MeterProvider metrics, TracerProvider traces, LoggerProvider logs)
    : IHostedLifecycleService
{
    private const string EndpointVariable = "OTEL_EXPORTER_OTLP_ENDPOINT";
    private const string ProtocolVariable = "OTEL_EXPORTER_OTLP_PROTOCOL";
    private const int LastSendMilliseconds = 1000;

    public static bool IsOn => !string.IsNullOrWhiteSpace(Environment.GetEnvironmentVariable(EndpointVariable));

    public static void Add(WebApplicationBuilder builder, OpenTelemetryBuilder telemetry)
    {
        // The SDK takes its variables from the host's configuration, which reads no others.
        builder.Configuration.AddInMemoryCollection(
            from DictionaryEntry variable in Environment.GetEnvironmentVariables()
            where ((string)variable.Key).StartsWith("OTEL_", StringComparison.Ordinal)
            select KeyValuePair.Create((string)variable.Key, (string?)variable.Value)
        );
        if (!IsOn)
        {
            return;
        }

        // Given what it cannot read, the SDK would fall back on its defaults and say nothing.
        Uri endpoint = ParseEndpoint(builder.Configuration[EndpointVariable]);
        OtlpExportProtocol protocol = ParseProtocol(builder.Configuration[ProtocolVariable]);
        telemetry.WithTracing(tracing => tracing.AddSource(Tracing.Source.Name)).UseOtlpExporter(protocol, endpoint);
        builder.Services.AddHostedService<OtlpExport>();
    }

    // Left to their disposal, the three would wait for a silent collector for five seconds each, one after another.
    public Task StoppedAsync(CancellationToken cancellationToken) =>
        Task.WhenAll(
            OwnThread.RunAsync(() => metrics.Shutdown(LastSendMilliseconds)),
            OwnThread.RunAsync(() => traces.Shutdown(LastSendMilliseconds)),
            OwnThread.RunAsync(() => logs.Shutdown(LastSendMilliseconds))
        );

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static Uri ParseEndpoint(string? text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? url) || url.Scheme is not ("http" or "https"))
        {
            throw new InputException($"{EndpointVariable} must be a URL such as http://collector:4317.");
        }

        return url;
    }

    private static OtlpExportProtocol ParseProtocol(string? text) =>
        text switch
        {
            null or "" or "grpc" => OtlpExportProtocol.Grpc,
            "http/protobuf" => OtlpExportProtocol.HttpProtobuf,
            _ => throw new InputException($"{ProtocolVariable} must be grpc or http/protobuf."),
        };
}
