using System.Buffers;
using System.CommandLine;
using System.Globalization;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;

namespace EsosStream.Commands.Simulate;

internal sealed class SimulateCommand : Command
{
    private readonly SimulationOptions options = new();
    private readonly EffectOptions effects = new();
    private readonly Option<string> end = new("--end")
    {
        Description =
            "When the history ends: an ISO 8601 time, or now. "
            + "Default: 2025-01-01, or with --duration under a wall clock, the start of today.",
        HelpName = "TIME",
    };

    public SimulateCommand()
        : base("simulate", "Make up a fleet's events from its multipliers, as JSON Lines or into Kafka.")
    {
        this.AddOptions([.. options.OfDesign, options.Seed, .. options.OfObservation, .. effects.All, end]);
        this.AddOptions(ConnectionOptions.Kafka, ConnectionOptions.KafkaOption, ConnectionOptions.TopicPrefix);
        SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, cancellation), cancellation));
    }

    private static IReadOnlyList<Fleet> FleetsToSimulate(FleetCatalog catalog, string? name)
    {
        if (name is not null)
        {
            return [catalog.Choose(name)];
        }

        Fleet[] withMultipliers = [.. catalog.Fleets.Where(fleet => fleet.Multipliers is not null)];
        return withMultipliers.Length > 0 ? withMultipliers : catalog.Fleets;
    }

    private void Run(ParseResult parsed, CancellationToken cancellation)
    {
        FleetCatalog catalog = options.Catalog(parsed);
        DateTimeOffset now = DateTimeOffset.UtcNow;
        List<FleetSimulator> simulators = [];
        foreach (Fleet fleet in FleetsToSimulate(catalog, parsed.GetValue(options.Fleet)))
        {
            FleetSimulator simulator = options.Simulator(parsed, SimulationOptions.Explained(fleet));
            simulator = effects.ApplyTo(simulator, parsed);

            // Each fleet has a seed of its own, whichever others are simulated with it.
            long position = catalog.Fleets.ToList().IndexOf(fleet);
            simulator = simulator with { Seed = simulator.Seed ^ (position << 48) };
            simulators.Add(Calendar.Place(simulator, End(parsed, now), now, cancellation));
        }

        IEnumerable<FleetEvent> events = simulators.SelectMany(simulator => simulator.Events());
        void Write(IBufferWriter<byte> output, FleetEvent e)
        {
            cancellation.ThrowIfCancellationRequested();
            EventWriter.WriteLine(output, e, mapped: catalog.InputOf(e.Fleet).All.Count > 0);
        }

        // Only the option itself counts:
        // made-up events must not reach a plant's brokers because ESOS_KAFKA happens to be set.
        if (parsed.GetValue(ConnectionOptions.Kafka) is { } servers)
        {
            EventOutput.Produce(
                new(servers, KafkaOptions.Read(parsed, ConnectionOptions.KafkaOption))
                {
                    Topics = new(parsed.Text(ConnectionOptions.TopicPrefix)),
                },
                events,
                Write,
                cancellation
            );
        }
        else
        {
            EventOutput.Print(events, Write);
        }
    }

    private Instant? End(ParseResult parsed, DateTimeOffset now)
    {
        if (parsed.GetValue(end) is not { } text)
        {
            return null;
        }

        if (text == "now")
        {
            return Instant.From(now);
        }

        bool yearFirst = text.IndexOf('-', StringComparison.Ordinal) == 4;
        if (
            !yearFirst
            || !DateTimeOffset.TryParse(
                text,
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal,
                out DateTimeOffset time
            )
        )
        {
            throw new InputException(
                $"--end must be now or a time like 2026-03-01T08:15:00Z, not {Names.Quote(text)}."
            );
        }

        return time <= now
            ? Instant.From(time)
            : throw new InputException("--end lies in the future, and the service would reject such events.");
    }
}
