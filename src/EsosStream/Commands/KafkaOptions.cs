using System.Collections;
using System.CommandLine;
using System.Text.RegularExpressions;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Commands;

/// <summary>The operator's settings for a client: <c>key=value</c> pairs, over those in the environment.</summary>
internal static partial class KafkaOptions
{
    public static Dictionary<string, string> Read(ParseResult parsed, Option<string[]> option)
    {
        Dictionary<string, string> options = FromEnvironment(Variables.NameOf(option) + "_");
        foreach ((int index, string pair) in parsed.Texts(option, ";\n").Index())
        {
            if (pair.Split('=', 2) is not [string key, string value] || !KeyForm().IsMatch(key))
            {
                // The text is not repeated in the error: it may be a password.
                throw new InputException($"{option.Name} number {index + 1} is not of the form key=value.");
            }

            options[key.Trim()] = value;
        }

        CheckSasl(options);
        return options;
    }

    private static Dictionary<string, string> FromEnvironment(string prefix)
    {
        Dictionary<string, string> options = [];
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            string name = (string)variable.Key;
            if (name.StartsWith(prefix, StringComparison.Ordinal) && variable.Value is string { Length: > 0 } value)
            {
                options[name[prefix.Length..].Replace('_', '.').ToLowerInvariant()] = value;
            }
        }

        return options;
    }

    private static void CheckSasl(Dictionary<string, string> options)
    {
        string protocol = options.GetValueOrDefault("security.protocol", "PLAINTEXT");
        bool sasl = protocol.ToUpperInvariant() is "SASL_SSL" or "SASL_PLAINTEXT";

        // Left to librdkafka, this ends in an error about Kerberos, its default.
        if (sasl && !options.ContainsKey("sasl.mechanism") && !options.ContainsKey("sasl.mechanisms"))
        {
            throw new InputException(
                "--kafka-option security.protocol asks for SASL, which needs sasl.mechanism too, "
                    + "such as PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512."
            );
        }

        // And this in a connection that hangs.
        if (!sasl && options.ContainsKey("sasl.username"))
        {
            throw new InputException(
                "--kafka-option sasl.username needs security.protocol=SASL_SSL or SASL_PLAINTEXT, "
                    + $"not {Names.Quote(protocol)}."
            );
        }
    }

    [GeneratedRegex(@"^\s*[\w.-]+\s*$")]
    private static partial Regex KeyForm();
}
