using System.Buffers;
using System.CommandLine;
using System.Globalization;
using Confluent.Kafka;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Output;

namespace EsosStream.Commands.Simulate;

internal sealed class SimulateCommand : Command
{
    private const int BlockBytes = 1 << 16;

    private readonly SimulationOptions options = new();
    private readonly Option<string> end = new("--end") { Description = "When the history ends: an ISO 8601 time, or now. The default is in docs/analysis.md.", HelpName = "TIME" };

    public SimulateCommand()
        : base("simulate", "Make up a fleet's events from its multipliers, as JSON Lines or into Kafka.")
    {
        foreach (Option option in (Option[])[.. options.OfDesign, options.Seed, .. options.OfObservation, end, ConnectionOptions.Kafka, ConnectionOptions.KafkaOption])
        {
            Add(option);
        }

        SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, cancellation), cancellation));
    }

    private void Run(ParseResult parsed, CancellationToken cancellation)
    {
        FleetCatalog catalog = options.Catalog(parsed);
        Fleet[] withTruth = [.. catalog.Fleets.Where(fleet => fleet.Multipliers is not null)];
        IEnumerable<Fleet> fleets = parsed.GetValue(options.Fleet) is { } name ? [catalog.Choose(name)] : withTruth.Length > 0 ? withTruth : catalog.Fleets;
        DateTimeOffset now = DateTimeOffset.UtcNow;
        FleetSimulator[] simulators =
        [
            .. fleets.Select(fleet => options.Simulator(parsed, SimulationOptions.Explained(fleet)))
                .Select(simulator => simulator with { Seed = simulator.Seed ^ ((long)catalog.Fleets.ToList().IndexOf(simulator.Fleet) << 48) })
                .Select(simulator => Calendar.Place(simulator, End(parsed, now), now, cancellation)),
        ];

        IEnumerable<FleetEvent> events = simulators.SelectMany(simulator => simulator.Events());
        void Write(IBufferWriter<byte> output, FleetEvent e)
        {
            cancellation.ThrowIfCancellationRequested();
            EventWriter.WriteLine(output, e, mapped: catalog.InputOf(e.Fleet) != InputMapping.None);
        }

        // Only the option itself counts: made-up events must not reach a plant's brokers because ESOS_KAFKA happens to be set.
        if (parsed.GetValue(ConnectionOptions.Kafka) is { } servers)
        {
            Produce(new(servers, ConnectionOptions.ReadKafkaOptions(parsed)), events, Write, cancellation);
        }
        else
        {
            Print(events, Write);
        }
    }

    private double? End(ParseResult parsed, DateTimeOffset now)
    {
        if (parsed.GetValue(end) is not { } text)
        {
            return null;
        }

        DateTimeOffset time = now;
        if (text != "now" && !(text.IndexOf('-', StringComparison.Ordinal) == 4 && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out time)))
        {
            throw new InputException($"--end must be now or a time like 2026-03-01T08:15:00Z, not {Names.Quote(text)}.");
        }

        return time <= now ? Ticks.From(time) : throw new InputException("--end lies in the future, and the service would reject such events.");
    }

    private static void Print(IEnumerable<FleetEvent> events, Action<IBufferWriter<byte>, FleetEvent> write)
    {
        using Stream output = Console.OpenStandardOutput();
        var block = new ArrayBufferWriter<byte>(2 * BlockBytes);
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

    private static void Produce(KafkaSettings kafka, IEnumerable<FleetEvent> events, Action<IBufferWriter<byte>, FleetEvent> write, CancellationToken cancellation)
    {
        long delivered = 0;
        string? failure = null, cause = null;
        using IProducer<string, byte[]> producer = KafkaSettings.Build(() => new ProducerBuilder<string, byte[]>(kafka.Producer())
            .SetLogHandler((_, _) => { })
            .SetErrorHandler((_, error) => cause = error.Code == ErrorCode.Local_AllBrokersDown ? cause : error.Reason)
            .Build());
        var line = new ArrayBufferWriter<byte>();
        foreach (FleetEvent e in events.TakeWhile(_ => Volatile.Read(ref failure) is null))
        {
            line.ResetWrittenCount();
            write(line, e);
            Message<string, byte[]> message = new() { Key = $"{e.Fleet.Name}/{e.System}", Value = line.WrittenSpan[..^1].ToArray() };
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
            throw new FailureException($"Kafka at {kafka.BootstrapServers} took {Figure.Count(delivered, "event")} and no more: {cause ?? failure}. Sending the same events again does no harm.");
        }

        Console.Error.WriteLine($"Sent {Figure.Count(delivered, "event")} to {Topics.Events}.");

        void Send(Message<string, byte[]> message)
        {
            try
            {
                producer.Produce(Topics.Events, message, Delivered);
            }
            catch (KafkaException full) when (full.Error.Code == ErrorCode.Local_QueueFull)
            {
                producer.Flush(cancellation);
                producer.Produce(Topics.Events, message, Delivered);
            }
        }

        // Reports come on one thread of the client's.
        void Delivered(DeliveryReport<string, byte[]> report)
        {
            delivered += report.Error.IsError ? 0 : 1;
            Interlocked.CompareExchange(ref failure, report.Error.IsError ? report.Error.Reason : null, null);
        }
    }
}
