using System.CommandLine;
using System.Globalization;
using EsosStream.Embedded;
using EsosStream.Engine;
using EsosStream.Formats.Fleets;
using EsosStream.Messaging.Delivery;
using EsosStream.Monitoring;
using EsosStream.Service;

namespace EsosStream.Commands.Serve;

internal sealed class ServeCommand : Command
{
    private const string DefaultData = "esos-data";

    private readonly Option<bool> embedded = new("--embedded")
    {
        Description =
            "Start a private PostgreSQL, which is durable, and a broker in this process, which is for trials.",
    };
    private readonly Option<string> data = new("--data")
    {
        Description = $"Where the embedded database keeps its data; ./{DefaultData} unless given.",
        HelpName = "DIR",
    };
    private readonly Option<string[]> alertmanager = new("--alertmanager")
    {
        Description = "An Alertmanager to send alerts to. Repeat it for each replica.",
        HelpName = "URL",
    };
    private readonly Option<string[]> webhook = new("--webhook")
    {
        Description = "A URL to post each alert to. Repeatable.",
        HelpName = "URL",
    };
    private readonly Option<string[]> secret = new("--webhook-secret")
    {
        Description = "The whsec_ key that signs webhooks. Give two while changing keys.",
        HelpName = "KEY",
    };
    private readonly Option<string> retention = new("--retention-days")
    {
        Description = "How long delivered alerts, rejected events and past estimates are kept; 90 unless given.",
        HelpName = "DAYS",
    };
    private readonly Option<string[]> retire = new("--retire")
    {
        Description = "A fleet that has left the fleet file on purpose. Its events stay stored. Repeatable.",
        HelpName = "FLEET",
    };
    private readonly Option<bool> rollBack = new("--roll-back")
    {
        Description = "Put this fleet file in force again, even while workers run under the one that replaced it.",
    };

    public ServeCommand()
        : base(
            "serve",
            "Run the service. Each option can also be a variable: ESOS_READ_TOKEN for --read-token, and so on."
        )
    {
        Option[] options =
        [
            ConnectionOptions.Fleets,
            ConnectionOptions.Database,
            .. ConnectionOptions.OfKafka,
            embedded,
            data,
            .. ListenOptions.All,
            alertmanager,
            webhook,
            secret,
            retention,
            retire,
            rollBack,
        ];
        Array.ForEach(options, Add);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        foreach (string name in Variables.Unread(Options))
        {
            await Console.Error.WriteLineAsync($"esos: {name} is set, but serve has no such option.");
        }

        (string urls, AccessSettings access) = ListenOptions.Read(parsed);
        string? database = parsed.Text(ConnectionOptions.Database);
        var source = new FleetSource(parsed.Required(ConnectionOptions.Fleets));
        var worker = new WorkerSettings(FleetFiles.Load(source), database ?? "", ConnectionOptions.ReadKafka(parsed))
        {
            Source = source,
            Destinations = await DestinationsAsync(parsed),
            Retired = parsed.Texts(retire, ";\n"),
            RollBack = parsed.Flag(rollBack),
        };
        if (parsed.Text(retention) is { } days)
        {
            worker = worker with { Retention = ParseRetention(days) };
        }

        var settings = new ServiceSettings(worker) { Urls = urls, Access = access };
        if (parsed.Flag(embedded))
        {
            return await RunEmbeddedAsync(parsed, settings, stop);
        }

        if (database is null)
        {
            throw new InputException("Give --database (and --kafka), or --embedded to start both here.");
        }

        if (worker.Kafka is null && parsed.Text(ConnectionOptions.Registry) is not null)
        {
            throw new InputException("--schema-registry is for messages from Kafka, so it needs --kafka.");
        }

        if (parsed.Text(data) is not null)
        {
            throw new InputException("--data goes with --embedded.");
        }

        return await ServiceHost.RunAsync(settings, whenListening: null, stop);
    }

    private static TimeSpan ParseRetention(string text)
    {
        if (double.TryParse(text, CultureInfo.InvariantCulture, out double days) && days is > 0 and <= 36_500)
        {
            return TimeSpan.FromDays(days);
        }

        throw new InputException("--retention-days must be a number above 0, and at most 36500.");
    }

    private async Task<int> RunEmbeddedAsync(ParseResult parsed, ServiceSettings settings, CancellationToken stop)
    {
        if (parsed.Text(ConnectionOptions.Database) is not null || settings.Worker.Kafka is not null)
        {
            throw new InputException(
                "--embedded starts its own database and broker: leave out --database and --kafka, and their variables."
            );
        }

        string directory = Path.GetFullPath(parsed.Text(data) ?? DefaultData);
        await using EmbeddedPostgres postgres = await EmbeddedPostgres.StartAsync(directory, stop);
        using var kafka = EmbeddedKafka.Start(topics: new(parsed.Text(ConnectionOptions.TopicPrefix)));
        foreach (string topic in settings.Worker.Catalog.Topics)
        {
            kafka.CreateTopic(topic);
        }

        await Console.Error.WriteLineAsync($"PostgreSQL: {postgres.Address} (durable, in {directory})");
        await Console.Error.WriteLineAsync(
            $"Kafka:      {kafka.BootstrapServers} "
                + "(for trials: it keeps about 5 MB a partition, in memory, and starts empty)"
        );
        WorkerSettings worker = settings.Worker with
        {
            Database = postgres.ConnectionString,
            Kafka = ConnectionOptions.KafkaAt(kafka.BootstrapServers, parsed, ephemeral: true),

            // An embedded database has one worker, so no other can be running under a later file.
            RollBack = true,
        };
        return await ServiceHost.RunAsync(settings with { Worker = worker }, whenListening: null, stop);
    }

    private async Task<Destination[]> DestinationsAsync(ParseResult parsed)
    {
        string[] secrets = parsed.Texts(secret);
        Destination[] webhooks = [.. parsed.Urls(webhook).Select(url => new WebhookDestination(url, secrets))];
        if (webhooks.Length > 0 && secrets.Length == 0)
        {
            await Console.Error.WriteLineAsync(
                "esos: webhooks are not signed. Set ESOS_WEBHOOK_SECRET so that receivers can tell who sent them."
            );
        }

        return [.. parsed.Urls(alertmanager).Select(url => new AlertmanagerDestination(url)), .. webhooks];
    }
}
