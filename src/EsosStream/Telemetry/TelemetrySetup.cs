using EsosStream.Monitoring.Fleets;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace EsosStream.Telemetry;

/// <summary>Metrics at /metrics, and over OTLP if that is asked for.</summary>
internal static class TelemetrySetup
{
    public const string MeterName = "EsosStream";

    public static void AddTelemetry(this WebApplicationBuilder builder, IReadOnlyList<Fleet> fleets)
    {
        builder
            .Services.AddSingleton<WorkerMetrics>()
            .AddSingleton(_ => new RiskiestGauge(fleets.Count))
            .AddSingleton<FleetGauges>()
            .AddHostedService(all => all.GetRequiredService<FleetGauges>());
        OpenTelemetryBuilder telemetry = builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("esos").AddEnvironmentVariableDetector())
            .WithMetrics(metrics =>
                metrics
                    .AddEsos(fleets)
                    .AddPrometheusExporter(exporter =>
                        (exporter.ScrapeResponseCacheDurationMilliseconds, exporter.ScopeInfoEnabled) = (0, false)
                    )
            );
        OtlpExport.Add(builder, telemetry);
    }

    /// <summary>Our instruments, with room for as many series as these fleets have. None of that grows with their systems.</summary>
    public static MeterProviderBuilder AddEsos(this MeterProviderBuilder metrics, IReadOnlyList<Fleet> fleets) =>
        metrics
            .AddMeter(MeterName)
            .SetMaxMetricStreams(RiskiestGauge.MostRenewals)
            .AddView(instrument =>
                instrument is not { IsObservable: true }
                    ? null
                    : new MetricStreamConfiguration
                    {
                        CardinalityLimit =
                            instrument.Name == RiskiestGauge.Name
                                ? RiskiestGauge.Capacity(fleets.Count)
                                : FleetGauges.MostSeries(fleets),
                    }
            );

    public static IEndpointConventionBuilder MapMetrics(this IEndpointRouteBuilder routes)
    {
        FleetGauges gauges = routes.ServiceProvider.GetRequiredService<FleetGauges>();
        return routes
            .MapPrometheusScrapingEndpoint(
                "/metrics",
                null,
                pipeline =>
                    pipeline.Use(
                        async (context, next) =>
                        {
                            await gauges.RefreshAsync(context.RequestAborted);
                            await next(context);
                        }
                    ),
                null
            )
            .WithMetadata(new HttpMethodMetadata([HttpMethods.Get, HttpMethods.Head]));
    }
}
