using System.CommandLine;
using EsosStream.Messaging.Kafka;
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

        return new(servers, ReadKafkaOptions(parsed));
    }

    public static Dictionary<string, string> ReadKafkaOptions(ParseResult parsed) =>
        KafkaOptions.Read(Variables.NameOf(KafkaOption) + "_", parsed.Texts(KafkaOption, ";\n"));
}
