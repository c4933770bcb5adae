using System.Diagnostics.Metrics;
using EsosStream.Engine;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Health;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;

namespace EsosStream.Telemetry;

/// <summary>
/// The state of the plant, read from the database for each scrape. Every worker gives the same values, so they are
/// combined with max. While the database is away they are absent rather than stale.
/// </summary>
internal sealed class FleetGauges : IDisposable
{
    private static readonly TimeSpan ExportInterval = TimeSpan.FromSeconds(15);

    private readonly Worker worker;
    private readonly SystemGauge[] systemGauges;
    private readonly TimeProvider clock;
    private readonly SemaphoreSlim refreshing = new(1);
    private volatile GaugeReadings readings = new();

    public FleetGauges(IMeterFactory meters, Worker worker, TimeProvider clock)
    {
        this.worker = worker;
        this.clock = clock;
        systemGauges =
        [
            .. GaugeReadings.SystemGauges.Select(gauge => new SystemGauge(
                gauge.Name,
                gauge.Description,
                worker.Fleets.Count
            )),
        ];
        Meter meter = meters.Create(TelemetrySetup.MeterName);
        meter.CreateObservableGauge(
            "esos.ready",
            () => worker.Status.Obstacles.Count == 0 ? 1 : 0,
            description: "Whether this worker is ready."
        );
        meter.CreateObservableGauge(
            "esos.problems",
            () => worker.Status.ProblemCount,
            description: "How many problems this worker's status lists."
        );
        foreach ((string name, string? unit, string description) in GaugeReadings.Gauges)
        {
            meter.CreateObservableGauge($"esos.{name}", () => readings.Of(name), unit, description);
        }
    }

    /// <summary>
    /// No gauge has more series: four estimates for each cell or band, or a few for each fleet or destination.
    /// </summary>
    public static int MostSeries(IReadOnlyList<Fleet> fleets) =>
        1000 + fleets.Sum(fleet => EffectReadings.MostCurveSeries + (4 * fleet.Components.Count * fleet.Design.Levels));

    /// <summary>One at a time, or a slow reading would replace a later one.</summary>
    public async Task RefreshAsync(CancellationToken cancellation)
    {
        await refreshing.WaitAsync(cancellation);
        try
        {
            Show(worker.Status.HasDatabase ? await GaugeReadings.TakeAsync(worker, clock, cancellation) : new());
        }
        catch (Exception error) when (error is FleetFileMismatchException || DatabaseError.Of(error).IsAbsence)
        {
            Show(new());
        }
        finally
        {
            refreshing.Release();
        }
    }

    /// <summary>For an exporter that collects without a scrape.</summary>
    public Task KeepFreshAsync(CancellationToken stop) =>
        new Routine("Metrics", worker.Health).RepeatAsync(
            async token =>
            {
                await worker.Status.SetUp.WaitAsync(token);
                await RefreshAsync(token);
                return ExportInterval;
            },
            stop
        );

    public void Dispose()
    {
        refreshing.Dispose();
        Array.ForEach(systemGauges, gauge => gauge.Dispose());
    }

    private void Show(GaugeReadings fresh)
    {
        readings = fresh;
        foreach (SystemGauge gauge in systemGauges)
        {
            gauge.Show([.. fresh.Of(gauge.Name)]);
        }
    }
}
