using System.Text.RegularExpressions;
using Npgsql;

namespace EsosStream.Storage;

/// <summary>Turns a <c>postgres://</c> URL into Npgsql's settings.</summary>
internal static partial class PostgresUrl
{
    public static bool IsUrl(string text) =>
        text.StartsWith("postgres://", StringComparison.Ordinal)
        || text.StartsWith("postgresql://", StringComparison.Ordinal);

    // Not through Uri, which takes neither an empty host, as with a Unix socket, nor several.
    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        Match url = Url().Match(text);
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = Part(url, "hosts"),
            Database = Part(url, "database"),
            Username = Part(url, "user"),
            Password = Part(url, "password"),
        };
        string[] parameters = url.Groups["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries);
        foreach (string parameter in parameters)
        {
            string[] pair = parameter.Split('=', 2);
            string name = pair[0];
            string value = Uri.UnescapeDataString(pair[^1]);
            settings[KeywordFor(name)] = name == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
        }

        return settings;
    }

    private static string? Part(Match url, string name) =>
        url.Groups[name].Length > 0 ? Uri.UnescapeDataString(url.Groups[name].Value) : null;

    private static string KeywordFor(string parameter) =>
        parameter switch
        {
            "sslmode" => "SSL Mode",
            "sslrootcert" => "Root Certificate",
            "sslcert" => "SSL Certificate",
            "connect_timeout" => "Timeout",
            "user" => "Username",
            "dbname" => "Database",
            "target_session_attrs" => "Target Session Attributes",
            _ => parameter.Replace('_', ' '),
        };

    // An @ beyond the hosts is refused: it shows a password with a bare / in it, part of which would pass for a name.
    [GeneratedRegex(
        @"^\w+://((?<user>[^:/?]*)(:(?<password>[^/?]*))?@)?"
            + @"(?<hosts>((\[[^\]]+\]|[^:/?@,\[]+)(:\d{1,5})?(,|(?=[/?]|$)))*)"
            + @"(/(?<database>[^?@]*))?(\?(?<query>.*))?$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Url();
}
