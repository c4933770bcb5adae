using System.Diagnostics.Metrics;
using EsosStream.Messaging;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Service;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Queries;
using Readings = System.Collections.Generic.List<(string Gauge, System.Diagnostics.Metrics.Measurement<double> Value)>;

namespace EsosStream.Telemetry;

/// <summary>
/// The state of the plant, read from the database for each scrape. Every worker gives the same values, so they are
/// combined with max. While the database is away they are absent rather than stale.
/// </summary>
internal sealed class FleetGauges(
    IMeterFactory meters,
    FleetStore store,
    LiveModels models,
    RiskiestGauge riskiest,
    Readiness readiness,
    Troubles troubles,
    TimeProvider clock,
    Lifecycle lifecycle,
    BrokerWatch? brokers = null
) : Worker(lifecycle)
{
    private static readonly (string Name, string? Unit, string Description)[] Gauges =
    [
        (
            "multiplier",
            null,
            "A component's hazard at a level, as a multiple of its baseline: restricted, unrestricted, lower or upper."
        ),
        ("counted_failures", null, "Failures counted for a component at a level."),
        ("exposure", null, "Exposure of a component at a level, open stretches included."),
        ("systems", null, "Systems by state."),
        ("stored_events", null, "Distinct events stored."),
        ("last_received_timestamp", "s", "When the last event or heartbeat arrived."),
        ("alerts_firing", null, "Alerts that are firing."),
        ("outbox_pending", null, "Alerts that wait for a destination."),
        ("outbox_oldest_age", "s", "How long the oldest of them has waited."),
        ("kafka_lag", null, "Messages on the topics that are not yet stored."),
        ("kafka_dropped_messages", null, "Messages that Kafka deleted before they were read."),
    ];

    private readonly SemaphoreSlim turn = new(1);
    private volatile Readings readings = [];

    /// <summary>No gauge has more series: four estimates for each cell, or a few for each fleet or destination.</summary>
    public static int MostSeries(IReadOnlyList<Fleet> fleets) =>
        1000 + fleets.Sum(fleet => 16 + (4 * fleet.Components.Count * fleet.Design.Levels));

    /// <summary>One at a time, or a slow reading would replace a later one.</summary>
    public async Task RefreshAsync(CancellationToken cancellation)
    {
        await turn.WaitAsync(cancellation);
        try
        {
            Readings fresh = [];
            List<(string Fleet, string System, double Risk)> risks = [];
            if (Lifecycle.SetUp.IsCompleted && !troubles.Has(Troubles.Database))
            {
                await ReadServiceAsync(fresh, cancellation);
                await ReadFleetsAsync(fresh, risks, cancellation);
            }

            readings = fresh;
            riskiest.Show(risks);
        }
        catch (Exception error) when (Database.IsAway(error) || error is FleetFileMismatchException)
        {
            readings = [];
            riskiest.Show([]);
        }
        finally
        {
            turn.Release();
        }
    }

    public override void Dispose()
    {
        turn.Dispose();
        base.Dispose();
    }

    // Here rather than in the background, which the first scrape can overtake.
    public override Task StartAsync(CancellationToken cancellationToken)
    {
        Meter meter = meters.Create(TelemetrySetup.MeterName);
        meter.CreateObservableGauge(
            "esos.ready",
            () => readiness.Obstacles.Count == 0 ? 1 : 0,
            description: "Whether this worker is ready."
        );
        foreach ((string name, string? unit, string description) in Gauges)
        {
            meter.CreateObservableGauge(
                $"esos.{name}",
                () => readings.Where(reading => reading.Gauge == name).Select(reading => reading.Value),
                unit,
                description
            );
        }

        return base.StartAsync(cancellationToken);
    }

    // The exporter collects without a scrape.
    protected override IEnumerable<Task> Run(CancellationToken stop) =>
        !OtlpExport.IsOn
            ? []
            :
            [
                OnceSetUp(
                    () =>
                        new Routine("Metrics", troubles).RepeatAsync(
                            async token =>
                            {
                                await RefreshAsync(token);
                                return TimeSpan.FromSeconds(15);
                            },
                            stop
                        ),
                    stop
                ),
            ];

    private static void Add(Readings into, string gauge, double? value, params (string Name, object Value)[] labels)
    {
        if (value is { } known)
        {
            into.Add(
                (
                    gauge,
                    new(known, labels.Select(label => KeyValuePair.Create<string, object?>(label.Name, label.Value)))
                )
            );
        }
    }

    private static string Lower<T>(T value)
        where T : Enum => value.ToString().ToLowerInvariant();

    private async Task ReadServiceAsync(Readings into, CancellationToken cancellation)
    {
        KafkaStatus? kafka = brokers is null ? null : await brokers.StatusAsync(store.Database, cancellation);
        Add(into, "kafka_lag", kafka?.Lag);
        Add(into, "kafka_dropped_messages", kafka?.Dropped);
        foreach (Backlog backlog in await Overview.OutboxAsync(store.Database, cancellation))
        {
            Add(into, "outbox_pending", backlog.Pending, ("destination", backlog.Destination));
            Add(
                into,
                "outbox_oldest_age",
                Math.Max(0, (clock.GetUtcNow() - backlog.Oldest)?.TotalSeconds ?? 0),
                ("destination", backlog.Destination)
            );
        }
    }

    private async Task ReadFleetsAsync(
        Readings into,
        List<(string, string, double)> risks,
        CancellationToken cancellation
    )
    {
        IReadOnlyList<FiringCount> firing = await Overview.FiringAsync(store.Database, cancellation);
        foreach (FleetOverview overview in await Overview.FleetsAsync(store, clock.GetUtcNow(), cancellation))
        {
            (string, object) fleet = ("fleet", overview.Fleet.Name);
            Add(into, "stored_events", overview.Events, fleet);
            Add(into, "last_received_timestamp", (overview.LastReceived - DateTime.UnixEpoch)?.TotalSeconds, fleet);
            foreach ((Condition state, long count) in overview.Systems)
            {
                Add(into, "systems", count, fleet, ("state", Lower(state)));
            }

            foreach (
                (AlertName name, Severity severity) in Enum.GetValues<AlertName>()
                    .SelectMany(name => Enum.GetValues<Severity>().Select(severity => (name, severity)))
            )
            {
                long count = firing
                    .Where(row => row == new FiringCount(overview.Fleet.Name, name, severity, row.Count))
                    .Sum(row => row.Count);
                Add(into, "alerts_firing", count, fleet, ("alertname", name.ToString()), ("severity", Lower(severity)));
            }

            FleetModel model = await models.Find(overview.Fleet.Name)!.CurrentAsync(forecasts: true, cancellation);
            foreach (
                EstimateRow row in FleetReport
                    .Compose(model.Fleet, model.AsOf, model.Tallies, model.Fit, null)
                    .Estimates
            )
            {
                (string, object)[] cell = [fleet, ("component", row.Component), ("level", row.Level)];
                Add(into, "counted_failures", row.Failures, cell);
                Add(into, "exposure", row.Exposure, cell);
                foreach (
                    (string estimate, double? value) in new[]
                    {
                        ("restricted", row.Restricted),
                        ("unrestricted", row.Unrestricted),
                        ("lower", row.Lower),
                        ("upper", row.Upper),
                    }
                )
                {
                    Add(into, "multiplier", value, [.. cell, ("estimate", estimate)]);
                }
            }

            // Those that are down would crowd out the ones that can still be saved.
            risks.AddRange(
                (await SystemList.RiskiestUpAsync(store.Database, model, RiskiestGauge.PerFleet, cancellation)).Select(
                    system => (overview.Fleet.Name, system.Name, system.Risk)
                )
            );
        }
    }
}
