using EsosStream.Monitoring;
using Npgsql;

namespace EsosStream.Storage;

internal static class ConnectionString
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
        bool isUrl = PostgresUrl.IsUrl(text);
        NpgsqlConnectionStringBuilder? settings = ReadOverDefaults(text, isUrl);
        if (settings is null || string.IsNullOrEmpty(settings.Host) || MayShowPassword(settings))
        {
            throw new InputException($"--database cannot be read. {(isUrl ? UrlForm : KeywordForm)}");
        }

        // Only the primary will do. With one host Npgsql refuses to be told so.
        settings.TargetSessionAttributes = settings.Host.Contains(',', StringComparison.Ordinal) ? "read-write" : null;

        if (settings.Host is ['/' or '@', ..])
        {
            // A Unix socket refuses these.
            settings.TcpKeepAlive = false;
            settings.TcpKeepAliveTime = 0;
        }

        return settings;
    }

    private static NpgsqlConnectionStringBuilder Defaults() =>
        new()
        {
            ApplicationName = "esos",
            Timeout = 10,
            CommandTimeout = 120,
            CancellationTimeout = 1000,
            HostRecheckSeconds = 2,
            MaxPoolSize = 24,
            TcpKeepAlive = true,
            TcpKeepAliveTime = 10,
            GssEncryptionMode = GssEncryptionMode.Disable,
            NoResetOnClose = true,
            WriteBufferSize = 65_536,
            ReadBufferSize = 65_536,
        };

    /// <summary>Null for text that cannot be read.</summary>
    private static NpgsqlConnectionStringBuilder? ReadOverDefaults(string text, bool isUrl)
    {
        NpgsqlConnectionStringBuilder settings = Defaults();
        try
        {
            NpgsqlConnectionStringBuilder given = isUrl ? PostgresUrl.Parse(text) : new(text);
            foreach ((string key, object? value) in given)
            {
                settings[key] = value;
            }

            return settings;
        }
        catch (Exception error) when (IsParseError(error))
        {
            // The parser's own message can quote the password.
            return null;
        }
    }

    private static bool IsParseError(Exception error) =>
        error is ArgumentException or FormatException or KeyNotFoundException or OverflowException;

    // After a missing semicolon the password is part of a name, and errors repeat names.
    private static bool MayShowPassword(NpgsqlConnectionStringBuilder settings) =>
        $"{settings.Host}{settings.Database}{settings.Username}".Contains('=', StringComparison.Ordinal);
}
