using System.Buffers;
using Confluent.Kafka;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Output;
using Microsoft.Win32.SafeHandles;

namespace EsosStream.Commands.Simulate;

/// <summary>Where simulated events go. Each method takes the writer of one event as a line.</summary>
internal static class EventOutput
{
    private const int BlockBytes = 1 << 16;
    private const int BrokenPipe = 32;

    public static void Print(IEnumerable<FleetEvent> events, Action<IBufferWriter<byte>, FleetEvent> write)
    {
        using Stream output = StandardOutput();
        var block = new ArrayBufferWriter<byte>(2 * BlockBytes);
        try
        {
            foreach (FleetEvent e in events)
            {
                write(block, e);
                if (block.WrittenCount >= BlockBytes)
                {
                    output.Write(block.WrittenSpan);
                    block.ResetWrittenCount();
                }
            }

            output.Write(block.WrittenSpan);
        }
        catch (IOException closed) when (closed.HResult == BrokenPipe)
        {
            // The reader has seen enough, as with `| head`.
        }
    }

    public static void Produce(
        KafkaSettings kafka,
        IEnumerable<FleetEvent> events,
        Action<IBufferWriter<byte>, FleetEvent> write,
        CancellationToken cancellation
    )
    {
        long delivered = 0;
        string? failure = null;
        string? cause = null;
        using IProducer<string, byte[]> producer = KafkaSettings.Build(() =>
            new ProducerBuilder<string, byte[]>(kafka.Producer())
                .SetLogHandler((_, _) => { })
                .SetErrorHandler(
                    (_, error) => cause = error.Code == ErrorCode.Local_AllBrokersDown ? cause : error.Reason
                )
                .Build()
        );
        var line = new ArrayBufferWriter<byte>();
        foreach (FleetEvent e in events.TakeWhile(_ => Volatile.Read(ref failure) is null))
        {
            line.ResetWrittenCount();
            write(line, e);
            Message<string, byte[]> message = new()
            {
                Key = $"{e.Fleet.Name}/{e.System}",
                Value = line.WrittenSpan[..^1].ToArray(),
            };
            try
            {
                Send(message);
            }
            catch (KafkaException refused)
            {
                failure = refused.Error.Reason;
            }
        }

        producer.Flush(cancellation);
        if (failure is not null)
        {
            throw new FailureException(
                $"Kafka at {kafka.BootstrapServers} took {Figure.Count(delivered, "event")} and no more: "
                    + $"{cause ?? failure}. Sending the same events again does no harm."
            );
        }

        Console.Error.WriteLine($"Sent {Figure.Count(delivered, "event")} to {kafka.Topics.Events}.");

        void Send(Message<string, byte[]> message)
        {
            try
            {
                producer.Produce(kafka.Topics.Events, message, Delivered);
            }
            catch (KafkaException full) when (full.Error.Code == ErrorCode.Local_QueueFull)
            {
                producer.Flush(cancellation);
                producer.Produce(kafka.Topics.Events, message, Delivered);
            }
        }

        // Reports come on one thread of the client's.
        void Delivered(DeliveryReport<string, byte[]> report)
        {
            if (report.Error.IsError)
            {
                Interlocked.CompareExchange(ref failure, report.Error.Reason, null);
            }
            else
            {
                delivered++;
            }
        }
    }

    // The console's own stream hides a closed pipe, and the simulation would run on for nobody.
    private static Stream StandardOutput() =>
        !OperatingSystem.IsWindows()
        && Console.IsOutputRedirected
        && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0)
            is { CanSeek: false } pipe
            ? pipe
            : Console.OpenStandardOutput();
}
