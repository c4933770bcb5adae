using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using EsosStream.Messaging.Delivery;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Feeds;
using Microsoft.Extensions.Logging;

namespace EsosStream.Messaging.Kafka;

/// <summary>The topics that the service writes: alerts, and rejected events.</summary>
public sealed class KafkaDestination(KafkaSettings settings, ILogger logger) : Destination, IDisposable
{
    // Escaped as text and again as base64, this still fits a broker's default limit.
    private const int MostPayloadBytes = 100_000;

    private readonly TopicWriter alertsTopic = new(settings, settings.Topics.Alerts, logger);
    private readonly TopicWriter rejectedTopic = new(settings, settings.Topics.Rejected, logger);

    public override string Name => "kafka";

    public override int BatchSize => 2000;

    public override Task<Receipt> SendAsync(IReadOnlyList<OutgoingAlert> alerts, CancellationToken cancellation) =>
        alertsTopic.SendAsync([.. alerts.Select(ToMessage)], cancellation);

    public Task<Receipt> SendAsync(IReadOnlyList<RejectedEvent> rejected, CancellationToken cancellation) =>
        rejectedTopic.SendAsync([.. rejected.Select(ToMessage)], cancellation);

    public void Dispose()
    {
        alertsTopic.Dispose();
        rejectedTopic.Dispose();
    }

    private static Message<string, byte[]> ToMessage(OutgoingAlert outgoing)
    {
        Message<string, byte[]> message = new()
        {
            Key = $"{outgoing.Alert.Fleet}/{outgoing.Alert.Site ?? outgoing.Alert.System}",
            Value = Encoding.UTF8.GetBytes(outgoing.Json),
        };
        if (outgoing.TraceParent is { } trace)
        {
            message.Headers = new() { { "traceparent", Encoding.ASCII.GetBytes(trace) } };
        }

        return message;
    }

    private static Message<string, byte[]> ToMessage(RejectedEvent rejected)
    {
        var report = RejectedReport.Of(rejected, rejected.Payload.Length, MostPayloadBytes);
        return new() { Key = rejected.Origin, Value = JsonSerializer.SerializeToUtf8Bytes(report, Json.Options) };
    }
}
