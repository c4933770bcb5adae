using System.CommandLine;
using System.Text.RegularExpressions;
using EsosStream.Monitoring;

namespace EsosStream.Commands;

/// <summary>
/// An option that is not given is read from its variable: <c>--read-token</c> from <c>ESOS_READ_TOKEN</c>.
/// </summary>
/// <remarks>Not done through default values, since help prints those and some are secrets.</remarks>
internal static partial class Variables
{
    public static string NameOf(Option option) =>
        "ESOS_" + option.Name.TrimStart('-').Replace('-', '_').ToUpperInvariant();

    public static string? Text(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { Length: > 0 } given ? given : Read(option);

    /// <summary>In a variable, the values stand between these separators.</summary>
    public static string[] Texts(this ParseResult parsed, Option<string[]> option, string separators = ",; \n")
    {
        if (parsed.GetValue(option) is { Length: > 0 } given)
        {
            return given;
        }

        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        return Read(option)?.Split(separators.ToCharArray(), Tidy) ?? [];
    }

    /// <summary>
    /// A comma or semicolon can be part of a URL, so in a variable it separates only where the next one begins.
    /// </summary>
    public static string[] Urls(this ParseResult parsed, Option<string[]> option)
    {
        if (parsed.GetValue(option) is { Length: > 0 } given)
        {
            return given;
        }

        return Read(option) is { } urls ? BetweenUrls().Split(urls) : [];
    }

    /// <summary>The <c>ESOS_</c> variables that are set, and that none of these options reads.</summary>
    public static IEnumerable<string> Unread(IEnumerable<Option> options) =>
        Environment
            .GetEnvironmentVariables()
            .Keys.Cast<string>()
            .Where(name => name.StartsWith("ESOS_", StringComparison.Ordinal) && !MeantForOthers().IsMatch(name))
            .Except(options.Select(NameOf))
            .Order(StringComparer.Ordinal);

    public static bool Flag(this ParseResult parsed, Option<bool> option) =>
        parsed.GetResult(option) is { Implicit: false }
            ? parsed.GetValue(option)
            : Read(option)?.ToUpperInvariant() switch
            {
                null or "0" or "FALSE" or "NO" => false,
                "1" or "TRUE" or "YES" => true,
                _ => throw new InputException($"{NameOf(option)} must be true or false."),
            };

    public static string Required(this ParseResult parsed, Option<string> option) =>
        parsed.Text(option)
        ?? throw new InputException($"{option.Name} (or {NameOf(option)}) is needed. {option.Description}");

    private static string? Read(Option option) =>
        Environment.GetEnvironmentVariable(NameOf(option))?.Trim() is { Length: > 0 } value ? value : null;

    [GeneratedRegex(@"[,;]?\s+|[,;](?=https?://)")]
    private static partial Regex BetweenUrls();

    // Kafka's settings, import's address, and what Kubernetes sets for a Service whose name begins with esos.
    [GeneratedRegex("^ESOS_(KAFKA_OPTION_|SCHEMA_REGISTRY_OPTION_|URL$)|_PORT(_|$)|_SERVICE_HOST$")]
    private static partial Regex MeantForOthers();
}
