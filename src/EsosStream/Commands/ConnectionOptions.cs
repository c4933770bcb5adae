using System.Collections;
using System.CommandLine;
using System.Text.RegularExpressions;
using EsosStream.Formats.Records;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring;

namespace EsosStream.Commands;

/// <summary>The options that say where the fleet file, PostgreSQL and Kafka are.</summary>
internal static partial class ConnectionOptions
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
                "A librdkafka setting, such as security.protocol=SASL_SSL. Repeatable. ESOS_KAFKA_OPTION_SASL_PASSWORD sets sasl.password.",
            HelpName = "key=value",
        };

    /// <summary>Null when no brokers are named.</summary>
    public static KafkaSettings? ReadKafka(ParseResult parsed) =>
        parsed.Text(Kafka) switch
        {
            null => null,

            // The servers are shown in the status and the log.
            string servers when servers.AsSpan().ContainsAny('@', '=') => throw new InputException(
                "--kafka takes host:port,host:port alone. Give a user and password as the options sasl.username and sasl.password."
            ),
            string servers => new(servers, ReadKafkaOptions(parsed)),
        };

    public static Dictionary<string, string> ReadKafkaOptions(ParseResult parsed)
    {
        Dictionary<string, string> options = [];
        string prefix = Variables.NameOf(KafkaOption) + "_";
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            if (
                variable is { Key: string name, Value: string { Length: > 0 } value }
                && name.StartsWith(prefix, StringComparison.Ordinal)
            )
            {
                options[name[prefix.Length..].Replace('_', '.').ToLowerInvariant()] = value;
            }
        }

        foreach ((int index, string pair) in parsed.Texts(KafkaOption, ";\n").Index())
        {
            // The text is not repeated in the error: it may be a password.
            string[] parts = pair.Split('=', 2);
            options[parts[0].Trim()] =
                parts is [string key, string value] && KeyForm().IsMatch(key)
                    ? value
                    : throw new InputException($"--kafka-option number {index + 1} is not of the form key=value.");
        }

        CheckSasl(options);
        return options;
    }

    // Left to librdkafka, the first ends in an error about Kerberos, its default, and the second in a connection that hangs.
    private static void CheckSasl(Dictionary<string, string> options)
    {
        bool sasl =
            options.GetValueOrDefault("security.protocol", "").ToUpperInvariant() is "SASL_SSL" or "SASL_PLAINTEXT";
        if (sasl && !options.ContainsKey("sasl.mechanism") && !options.ContainsKey("sasl.mechanisms"))
        {
            throw new InputException(
                "--kafka-option security.protocol asks for SASL, which needs sasl.mechanism too, such as PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512."
            );
        }

        if (!sasl && options.ContainsKey("sasl.username"))
        {
            throw new InputException(
                $"--kafka-option sasl.username needs security.protocol=SASL_SSL or SASL_PLAINTEXT, not {Names.Quote(options.GetValueOrDefault("security.protocol", "PLAINTEXT"))}."
            );
        }
    }

    [GeneratedRegex(@"^\s*[\w.-]+\s*$")]
    private static partial Regex KeyForm();
}
