using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using EsosStream.Formats.Records;
using EsosStream.Service;
using Microsoft.AspNetCore.Authorization;

namespace EsosStream.Api;

/// <summary>
/// Who may read, send and operate. Routes marked anonymous, the probes and the console's files, are open to all.
/// </summary>
internal sealed class AccessPolicy(AccessSettings settings) : IMiddleware
{
    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        HttpRequest request = context.Request;
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
        EndpointMetadataCollection? route = context.GetEndpoint()?.Metadata;
        if (route?.GetMetadata<IAllowAnonymous>() is not null)
        {
            await next(context);
            return;
        }

        context.Response.Headers.CacheControl = "no-store";
        bool reads = HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method);
        if (IsFromAnotherSite(request, reads))
        {
            await ForbidAsync(context, "Pages on other sites may not use this service.");
            return;
        }

        if (settings.SignIn is null && (reads ? settings.ReadToken : settings.WriteToken) is null)
        {
            context.Features.Set(new Caller(Rights.Read | Rights.Send | Rights.Operate));
            await AdmitByHostAsync(context, next);
            return;
        }

        Rights usual = reads ? Rights.Read : Rights.Operate;
        Rights enough = route?.GetMetadata<OpenToSenders>() is null ? usual : usual | Rights.Send;
        Caller? caller = await IdentifyAsync(context);
        context.Features.Set(caller);
        await (
            caller is not null && (caller.Rights & enough) != 0 ? next(context) : RefuseAsync(context, caller, reads)
        );
    }

    private async Task<Caller?> IdentifyAsync(HttpContext context)
    {
        string? given = BearerToken(context.Request);
        Rights rights =
            (Matches(given, settings.ReadToken) ? Rights.Read : Rights.None)
            | (Matches(given, settings.WriteToken) ? Rights.Send | Rights.Operate : Rights.None)
            | (Matches(given, settings.SendToken) ? Rights.Send : Rights.None);
        return rights == Rights.None
            ? await SignIn.CallerAsync(context, settings.SignIn, hasBearer: given is not null)
            : new(rights) { IsAmongSignedIn = settings.SignIn is not null };
    }

    private Task RefuseAsync(HttpContext context, Caller? caller, bool reads)
    {
        context.Response.Headers.WWWAuthenticate = "Bearer";
        string send = settings.SignIn is null ? "Send" : "Sign in, or send";
        return Problems.WriteAsync(
            context,
            caller is null ? StatusCodes.Status401Unauthorized : StatusCodes.Status403Forbidden,
            caller?.Name is { } name
                ? $"{name} has no right to {(reads ? "read" : "operate")}. It comes with a role at the sign-in provider."
                : $"{send} the {(reads ? "read" : "write")} token as Authorization: Bearer TOKEN."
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

    /// <summary>Marks a route for which the right to send events is enough.</summary>
    internal sealed class OpenToSenders;
}
