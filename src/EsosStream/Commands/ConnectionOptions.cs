using System.Collections;
using System.CommandLine;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring;

namespace EsosStream.Commands;

/// <summary>The options that say where the fleet file, PostgreSQL and Kafka are.</summary>
internal static class ConnectionOptions
{
    public static Option<string> Fleets { get; } = new("--fleets") { Description = "The fleet file.", HelpName = "FILE" };

    public static Option<string> Database { get; } = new("--database")
    {
        Description = "PostgreSQL, as Host=...;Database=...;Username=...;Password=... or as a postgres:// URL.",
        HelpName = "CONN",
    };

    public static Option<string> Kafka { get; } = new("--kafka") { Description = "Kafka's bootstrap servers, as host:port,host:port.", HelpName = "HOSTS" };

    public static Option<string[]> KafkaOption { get; } = new("--kafka-option")
    {
        Description = "A librdkafka setting, such as security.protocol=SASL_SSL. Repeatable. ESOS_KAFKA_OPTION_SASL_PASSWORD sets sasl.password.",
        HelpName = "key=value",
    };

    /// <summary>Null when no brokers are named.</summary>
    public static KafkaSettings? ReadKafka(ParseResult parsed) => parsed.Text(Kafka) is { } servers ? new(servers, ReadKafkaOptions(parsed)) : null;

    public static Dictionary<string, string> ReadKafkaOptions(ParseResult parsed)
    {
        Dictionary<string, string> options = [];
        string prefix = Variables.NameOf(KafkaOption) + "_";
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            if (variable is { Key: string name, Value: string { Length: > 0 } value } && name.StartsWith(prefix, StringComparison.Ordinal))
            {
                options[name[prefix.Length..].Replace('_', '.').ToLowerInvariant()] = value;
            }
        }

        foreach ((int index, string pair) in parsed.Texts(KafkaOption, ";\n").Index())
        {
            // The text is not repeated in the error: it may be a password.
            string[] parts = pair.Split('=', 2);
            options[parts[0].Trim()] = parts is [{ Length: > 0 }, string value] ? value
                : throw new InputException($"--kafka-option number {index + 1} is not of the form key=value.");
        }

        return options;
    }
}
