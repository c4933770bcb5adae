using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using EsosStream.Formats.Records;
using EsosStream.Service;
using Microsoft.AspNetCore.Authorization;

namespace EsosStream.Api;

/// <summary>
/// Who may read and write. Routes marked anonymous, the probes and the console's files, are open to all.
/// </summary>
internal sealed class AccessPolicy(AccessSettings settings) : IMiddleware
{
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
            return ForbidAsync(context, "Pages on other sites may not use this service.");
        }

        string? needed = reads ? settings.ReadToken : settings.WriteToken;
        if (needed is null)
        {
            return AdmitByHostAsync(context, next);
        }

        string? given = BearerToken(request);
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

    private static Task ForbidAsync(HttpContext context, string detail) =>
        Problems.WriteAsync(context, StatusCodes.Status403Forbidden, detail);

    private static string? BearerToken(HttpRequest request)
    {
        if (!AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out AuthenticationHeaderValue? header))
        {
            return null;
        }

        return header.Scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) ? header.Parameter : null;
    }

    // Browsers name the page's origin on every request that could change anything, and scripts cannot forge that.
    private static bool IsFromAnotherSite(HttpRequest request, bool reads) =>
        request.Headers["Sec-Fetch-Site"].ToString() switch
        {
            "same-origin" or "none" => false,
            "" => NamesAnotherOrigin(request),
            _ => !reads || request.Headers["Sec-Fetch-Dest"] != "document",
        };

    private static bool NamesAnotherOrigin(HttpRequest request)
    {
        if (request.Headers.Origin is not [var origin, ..])
        {
            return false;
        }

        return !Uri.TryCreate(origin, UriKind.Absolute, out Uri? page)
            || !page.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase);
    }

    // Hashing first makes the time independent of the lengths too.
    private static bool Matches(string? given, string? token) =>
        given is not null
        && token is not null
        && CryptographicOperations.FixedTimeEquals(
            SHA256.HashData(Encoding.UTF8.GetBytes(given)),
            SHA256.HashData(Encoding.UTF8.GetBytes(token))
        );

    // Another site can point a name of its own at this address, and its pages would then count as ours.
    private Task AdmitByHostAsync(HttpContext context, RequestDelegate next)
    {
        string host = context.Request.Host.Host;
        if (IsOurName(host))
        {
            return next(context);
        }

        return ForbidAsync(
            context,
            "Without tokens, the service answers only under an IP address, localhost, "
                + $"and the names in --allowed-hosts. {Names.Quote(host)} is none of these."
        );
    }

    private bool IsOurName(string host)
    {
        if (host.Length == 0 || IPAddress.TryParse(host, out _))
        {
            return true;
        }

        return settings
            .AllowedHosts.Append("localhost")
            .Any(name => name == "*" || new HostString(name).Host.Equals(host, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>Marks a route that the write token may read too.</summary>
    internal sealed class OpenToWriters;
}
