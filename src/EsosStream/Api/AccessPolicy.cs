using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Service;
using Microsoft.AspNetCore.Authorization;

namespace EsosStream.Api;

/// <summary>Who may read and write. Routes marked anonymous, the probes and the console's files, are open to all.</summary>
internal sealed class AccessPolicy(AccessSettings settings) : IMiddleware
{
    private const int ShortestToken = 8;

    /// <summary>Refuses settings that would leave the service open to a network by oversight.</summary>
    public static void Check(string urls, AccessSettings access)
    {
        foreach (
            (string option, string? token) in new[]
            {
                ("--read-token", access.ReadToken),
                ("--write-token", access.WriteToken),
            }
        )
        {
            if (token is not null && (token.Length < ShortestToken || token.Any(c => c is <= ' ' or > '~')))
            {
                throw new InputException(
                    $"{option} needs {ShortestToken} or more ASCII characters and no spaces. `openssl rand -hex 24` makes a good one."
                );
            }
        }

        if (access.ReadToken is not null && access.ReadToken == access.WriteToken)
        {
            throw new InputException(
                "--read-token and --write-token are the same, so whoever may read could also write."
            );
        }

        foreach (string url in urls.Split(';', StringSplitOptions.TrimEntries))
        {
            if (
                !Uri.TryCreate(
                    url.Replace("//*", "//0.0.0.0", StringComparison.Ordinal)
                        .Replace("//+", "//0.0.0.0", StringComparison.Ordinal),
                    UriKind.Absolute,
                    out Uri? address
                )
                || address is not { Scheme: "http", PathAndQuery: "/", UserInfo: "" }
                || address is { Port: 0, HostNameType: UriHostNameType.Dns }
            )
            {
                throw new InputException(
                    $"--urls takes addresses such as {ServiceSettings.DefaultUrls}, between semicolons; port 0 needs an IP address. For https, put a proxy in front."
                );
            }

            // Kestrel takes any other name to mean every interface.
            string host = BindingAddress.Parse(url).Host;
            bool loopback =
                host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
                || (IPAddress.TryParse(host, out IPAddress? ip) && IPAddress.IsLoopback(ip));
            if (!loopback && !access.AllowAnonymous && (access.ReadToken is null || access.WriteToken is null))
            {
                throw new InputException(
                    $"{url} can be reached from other machines. Set ESOS_READ_TOKEN and ESOS_WRITE_TOKEN, or give --allow-anonymous to let anyone there read and write."
                );
            }
        }
    }

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        HttpRequest request = context.Request;
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
        EndpointMetadataCollection? route = context.GetEndpoint()?.Metadata;
        if (route?.GetMetadata<IAllowAnonymous>() is not null)
        {
            return next(context);
        }

        context.Response.Headers.CacheControl = "no-store";
        bool reads = HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);
        if (IsFromAnotherSite(request, reads))
        {
            return Problems.WriteAsync(
                context,
                StatusCodes.Status403Forbidden,
                "Pages on other sites may not use this service."
            );
        }

        string? needed = reads ? settings.ReadToken : settings.WriteToken;
        if (needed is null)
        {
            // Another site can point a name of its own at this address, and its pages would then count as ours.
            return IsOurName(request.Host.Host)
                ? next(context)
                : Problems.WriteAsync(
                    context,
                    StatusCodes.Status403Forbidden,
                    $"Without tokens, the service answers only under an IP address, localhost, and the names in --allowed-hosts. {Names.Quote(request.Host.Host)} is none of these."
                );
        }

        string? given =
            AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out AuthenticationHeaderValue? header)
            && header.Scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
                ? header.Parameter
                : null;
        bool isOther = Matches(given, reads ? settings.WriteToken : settings.ReadToken);
        if (Matches(given, needed) || (isOther && route?.GetMetadata<OpenToWriters>() is not null))
        {
            return next(context);
        }

        context.Response.Headers.WWWAuthenticate = "Bearer";
        return Problems.WriteAsync(
            context,
            isOther ? StatusCodes.Status403Forbidden : StatusCodes.Status401Unauthorized,
            $"Send the {(reads ? "read" : "write")} token as Authorization: Bearer TOKEN."
        );
    }

    // Browsers name the page's origin on every request that could change anything, and scripts cannot forge that.
    private static bool IsFromAnotherSite(HttpRequest request, bool reads) =>
        request.Headers["Sec-Fetch-Site"].ToString() switch
        {
            "same-origin" or "none" => false,
            "" => request.Headers.Origin is [var origin, ..]
                && !(
                    Uri.TryCreate(origin, UriKind.Absolute, out Uri? page)
                    && page.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase)
                ),
            _ => !reads || request.Headers["Sec-Fetch-Dest"] != "document",
        };

    // Hashing first makes the time independent of the lengths too.
    private static bool Matches(string? given, string? token) =>
        given is not null
        && token is not null
        && CryptographicOperations.FixedTimeEquals(
            SHA256.HashData(Encoding.UTF8.GetBytes(given)),
            SHA256.HashData(Encoding.UTF8.GetBytes(token))
        );

    private bool IsOurName(string host) =>
        host.Length == 0
        || IPAddress.TryParse(host, out _)
        || settings
            .AllowedHosts.Append("localhost")
            .Any(name => name == "*" || new HostString(name).Host.Equals(host, StringComparison.OrdinalIgnoreCase));

    /// <summary>Marks a route that the write token may read too.</summary>
    internal sealed class OpenToWriters;
}
