using EsosStream.Storage;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace EsosStream.Telemetry;

/// <summary>Metrics at /metrics, and metrics, traces and logs over OTLP when <c>OTEL_EXPORTER_OTLP_ENDPOINT</c> is set.</summary>
internal static class TelemetrySetup
{
    public const string MeterName = "EsosStream";

    public static bool Exports => Environment.GetEnvironmentVariable("OTEL_EXPORTER_OTLP_ENDPOINT") is { Length: > 0 };

    public static IServiceCollection AddTelemetry(this IServiceCollection services)
    {
        services.AddSingleton<WorkerMetrics>().AddSingleton<FleetGauges>().AddHostedService(all => all.GetRequiredService<FleetGauges>());
        OpenTelemetryBuilder telemetry = services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("esos").AddEnvironmentVariableDetector())
            .WithMetrics(metrics => metrics
                .AddMeter(MeterName)

                // A fleet of 64 components has more cells than the default allows. None of the series grows with systems.
                .AddView(instrument => instrument.Name is "esos.multiplier" or "esos.counted_failures" or "esos.exposure"
                    ? new MetricStreamConfiguration { CardinalityLimit = 40_000 } : null)
                .AddPrometheusExporter(exporter => exporter.ScrapeResponseCacheDurationMilliseconds = 0));
        if (Exports)
        {
            telemetry.WithTracing(traces => traces.AddSource(Tracing.Source.Name)).UseOtlpExporter();
        }

        return services;
    }

    public static void MapMetrics(this IEndpointRouteBuilder routes)
    {
        FleetGauges gauges = routes.ServiceProvider.GetRequiredService<FleetGauges>();
        routes.MapPrometheusScrapingEndpoint("/metrics", null, pipeline => pipeline.Use(async (context, next) =>
        {
            await gauges.RefreshAsync(context.RequestAborted);
            await next(context);
        }), null);
    }
}
