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

    private const string Scraped = "scraped";

    public static void AddTelemetry(this WebApplicationBuilder builder, IReadOnlyList<Fleet> fleets)
    {
        builder.Services.AddSingleton<WorkerMetrics>().AddSingleton<FleetGauges>();
        if (OtlpExport.SendsMetrics)
        {
            BackgroundWork.Add<FleetGauges>(builder.Services, (gauges, stop) => gauges.KeepFreshAsync(stop));
        }

        // /metrics has a provider of its own, which no variable of the SDK's switches off.
        builder.Services.AddKeyedSingleton(Scraped, (_, _) => Sdk.CreateMeterProviderBuilder()
                .ConfigureServices(own => own.AddSingleton<IConfiguration>(new ConfigurationBuilder().Build()))
                .ConfigureResource(Describe)
                .AddEsos(fleets)
                .AddPrometheusExporter(exporter =>
                {
                    exporter.ScrapeResponseCacheDurationMilliseconds = 0;
                    exporter.ScopeInfoEnabled = false;
                })
                .Build());
        OtlpExport.Add(builder, metrics => metrics.AddEsos(fleets));
    }

    public static void Describe(ResourceBuilder resource) =>
        resource.AddService("esos").AddEnvironmentVariableDetector();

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
        // The providers come first, since each sees only what is counted after it was built.
        MeterProvider scraped = routes.ServiceProvider.GetRequiredKeyedService<MeterProvider>(Scraped);
        routes.ServiceProvider.GetService<MeterProvider>();
        routes.ServiceProvider.GetRequiredService<WorkerMetrics>();
        FleetGauges gauges = routes.ServiceProvider.GetRequiredService<FleetGauges>();
        return routes
            .MapPrometheusScrapingEndpoint("/metrics", scraped, pipeline => pipeline.Use(RefreshFirstAsync), null)
            .WithMetadata(new HttpMethodMetadata([HttpMethods.Get, HttpMethods.Head]));

        async Task RefreshFirstAsync(HttpContext context, RequestDelegate next)
        {
            await gauges.RefreshAsync(context.RequestAborted);
            await next(context);
        }
    }
}
