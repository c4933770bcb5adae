using System.Diagnostics.Metrics;
using EsosStream.Engine;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Ingest;
using EsosStream.Engine.Judging;
using EsosStream.Engine.Views;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Inference;
using EsosStream.Storage.Alerts;

namespace EsosStream.Telemetry;

/// <summary>The values of the gauges at one moment.</summary>
internal sealed class GaugeReadings
{
    private const int RiskiestPerFleet = 10;
    private const int MostSites = 500;
    private const int MostSignals = 16;

    private readonly Dictionary<string, List<Measurement<double>>> readings = [];

    public static (string Name, string? Unit, string Description)[] Gauges { get; } =
    [
        (
            "multiplier",
            null,
            "Hazard over baseline, by fleet, component, level and estimate: restricted, unrestricted, lower or upper."
        ),
        ("counted_failures", null, "Failures counted, by fleet, component and level."),
        ("exposure", null, "Exposure, by fleet, component and level."),
        (
            "effect",
            null,
            "A cause of failure, by fleet, estimate (value, lower or upper) and effect: load_sharing, "
                + "raw_load_sharing, per_level, spread, date, wear, recent, together or failure_to_start."
        ),
        (
            "effect_curve",
            null,
            "The hazard over its mean, by fleet, effect (date, wear or recent), band and estimate: value, lower, upper, "
                + "or the band's middle in Unix seconds or in time units. For recent it is over the hazard long after a repair."
        ),
        (
            "condition",
            null,
            "A reading or warning that tells of failure, by fleet, name, kind and estimate: its hazard ratio's value, "
                + "lower or upper, or its lead in time units."
        ),
        ("systems", null, "Systems, by fleet and state."),
        ("sites", null, "Sites, by state."),
        ("site_down", null, "1 for a site that is down and 0 for one that is up, by site, for the 500 riskiest."),
        ("site_risk", null, "The chance of going down that alerts go by, by site, for the 500 riskiest."),
        ("stored_events", null, "Distinct events stored, by fleet."),
        ("last_received_timestamp", "s", "When the last event or heartbeat arrived, by fleet."),
        ("alerts_firing", null, "Alerts that are firing, by fleet, alertname and severity."),
        ("unjudged_oldest_age", "s", "The longest wait to be judged, by fleet and lane: state, risk, held or sweep."),
        ("outbox_pending", null, "Alerts that wait to be delivered, by destination."),
        ("outbox_oldest_age", "s", "How long the oldest undelivered alert has waited, by destination."),
        ("outbox_skipped", null, "Superseded alerts that were taken out of a full backlog, by destination."),
        ("kafka_lag", null, "Messages on the topics that are not yet stored."),
        (
            "kafka_stalled_partitions",
            null,
            "Partitions in which messages wait and nothing advances, or which have no leader."
        ),
        ("kafka_dropped_messages", null, "Messages that Kafka deleted before they were read."),
    ];

    /// <summary>Each is a <see cref="SystemGauge"/>.</summary>
    public static (string Name, string Description)[] SystemGauges { get; } =
    [
        (
            "system_risk",
            "The chance of going down that alerts go by, by fleet and system, for the ten riskiest that are up."
        ),
        (
            "system_signal",
            "For the same ten, by fleet, system, component, name and kind: the latest value of each reading that tells, "
                + "and the number of each such warning within the last horizon."
        ),
        ("system_factor", "Failures against a typical system's, by fleet, system and estimate, for the five worst."),
    ];

    public static async Task<GaugeReadings> TakeAsync(Worker worker, TimeProvider clock, CancellationToken cancellation)
    {
        var taken = new GaugeReadings();
        KafkaStatus? kafka = await worker.Status.KafkaAsync(cancellation);
        taken.Add("kafka_lag", kafka?.Lag);
        taken.Add("kafka_stalled_partitions", kafka?.Stalled);
        taken.Add("kafka_dropped_messages", kafka?.Dropped);
        foreach (Backlog backlog in await worker.Overview.BacklogsAsync(cancellation))
        {
            taken.AddBacklog(backlog, clock.GetUtcNow());
        }

        foreach (Unjudged oldest in await worker.Overview.UnjudgedAsync(cancellation))
        {
            taken.Add(
                "unjudged_oldest_age",
                oldest.Age.TotalSeconds,
                ("fleet", oldest.Fleet),
                ("lane", Lower(oldest.Lane))
            );
        }

        ILookup<string?, FiringCount> firing = (await worker.Overview.FiringAsync(cancellation)).ToLookup(row =>
            (string?)row.Fleet
        );
        foreach (FleetOverview overview in await worker.Overview.FleetsAsync(cancellation))
        {
            taken.AddCounts(overview);
            taken.AddFiring(overview.Fleet.Name, firing[overview.Fleet.Name]);
        }

        IReadOnlyDictionary<string, FleetView> views = worker.Fleets;
        await foreach (FleetFigures figures in worker.AllFleets.FiguresAsync(RiskiestPerFleet, cancellation))
        {
            // One that a changed fleet file has just added shows next time.
            if (views.GetValueOrDefault(figures.Model.Fleet.Name) is { } view)
            {
                await taken.AddFiguresAsync(view, figures, cancellation);
            }
        }

        taken.AddSites([.. SiteReport.RiskiestFirst(worker.Sites.Latest)]);
        return taken;
    }

    public IEnumerable<Measurement<double>> Of(string gauge) => readings.GetValueOrDefault(gauge) ?? [];

    public void Add(string gauge, double? value, params (string Name, object Value)[] labels)
    {
        if (value is { } known)
        {
            readings.TryAdd(gauge, []);
            readings[gauge]
                .Add(
                    new(
                        known,
                        Array.ConvertAll(labels, label => KeyValuePair.Create<string, object?>(label.Name, label.Value))
                    )
                );
        }
    }

    public static string Lower<T>(T value)
        where T : Enum => value.ToString().ToLowerInvariant();

    private async Task AddFiguresAsync(FleetView view, FleetFigures figures, CancellationToken cancellation)
    {
        FleetModel model = figures.Model;
        AddEstimates(model);

        var effects = new EffectReadings(this, view.Fleet.Name);
        Signal[] telling = [];
        if (view.Fleet.Effects.Kinds == EffectKinds.None)
        {
            effects.AddPapers(ModelComparison.LoadFactor(model.Tallies));
        }
        else if (figures.Effects is { } report)
        {
            effects.Add(report);
            telling =
            [
                .. report
                    .Conditions.Where(one => one.Lead is not null)
                    .Take(MostSignals)
                    .Select(one => new Signal(one.Kind, one.Name)),
            ];
        }

        // Those that are down would crowd out the ones that can still be saved.
        foreach ((string system, double risk) in figures.Riskiest)
        {
            Add("system_risk", risk, ("fleet", view.Fleet.Name), ("system", system));
            if (
                telling.Length > 0
                && await view.SignalsAsync(system, view.Fleet.Horizon, to: null, int.MaxValue, cancellation)
                    is { } chart
            )
            {
                AddSignals(chart, telling);
            }
        }
    }

    private void AddSignals(SignalChart chart, Signal[] telling)
    {
        foreach (
            SignalSeries series in chart
                .Signals.Where(one => telling.Contains(new(one.Kind, one.Name)))
                .Take(MostSignals)
        )
        {
            Add(
                "system_signal",
                series.Kind == SignalKind.Reading ? series.Points[^1].Value : series.Points.Sum(point => point.Value),
                ("fleet", chart.Fleet),
                ("system", chart.System),
                ("component", series.Component ?? ""),
                ("name", series.Name),
                ("kind", Lower(series.Kind))
            );
        }
    }

    private void AddSites(SiteReport[] sites)
    {
        foreach (
            Condition state in sites.Length > 0
                ? [Condition.Healthy, Condition.Degraded, Condition.Down]
                : (Condition[])[]
        )
        {
            Add("sites", sites.Count(site => site.State == state), ("state", Lower(state)));
        }

        foreach (SiteReport site in sites.Take(MostSites))
        {
            Add("site_down", site.State == Condition.Down ? 1 : 0, ("site", site.Site));
            Add("site_risk", site.RankedRisk, ("site", site.Site));
        }
    }

    private void AddBacklog(Backlog backlog, DateTimeOffset now)
    {
        (string, object) destination = ("destination", backlog.Destination);
        Add("outbox_pending", backlog.Pending, destination);
        Add("outbox_oldest_age", Math.Max(0, (now - backlog.Oldest)?.TotalSeconds ?? 0), destination);
        Add("outbox_skipped", backlog.Skipped, destination);
    }

    private void AddCounts(FleetOverview overview)
    {
        (string, object) fleet = ("fleet", overview.Fleet.Name);
        Add("stored_events", overview.Events, fleet);
        Add("last_received_timestamp", (overview.LastReceived - DateTime.UnixEpoch)?.TotalSeconds, fleet);
        foreach ((Condition state, long count) in overview.Systems)
        {
            Add("systems", count, fleet, ("state", Lower(state)));
        }
    }

    private void AddFiring(string fleet, IEnumerable<FiringCount> firing)
    {
        foreach (AlertName name in Enum.GetValues<AlertName>())
        {
            foreach (Severity severity in Enum.GetValues<Severity>())
            {
                long count = firing.Where(row => (row.Name, row.Severity) == (name, severity)).Sum(row => row.Count);
                Add(
                    "alerts_firing",
                    count,
                    ("fleet", fleet),
                    ("alertname", name.ToString()),
                    ("severity", Lower(severity))
                );
            }
        }
    }

    private void AddEstimates(FleetModel model)
    {
        foreach (EstimateRow row in model.ToReport().Estimates)
        {
            (string, object)[] cell = [("fleet", model.Fleet.Name), ("component", row.Component), ("level", row.Level)];
            Add("counted_failures", row.Failures, cell);
            Add("exposure", row.Exposure, cell);
            Add("multiplier", row.Restricted, [.. cell, ("estimate", "restricted")]);
            Add("multiplier", row.Unrestricted, [.. cell, ("estimate", "unrestricted")]);
            Add("multiplier", row.Lower, [.. cell, ("estimate", "lower")]);
            Add("multiplier", row.Upper, [.. cell, ("estimate", "upper")]);
        }
    }
}
