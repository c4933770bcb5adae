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
public sealed class KafkaDestination : Destination, IDisposable
{
    // Escaped as text and again as base64, this still fits a broker's default limit.
    private const int MostPayloadBytes = 100_000;

    private readonly TaskCompletionSource broken = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly IProducer<string, byte[]> producer;

    public KafkaDestination(KafkaSettings settings, ILogger logger)
    {
        ProducerBuilder<string, byte[]> builder = new ProducerBuilder<string, byte[]>(settings.Producer())
            .SetLogHandler((_, message) => KafkaLog.Write(logger, message))
            .SetErrorHandler((_, error) => NoteError(error));
        producer = KafkaSettings.Build(builder.Build);
    }

    /// <summary>Fails once the producer can never send again. It ends in no other way.</summary>
    public Task Broken => broken.Task;

    public override string Name => "kafka";

    public override int BatchSize => 2000;

    public override Task<Receipt> SendAsync(IReadOnlyList<OutgoingAlert> alerts, CancellationToken cancellation) =>
        ProduceAsync(Topics.Alerts, alerts.Select(ToMessage), cancellation);

    public Task<Receipt> SendAsync(IReadOnlyList<RejectedEvent> rejected, CancellationToken cancellation) =>
        ProduceAsync(Topics.Rejected, rejected.Select(ToMessage), cancellation);

    // What is unsent stays in the database, so there is nothing to wait for.
    public void Dispose() => new Thread(producer.Dispose) { IsBackground = true }.Start();

    private static Message<string, byte[]> ToMessage(OutgoingAlert outgoing)
    {
        Message<string, byte[]> message = new()
        {
            Key = $"{outgoing.Alert.Fleet}/{outgoing.Alert.System}",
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

    private void NoteError(Error error)
    {
        if (error.IsFatal)
        {
            broken.TrySetException(new FailureException($"Kafka: {error.Reason}"));
        }
    }

    private async Task<Receipt> ProduceAsync(
        string topic,
        IEnumerable<Message<string, byte[]>> messages,
        CancellationToken cancellation
    )
    {
        Task[] sends = [.. messages.Select(message => producer.ProduceAsync(topic, message, cancellation))];
        await Task.WhenAll(sends)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        cancellation.ThrowIfCancellationRequested();
        int done = sends.TakeWhile(send => send.IsCompletedSuccessfully).Count();
        if (done == sends.Length)
        {
            return new(done);
        }

        return new(done, $"{topic} cannot be written: {sends[done].Exception?.InnerException?.Message}");
    }
}
