using System.CommandLine;
using EsosStream.Commands;
using EsosStream.Commands.Serve;
using EsosStream.Embedded;
using EsosStream.Engine;
using EsosStream.Formats.Messages;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Time;
using EsosStream.Service;

namespace EsosStream.Demo;

/// <summary><c>esos demo</c>: the embedded service on a simulated plant.</summary>
internal sealed class DemoCommand : Command
{
    // Not read from ESOS_KAFKA: a shell set up for a real plant must not fill its topic with invented failures.
    private readonly Option<string> elsewhere = new("--kafka")
    {
        Description =
            "Start no servers, and only play the plant into these brokers, "
            + "for a service that has examples/plant.yaml as its fleet file.",
        HelpName = "HOSTS",
    };

    public DemoCommand()
        : base(
            "demo",
            "Run the service on a simulated plant, with a database and a broker of its own. Nothing is kept."
        )
    {
        Array.ForEach([.. ListenOptions.All, elsewhere], (Action<Option>)Add);
        SetAction(
            (parsed, cancellation) =>
                parsed.GetValue(elsewhere) is { } servers
                    ? PlayIntoAsync(new(servers), cancellation)
                    : RunAsync(parsed, cancellation)
        );
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        (string urls, AccessSettings access) = ListenOptions.Read(parsed);
        await using EmbeddedPostgres postgres = await EmbeddedPostgres.StartAsync(null, cancellation);
        using EmbeddedKafka broker = EmbeddedKafka.Start();
        KafkaSettings kafka = new(broker.BootstrapServers) { Ephemeral = true };
        return await ServiceHost.RunAsync(
            new(new WorkerSettings(Plant.Catalog, postgres.ConnectionString, kafka)) { Urls = urls, Access = access },
            async (address, worker, stopping) =>
            {
                Plant plant = new(PlantClock.BeginningAt(DateTimeOffset.UtcNow), resumed: false);
                await Console.Error.WriteLineAsync(
                    Welcome(address, access.WriteToken is not null, postgres, broker, plant)
                );
                Task playing = PlantFeed.PlayAsync(plant, kafka, stopping);
                await await Task.WhenAny(playing, new FirstLook(worker).ShowAsync(stopping));
                await playing;
            },
            cancellation
        );
    }

    private static async Task<int> PlayIntoAsync(KafkaSettings kafka, CancellationToken cancellation)
    {
        PlantClock clock = PlantClock.BeginningAt(DateTimeOffset.UtcNow);
        Instant? ended = PlantFeed.FindEnd(kafka);
        if (ended is { } end)
        {
            clock = clock.ResumedAfter(end);
        }

        await Console.Error.WriteLineAsync(
            $"{(ended is null ? "Playing" : "Resuming")} the plant into {Topics.Usual.Events} at {kafka.BootstrapServers}, "
                + $"from {clock.Start.ToUtc():u}. Ctrl+C stops it."
        );
        await PlantFeed.PlayAsync(new(clock, resumed: ended is not null), kafka, cancellation);
        return Cli.Done;
    }

    private static string Welcome(
        Uri address,
        bool needsToken,
        EmbeddedPostgres postgres,
        EmbeddedKafka broker,
        Plant plant
    )
    {
        if (address.Host is "0.0.0.0" or "[::]")
        {
            address = new UriBuilder(address) { Host = "127.0.0.1" }.Uri;
        }

        string token = needsToken ? " -H \"Authorization: Bearer $ESOS_WRITE_TOKEN\"" : "";
        string failure = EventWriter.ToJson(plant.Invitation);
        (FleetEvent sick, TimeSpan inPlay) = plant.Sickness();
        return $"""

            The plant is running. Open {address}

              Five fleets play at {PlantClock.HoursPerSecond} hours a second, so their dates lie in the past. The chillers run in real time.
              Kafka       {broker.BootstrapServers} (for trials only: it keeps a few megabytes, in memory)
              PostgreSQL  {postgres.Address} (removed on exit; serve --embedded keeps its data)

            Watch {sick.Event.Subject.NameIn(
                sick.Fleet
            )} of {sick.System} sicken. Its vibration rises, an alert says so, and it fails in {inPlay.TotalSeconds:0} seconds:
              {address}#/fleets/{sick.Fleet.Name}/systems/{sick.System}
            Fail a chiller in {plant.Invitation.System}, and see its alerts fire:
              curl {address}api/v1/events{token} -H 'Content-Type: application/json' -d '{failure}'
            Follow the alerts:
              kcat -C -b {broker.BootstrapServers} -t {Topics.Usual.Alerts}

            Ctrl+C stops everything.

            """;
    }
}
