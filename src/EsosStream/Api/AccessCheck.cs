using System.Net;
using EsosStream.Monitoring;
using EsosStream.Service;

namespace EsosStream.Api;

/// <summary>Refuses, at start-up, settings that would leave the service open to a network by oversight.</summary>
internal static class AccessCheck
{
    private const int ShortestToken = 8;

    public static void Run(string urls, AccessSettings access)
    {
        CheckToken("--read-token", access.ReadToken);
        CheckToken("--write-token", access.WriteToken);
        if (access.ReadToken is not null && access.ReadToken == access.WriteToken)
        {
            throw new InputException(
                "--read-token and --write-token are the same, so whoever may read could also write."
            );
        }

        CheckToken("--send-token", access.SendToken);
        if (access.SendToken is { } send && (send == access.ReadToken || send == access.WriteToken))
        {
            throw new InputException("--send-token is the same as another token, so it could do more than send.");
        }

        if (access is { SendToken: not null, WriteToken: null, SignIn: null })
        {
            throw new InputException("--send-token needs --write-token or --oidc-authority, or anyone could send.");
        }

        foreach (string url in urls.Split(';', StringSplitOptions.TrimEntries))
        {
            CheckUrl(url, access);
        }
    }

    private static void CheckToken(string option, string? token)
    {
        if (token is null)
        {
            return;
        }

        if (token.Length < ShortestToken || token.Any(c => c is <= ' ' or > '~'))
        {
            throw new InputException(
                $"{option} needs {ShortestToken} or more ASCII characters and no spaces. "
                    + "`openssl rand -hex 24` makes a good one."
            );
        }
    }

    private static void CheckUrl(string url, AccessSettings access)
    {
        if (!IsListenAddress(url))
        {
            throw new InputException(
                $"--urls takes addresses such as {ServiceSettings.DefaultUrls}, between semicolons; "
                    + "port 0 needs an IP address. For https, put a proxy in front."
            );
        }

        bool isGuarded = access is { ReadToken: not null, WriteToken: not null } or { SignIn: not null };
        if (!IsLoopback(url) && !access.AllowAnonymous && !isGuarded)
        {
            throw new InputException(
                $"{url} can be reached from other machines. Set ESOS_READ_TOKEN and ESOS_WRITE_TOKEN, "
                    + "or give --allow-anonymous to let anyone there read and write."
            );
        }
    }

    private static bool IsListenAddress(string url)
    {
        string withoutWildcards = url.Replace("//*", "//0.0.0.0", StringComparison.Ordinal)
            .Replace("//+", "//0.0.0.0", StringComparison.Ordinal);
        return Uri.TryCreate(withoutWildcards, UriKind.Absolute, out Uri? address)
            && address is { Scheme: "http", PathAndQuery: "/", UserInfo: "" }
            && address is not { Port: 0, HostNameType: UriHostNameType.Dns };
    }

    // Kestrel takes any other name to mean every interface.
    private static bool IsLoopback(string url)
    {
        string host = BindingAddress.Parse(url).Host;
        return host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IPAddress.TryParse(host, out IPAddress? ip) && IPAddress.IsLoopback(ip));
    }
}
