using System.Text.RegularExpressions;
using EsosStream.Monitoring;
using Npgsql;

namespace EsosStream.Storage;

internal static partial class ConnectionString
{
    private const string UrlForm =
        "Write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE?sslmode=require, "
        + "with any / ? or % in the password percent-encoded.";

    private const string KeywordForm =
        "Write it as Host=db;Database=esos;Username=esos;Password=..., with quotes around a value that holds a "
        + "semicolon, or as postgres://esos:...@db/esos.";

    /// <summary>Reads Npgsql's form or a <c>postgres://</c> URL, over our defaults.</summary>
    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        var settings = new NpgsqlConnectionStringBuilder
        {
            ApplicationName = "esos",
            Timeout = 10,
            CommandTimeout = 120,
            CancellationTimeout = 1000,
            MaxPoolSize = 24,
            TcpKeepAlive = true,
            TcpKeepAliveTime = 10,
            GssEncryptionMode = GssEncryptionMode.Disable,
            NoResetOnClose = true,
            WriteBufferSize = 65_536,
            ReadBufferSize = 65_536,
        };
        bool isUrl =
            text.StartsWith("postgres://", StringComparison.Ordinal)
            || text.StartsWith("postgresql://", StringComparison.Ordinal);
        try
        {
            foreach ((string key, object? value) in isUrl ? FromUrl(text) : new NpgsqlConnectionStringBuilder(text))
            {
                settings[key] = value;
            }
        }
        catch (Exception wrong)
            when (wrong is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            // The parser's own message can quote the password.
            settings.Host = null;
        }

        if (settings.Host is ['/' or '@', ..])
        {
            // A Unix socket refuses these.
            (settings.TcpKeepAlive, settings.TcpKeepAliveTime) = (false, 0);
        }

        // After a missing semicolon the password is part of a name, and errors repeat names.
        string names = $"{settings.Host}{settings.Database}{settings.Username}";
        if (string.IsNullOrEmpty(settings.Host) || names.Contains('=', StringComparison.Ordinal))
        {
            throw new InputException($"--database cannot be read. {(isUrl ? UrlForm : KeywordForm)}");
        }

        return settings;
    }

    // Not through Uri, which takes neither an empty host, as with a Unix socket, nor several.
    private static NpgsqlConnectionStringBuilder FromUrl(string text)
    {
        Match url = Url().Match(text);
        string? Part(string name) =>
            url.Groups[name].Length > 0 ? Uri.UnescapeDataString(url.Groups[name].Value) : null;
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = Part("hosts"),
            Database = Part("database"),
            Username = Part("user"),
            Password = Part("password"),
        };
        foreach (
            string[] pair in url.Groups["query"]
                .Value.Split('&', StringSplitOptions.RemoveEmptyEntries)
                .Select(pair => pair.Split('=', 2))
        )
        {
            string value = Uri.UnescapeDataString(pair[^1]);
            (string key, value) = pair[0] switch
            {
                "sslmode" => ("SSL Mode", value.Replace("-", "", StringComparison.Ordinal)),
                "sslrootcert" => ("Root Certificate", value),
                "sslcert" => ("SSL Certificate", value),
                "connect_timeout" => ("Timeout", value),
                "user" => ("Username", value),
                "dbname" => ("Database", value),
                "target_session_attrs" => ("Target Session Attributes", value),
                _ => (pair[0].Replace('_', ' '), value),
            };
            settings[key] = value;
        }

        return settings;
    }

    // An @ beyond the hosts is refused: it shows a password with a bare / in it, part of which would pass for a name.
    [GeneratedRegex(
        @"^\w+://((?<user>[^:/?]*)(:(?<password>[^/?]*))?@)?"
            + @"(?<hosts>((\[[^\]]+\]|[^:/?@,\[]+)(:\d{1,5})?(,|(?=[/?]|$)))*)"
            + @"(/(?<database>[^?@]*))?(\?(?<query>.*))?$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Url();
}
