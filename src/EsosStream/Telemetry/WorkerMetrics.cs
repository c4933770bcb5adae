using System.Diagnostics.Metrics;
using EsosStream.Engine;
using EsosStream.Engine.Delivery;
using EsosStream.Engine.Ingest;
using EsosStream.Monitoring.Alerts;

namespace EsosStream.Telemetry;

/// <summary>What this worker has done. These add up over workers.</summary>
internal sealed class WorkerMetrics
{
    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, 600],
    };

    private readonly TimeProvider clock;
    private readonly Counter<long> events;
    private readonly Counter<long> changes;
    private readonly Histogram<double> ingestDuration;
    private readonly Histogram<double> ingestLatency;
    private readonly Counter<long> deliveries;
    private readonly Counter<long> deliveryFailures;
    private readonly Histogram<double> deliveryLatency;

    public WorkerMetrics(IMeterFactory meters, Worker worker, TimeProvider clock)
    {
        this.clock = clock;
        Meter meter = meters.Create(TelemetrySetup.MeterName);
        events = meter.CreateCounter<long>(
            "esos.events",
            "{event}",
            "Events taken in, by outcome: stored, repeated, heartbeat, sample, ignored or rejected."
        );
        changes = meter.CreateCounter<long>("esos.alert.changes", "{alert}", "Alert messages raised, by status.");
        ingestDuration = Timing(meter, "esos.ingest.duration", "How long an ingest transaction took.");
        ingestLatency = Timing(
            meter,
            "esos.ingest.latency",
            "From the sending of a batch's first message to its commit."
        );
        deliveries = meter.CreateCounter<long>("esos.deliveries", "{alert}", "Alerts delivered, by destination.");
        deliveryFailures = meter.CreateCounter<long>(
            "esos.delivery.failures",
            "{attempt}",
            "Attempts that failed, by destination."
        );
        deliveryLatency = Timing(
            meter,
            "esos.delivery.latency",
            "From the change of an alert to its delivery, by destination."
        );

        // A counter that appears only with its first step loses that step to rate().
        CountEvents(new());
        CountChanges([]);
        worker.Announced += CountChanges;
        worker.Committed += RecordIngest;
        foreach (Sender sender in worker.Senders)
        {
            Watch(sender);
        }
    }

    private static Histogram<double> Timing(Meter meter, string name, string description) =>
        meter.CreateHistogram(name, "s", description, advice: Seconds);

    private static KeyValuePair<string, object?> Label(string name, string value) => new(name, value);

    private void Watch(Sender sender)
    {
        KeyValuePair<string, object?> destination = Label("destination", sender.Name);
        deliveries.Add(0, destination);
        deliveryFailures.Add(0, destination);
        sender.Attempted += (delivered, failed) => RecordAttempt(destination, delivered, failed);
    }

    private void RecordAttempt(KeyValuePair<string, object?> destination, IEnumerable<Alert> delivered, bool failed)
    {
        deliveryFailures.Add(failed ? 1 : 0, destination);
        foreach (Alert alert in delivered)
        {
            deliveries.Add(1, destination);
            deliveryLatency.Record(Math.Max(0, (clock.GetUtcNow() - alert.Time).TotalSeconds), destination);
        }
    }

    private void RecordIngest(IngestResult result)
    {
        CountEvents(result);
        if (result.HadInput)
        {
            ingestDuration.Record(result.Duration.TotalSeconds);
            ingestLatency.Record(result.Latency.TotalSeconds);
        }
    }

    private void CountChanges(IReadOnlyList<Alert> alerts)
    {
        int firing = alerts.Count(alert => alert.Status == AlertStatus.Firing);
        changes.Add(firing, Label("status", "firing"));
        changes.Add(alerts.Count - firing, Label("status", "resolved"));
    }

    private void CountEvents(IngestResult result)
    {
        events.Add(result.Stored, Label("outcome", "stored"));
        events.Add(result.Repeated, Label("outcome", "repeated"));
        events.Add(result.Ignored, Label("outcome", "ignored"));
        events.Add(result.Heartbeats, Label("outcome", "heartbeat"));
        events.Add(result.Signals, Label("outcome", "signal"));
        events.Add(result.Samples, Label("outcome", "sample"));
        events.Add(result.Rejected, Label("outcome", "rejected"));
    }
}
