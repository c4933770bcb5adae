using System.CommandLine;
using EsosStream.Messaging.Kafka;
using EsosStream.Messaging.Schemas;
using EsosStream.Monitoring;

namespace EsosStream.Commands;

/// <summary>The options that say where the fleet file, PostgreSQL and Kafka are.</summary>
internal static class ConnectionOptions
{
    public static Option<string> Fleets { get; } =
        new("--fleets") { Description = "The fleet file.", HelpName = "FILE" };

    public static Option<string> Database { get; } =
        new("--database")
        {
            Description = "PostgreSQL, as Host=...;Database=...;Username=...;Password=... or as a postgres:// URL.",
            HelpName = "CONN",
        };

    public static Option<string> Kafka { get; } =
        new("--kafka") { Description = "Kafka's bootstrap servers, as host:port,host:port.", HelpName = "HOSTS" };

    public static Option<string[]> KafkaOption { get; } =
        new("--kafka-option")
        {
            Description =
                "A librdkafka setting, such as security.protocol=SASL_SSL. Repeatable. "
                + "ESOS_KAFKA_OPTION_SASL_PASSWORD sets sasl.password.",
            HelpName = "key=value",
        };

    public static Option<string> TopicPrefix { get; } =
        new("--topic-prefix")
        {
            Description = "Makes the topics P.events, P.alerts and P.events.rejected, and the group P. Default: esos.",
            HelpName = "P",
        };

    public static Option<string> Registry { get; } =
        new("--schema-registry")
        {
            Description = "A Schema Registry, for Avro and Protobuf messages.",
            HelpName = "URL",
        };

    public static Option<string[]> RegistryOption { get; } =
        new("--schema-registry-option")
        {
            Description = "A setting of its client, such as basic.auth.user.info=USER:PASSWORD. Repeatable.",
            HelpName = "key=value",
        };

    /// <summary>All that say how to reach Kafka, and how to read from it.</summary>
    public static Option[] OfKafka => [Kafka, KafkaOption, TopicPrefix, Registry, RegistryOption];

    /// <summary>Null when no brokers are named.</summary>
    public static KafkaSettings? ReadKafka(ParseResult parsed)
    {
        if (parsed.Text(Kafka) is not { } servers)
        {
            return null;
        }

        // The servers are shown in the status and the log.
        if (servers.AsSpan().ContainsAny('@', '='))
        {
            throw new InputException(
                "--kafka takes host:port,host:port alone. "
                    + "Give a user and password as the options sasl.username and sasl.password."
            );
        }

        return KafkaAt(servers, parsed, ephemeral: false);
    }

    public static KafkaSettings KafkaAt(string servers, ParseResult parsed, bool ephemeral) =>
        new(servers, KafkaOptions.Read(parsed, KafkaOption))
        {
            Ephemeral = ephemeral,
            Topics = new(parsed.Text(TopicPrefix)),
            Registry = ReadRegistry(parsed),
        };

    public static RegistrySettings? ReadRegistry(ParseResult parsed) =>
        parsed.Text(Registry) is { } urls ? new(urls, KafkaOptions.Read(parsed, RegistryOption)) : null;
}
