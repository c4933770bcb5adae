using System.Diagnostics.Metrics;
using EsosStream.Monitoring.Fleets;
using EsosStream.Service;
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
        builder.Services.AddSingleton<WorkerMetrics>().AddSingleton<FleetGauges>();
        if (OtlpExport.SendsMetrics)
        {
            BackgroundWork.Add<FleetGauges>(builder.Services, (gauges, stop) => gauges.KeepFreshAsync(stop));
        }

        OpenTelemetryBuilder telemetry = builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("esos").AddEnvironmentVariableDetector())
            .WithMetrics(metrics =>
                metrics
                    .AddEsos(fleets)
                    .AddPrometheusExporter(exporter =>
                    {
                        exporter.ScrapeResponseCacheDurationMilliseconds = 0;
                        exporter.ScopeInfoEnabled = false;
                    })
            );
        OtlpExport.Add(builder, telemetry);
    }

    /// <summary>
    /// Our instruments, with room for the series of these fleets. None of that grows with their systems.
    /// </summary>
    public static MeterProviderBuilder AddEsos(this MeterProviderBuilder metrics, IReadOnlyList<Fleet> fleets)
    {
        return metrics.AddMeter(MeterName).SetMaxMetricStreams(SystemGauge.MostRenewals).AddView(Configure);

        MetricStreamConfiguration? Configure(Instrument? instrument)
        {
            if (instrument is not { IsObservable: true })
            {
                return null;
            }

            bool ofSystems = instrument.Name.StartsWith(SystemGauge.Prefix, StringComparison.Ordinal);
            return new()
            {
                CardinalityLimit = ofSystems ? SystemGauge.Capacity(fleets.Count) : FleetGauges.MostSeries(fleets),
            };
        }
    }

    public static IEndpointConventionBuilder MapMetrics(this IEndpointRouteBuilder routes)
    {
        // The provider comes first, since it sees only what is counted after it was built.
        routes.ServiceProvider.GetRequiredService<MeterProvider>();
        routes.ServiceProvider.GetRequiredService<WorkerMetrics>();
        FleetGauges gauges = routes.ServiceProvider.GetRequiredService<FleetGauges>();
        return routes
            .MapPrometheusScrapingEndpoint("/metrics", null, pipeline => pipeline.Use(RefreshFirstAsync), null)
            .WithMetadata(new HttpMethodMetadata([HttpMethods.Get, HttpMethods.Head]));

        async Task RefreshFirstAsync(HttpContext context, RequestDelegate next)
        {
            await gauges.RefreshAsync(context.RequestAborted);
            await next(context);
        }
    }
}
