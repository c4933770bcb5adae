using EsosStream.Monitoring;
using Npgsql;

namespace EsosStream.Storage;

internal static class ConnectionString
{
    /// <summary>Reads Npgsql's form or a <c>postgres://</c> URL, over our defaults.</summary>
    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        var settings = new NpgsqlConnectionStringBuilder
        {
            ApplicationName = "esos",
            Timeout = 5,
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
        try
        {
            bool isUrl = text.StartsWith("postgres://", StringComparison.Ordinal) || text.StartsWith("postgresql://", StringComparison.Ordinal);
            foreach ((string key, object? value) in isUrl ? FromUrl(new Uri(text)) : new NpgsqlConnectionStringBuilder(text))
            {
                settings[key] = value;
            }
        }
        catch (Exception wrong) when (wrong is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            settings.Host = null;
        }

        if (settings.Host is ['/' or '@', ..])
        {
            // A Unix socket refuses these.
            (settings.TcpKeepAlive, settings.TcpKeepAliveTime) = (false, 0);
        }

        // The parser's own message can quote the password.
        return string.IsNullOrEmpty(settings.Host)
            ? throw new InputException("--database cannot be read. Write it as Host=db;Database=esos;Username=esos;Password=... or postgres://esos:...@db/esos.")
            : settings;
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        string[] user = [.. url.UserInfo.Split(':', 2, StringSplitOptions.RemoveEmptyEntries).Select(Uri.UnescapeDataString)];
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Database = url.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(url.AbsolutePath[1..]) : null,
            Username = user.ElementAtOrDefault(0),
            Password = user.ElementAtOrDefault(1),
        };
        foreach (string[] pair in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2)))
        {
            string value = Uri.UnescapeDataString(pair[^1]);
            (string key, value) = pair[0] switch
            {
                "sslmode" => ("SSL Mode", value.Replace("-", "", StringComparison.Ordinal)),
                "sslrootcert" => ("Root Certificate", value),
                "connect_timeout" => ("Timeout", value),
                "user" => ("Username", value),
                _ => (pair[0].Replace('_', ' '), value),
            };
            settings[key] = value;
        }

        return settings;
    }
}
