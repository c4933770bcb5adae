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

    private readonly Counter<long> events;
    private readonly Counter<long> changes;

    public WorkerMetrics(IMeterFactory meters, Worker worker, TimeProvider clock)
    {
        Meter meter = meters.Create(TelemetrySetup.MeterName);
        events = meter.CreateCounter<long>("esos.events", "{event}", "Events taken in, by outcome.");
        changes = meter.CreateCounter<long>("esos.alert.changes", "{alert}", "Alerts fired, changed or resolved.");
        Histogram<double> duration = meter.CreateHistogram(
            "esos.ingest.duration",
            "s",
            "How long an ingest transaction took.",
            advice: Seconds
        );
        Histogram<double> latency = meter.CreateHistogram(
            "esos.ingest.latency",
            "s",
            "From the sending of a batch's first message to its commit.",
            advice: Seconds
        );
        Counter<long> delivered = meter.CreateCounter<long>(
            "esos.deliveries",
            "{alert}",
            "Alerts that a destination took."
        );
        Counter<long> failures = meter.CreateCounter<long>(
            "esos.delivery.failures",
            "{attempt}",
            "Attempts at a destination that failed."
        );
        Histogram<double> wait = meter.CreateHistogram(
            "esos.delivery.latency",
            "s",
            "From the change of an alert to its delivery.",
            advice: Seconds
        );

        // A counter that appears only with its first step loses that step to rate().
        Count(new());
        Raised([]);
        worker.Announced += Raised;
        worker.Ingestor.Committed += result =>
        {
            Count(result);
            if (result.HadInput)
            {
                duration.Record(result.Duration.TotalSeconds);
                latency.Record(result.Latency.TotalSeconds);
            }
        };
        foreach (Sender sender in worker.Senders)
        {
            KeyValuePair<string, object?> destination = new("destination", sender.Name);
            delivered.Add(0, destination);
            failures.Add(0, destination);
            sender.Attempted += (alerts, failed) =>
            {
                failures.Add(failed ? 1 : 0, destination);
                foreach (Alert alert in alerts)
                {
                    delivered.Add(1, destination);
                    wait.Record(Math.Max(0, (clock.GetUtcNow() - alert.Time).TotalSeconds), destination);
                }
            };
        }
    }

    private void Raised(IReadOnlyList<Alert> alerts)
    {
        int firing = alerts.Count(alert => alert.Status == AlertStatus.Firing);
        changes.Add(firing, Label("status", "firing"));
        changes.Add(alerts.Count - firing, Label("status", "resolved"));
    }

    private static KeyValuePair<string, object?> Label(string name, string value) => new(name, value);

    private void Count(IngestResult result)
    {
        events.Add(result.Stored, Label("outcome", "stored"));
        events.Add(result.Repeated, Label("outcome", "repeated"));
        events.Add(result.Heartbeats, Label("outcome", "heartbeat"));
        events.Add(result.Rejected, Label("outcome", "rejected"));
    }
}
