using System.Diagnostics.Metrics;
using EsosStream.Engine;
using EsosStream.Formats.Fleets;
using EsosStream.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;

namespace EsosStream.Tests.Manual;

/// <summary>An instrument as Prometheus knows it.</summary>
internal sealed record Metric(string Name, string Type, string? Help)
{
    /// <summary>From the meters of a worker that never runs, since a scrape shows only those that have a value.</summary>
    public static async Task<IReadOnlyList<Metric>> AllAsync()
    {
        await using ServiceProvider services = new ServiceCollection().AddMetrics().BuildServiceProvider();
        IMeterFactory meters = services.GetRequiredService<IMeterFactory>();
        WorkerSettings settings = new(
            FleetFile.Parse("fleets: [{name: pair, components: [a, b]}]", "fleets"),
            "Host=127.0.0.1",
            Kafka: null
        );
        await using Worker worker = new(settings, NullLogger<Worker>.Instance, TimeProvider.System);
        _ = new WorkerMetrics(meters, worker, TimeProvider.System);
        using FleetGauges gauges = new(meters, worker, TimeProvider.System);

        // These have no instrument until their first reading.
        List<Metric> all =
        [
            .. GaugeReadings.SystemGauges.Select(gauge => new Metric($"esos_{gauge.Name}", "gauge", gauge.Description)),
        ];
        using MeterListener listener = new();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Scope == meters)
            {
                all.Add(Of(instrument));
            }
        };
        listener.Start();
        return [.. all.OrderBy(metric => metric.Name, StringComparer.Ordinal)];
    }

    private static Metric Of(Instrument instrument)
    {
        string name = instrument.Name.Replace('.', '_') + (instrument.Unit == "s" ? "_seconds" : "");
        return instrument switch
        {
            Counter<long> => new($"{name}_total", "counter", instrument.Description),
            Histogram<double> => new(name, "histogram", instrument.Description),
            _ => new(name, "gauge", instrument.Description),
        };
    }
}
