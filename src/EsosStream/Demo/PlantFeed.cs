using System.Diagnostics;
using Confluent.Kafka;
using EsosStream.Formats.Messages;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;

namespace EsosStream.Demo;

/// <summary>Plays the plant into Kafka, as a sensor pipeline would.</summary>
internal static class PlantFeed
{
    // Every heartbeat goes here, so that a later play can find where this one ended.
    private static readonly TopicPartition Heartbeats = new(Topics.Usual.Events, 0);

    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan ReadTimeout = TimeSpan.FromSeconds(10);

    /// <summary>Plays until it is cancelled, and then returns.</summary>
    public static async Task PlayAsync(Plant plant, KafkaSettings kafka, CancellationToken cancellation)
    {
        using IProducer<string, byte[]> producer = KafkaSettings.Build(
            new ProducerBuilder<string, byte[]>(kafka.Producer()).SetLogHandler((_, _) => { }).Build
        );
        using PeriodicTimer timer = new(Step);
        Stopwatch played = Stopwatch.StartNew();
        try
        {
            await SendAsync(producer, [.. plant.RealTimeHistory()], cancellation);
            do
            {
                await SendAsync(producer, [.. plant.Advance(played.Elapsed)], cancellation);
            } while (await timer.WaitForNextTickAsync(cancellation));
        }
        catch (OperationCanceledException)
        {
            // The only way that a play ends.
        }
    }

    /// <summary>The plant's time when an earlier play into this broker ended, or null if there was none.</summary>
    public static Instant? FindEnd(KafkaSettings kafka)
    {
        ConsumerConfig settings = new()
        {
            BootstrapServers = kafka.BootstrapServers,
            GroupId = "esos-demo",
            EnableAutoCommit = false,
            EnablePartitionEof = true,
        };
        using IConsumer<Ignore, byte[]> consumer = KafkaSettings.Build(
            new ConsumerBuilder<Ignore, byte[]>(settings).SetLogHandler((_, _) => { }).Build
        );
        MessageReader reader = new(Plant.Catalog);
        List<FleetEvent> recent = [];
        try
        {
            WatermarkOffsets held = consumer.QueryWatermarkOffsets(Heartbeats, ReadTimeout);
            consumer.Assign(new TopicPartitionOffset(Heartbeats, Math.Max(held.Low, held.High - 1000)));
            while (held.High > held.Low && consumer.Consume(ReadTimeout) is { IsPartitionEOF: false } result)
            {
                reader.Read(result.Message.Value, new(DateTimeOffset.UtcNow), recent, []);
            }
        }
        catch (KafkaException failure)
            when (failure.Error.Code is ErrorCode.UnknownTopicOrPart or ErrorCode.Local_UnknownPartition)
        {
            return null;
        }
        catch (KafkaException failure)
        {
            throw new FailureException(
                $"Cannot read {Topics.Usual.Events} at {kafka.BootstrapServers}: {failure.Error.Reason}",
                failure
            );
        }

        return recent
            .Where(sent => sent is { Event.Type: EventType.Heartbeat, Fleet.Clock: Monitoring.Fleets.FleetClock.Event })
            .Max(sent => (Instant?)sent.Event.Time);
    }

    private static async Task SendAsync(
        IProducer<string, byte[]> producer,
        FleetEvent[] events,
        CancellationToken cancellation
    )
    {
        while (true)
        {
            try
            {
                await Task.WhenAll(
                    events.Select(next =>
                        producer.ProduceAsync(
                            next.Event.Type == EventType.Heartbeat
                                ? Heartbeats
                                : new(Topics.Usual.Events, Partition.Any),
                            new() { Key = $"{next.Fleet.Name}/{next.System}", Value = EventWriter.ToUtf8(next) },
                            cancellation
                        )
                    )
                );
                return;
            }
            catch (KafkaException failure) when (!failure.Error.IsFatal)
            {
                // All of them go again, since an event that is repeated does nothing.
                await Console.Error.WriteLineAsync(
                    $"esos: Kafka did not take the plant's events ({failure.Error.Reason}). Trying again."
                );
                await Task.Delay(Step, cancellation);
            }
        }
    }
}
