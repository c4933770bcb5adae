using System.Security.Claims;
using EsosStream.Formats.Records;
using EsosStream.Service;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;

namespace EsosStream.Api;

/// <summary>What the console needs to know of its user.</summary>
/// <param name="SignsIn">Whether there is a provider to sign in with.</param>
internal sealed record Session(bool SignsIn, string? Name, bool MayOperate);

/// <summary>
/// OpenID Connect. People sign in through the console and get a cookie; programs bring the provider's access token.
/// </summary>
internal static partial class SignIn
{
    private const string Cookie = CookieAuthenticationDefaults.AuthenticationScheme;
    private const string Provider = OpenIdConnectDefaults.AuthenticationScheme;
    private const string AccessToken = JwtBearerDefaults.AuthenticationScheme;
    private const string Failed = "./?sign-in=failed";

    // A shift. It is not prolonged by use, so that a right which the provider withdraws does end.
    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    private static readonly string[] NameClaims = ["name", "preferred_username", "client_id", "azp", "sub"];

    public static IServiceCollection AddSignIn(this IServiceCollection services, SignInSettings? settings)
    {
        if (settings is null)
        {
            return services;
        }

        services.AddDataProtection().SetApplicationName("esos").DisableAutomaticKeyGeneration();
        services.Configure<KeyManagementOptions>(keys => keys.XmlRepository = new DerivedKey(settings.ClientSecret));
        AuthenticationBuilder handlers = services
            .AddAuthentication()
            .AddCookie(Cookie, cookie =>
            {
                Restrict(cookie.Cookie, settings);
                (cookie.Cookie.Name, cookie.ExpireTimeSpan, cookie.SlidingExpiration) = ("esos", Lifetime, false);
            })
            .AddOpenIdConnect(Provider, provider => Configure(provider, settings));
        if (settings.Audience is not null)
        {
            handlers.AddJwtBearer(AccessToken, bearer =>
            {
                (bearer.Authority, bearer.Audience) = (settings.Authority.OriginalString, settings.Audience);
                bearer.RequireHttpsMetadata = !settings.Authority.IsLoopback;
                bearer.MapInboundClaims = false;
            });
        }

        return services;
    }

    /// <summary>Null for a request that the provider has not vouched for.</summary>
    public static async Task<Caller?> CallerAsync(HttpContext context, SignInSettings? settings, bool hasBearer)
    {
        if (settings is null || (hasBearer && settings.Audience is null))
        {
            return null;
        }

        return (await context.AuthenticateAsync(hasBearer ? AccessToken : Cookie)).Principal is { } user
            ? new(settings.RightsOf(user.FindAll(settings.RolesClaim).Select(role => role.Value)), NameOf(user))
            : null;
    }

    public static void MapSignIn(this IEndpointRouteBuilder routes, SignInSettings? settings)
    {
        RouteGroupBuilder open = routes.MapGroup("").AllowAnonymous().ExcludeFromDescription();
        open.MapGet("/session", async (HttpRequest request) =>
        {
            request.HttpContext.Response.Headers.CacheControl = "no-store";
            Caller? person = await CallerAsync(request.HttpContext, settings, hasBearer: false);
            return new Session(settings is not null, person?.Name, person?.Rights.HasFlag(Rights.Operate) is true);
        });
        if (settings is not null)
        {
            open.MapGet("/sign-in", ChallengeAsync);
            open.MapDelete("/session", () => Results.SignOut(authenticationSchemes: [Cookie]));
        }
    }

    /// <param name="page">The console's page to come back to: what follows the # in its address.</param>
    /// <param name="again">Asks for the password even if the provider remembers someone, as after a sign-out.</param>
    private static async Task ChallengeAsync(HttpContext context, string? page, bool? again)
    {
        // Relative, so that it holds behind a proxy and cannot lead to another site.
        string back = page is { Length: < 2000 } && page.All(c => c is > ' ' and <= '~') ? $"./#{page}" : "./";
        try
        {
            await context.ChallengeAsync(
                Provider,
                new OpenIdConnectChallengeProperties { RedirectUri = back, Prompt = again is true ? "login" : null }
            );
        }
        catch (Exception unreachable) when (unreachable is InvalidOperationException or HttpRequestException)
        {
            Fail(context, unreachable);
        }
    }

    private static void Configure(OpenIdConnectOptions provider, SignInSettings settings)
    {
        provider.Authority = settings.Authority.OriginalString;
        provider.RequireHttpsMetadata = !settings.Authority.IsLoopback;
        (provider.ClientId, provider.ClientSecret) = (settings.ClientId, settings.ClientSecret);
        provider.SignInScheme = Cookie;

        // Coming back by GET lets the cookies be SameSite=Lax, which unlike None works without TLS too.
        provider.ResponseType = OpenIdConnectResponseType.Code;
        provider.ResponseMode = OpenIdConnectResponseMode.Query;
        Restrict(provider.NonceCookie, settings);
        Restrict(provider.CorrelationCookie, settings);

        // Some providers put these in the ID token, and others only in their answer about the user.
        provider.GetClaimsFromUserInfoEndpoint = true;
        provider.MapInboundClaims = false;
        provider.ClaimActions.MapJsonKey(settings.RolesClaim, settings.RolesClaim);
        provider.ClaimActions.MapUniqueJsonKey("preferred_username", "preferred_username");
        foreach (string scope in settings.Scopes)
        {
            provider.Scope.Add(scope);
        }

        provider.Events.OnRedirectToIdentityProvider = redirect =>
        {
            if (settings.PublicUrl is { } console)
            {
                redirect.ProtocolMessage.RedirectUri = $"{console.AbsoluteUri.TrimEnd('/')}{provider.CallbackPath}";
            }

            return Task.CompletedTask;
        };

        // A directory may list hundreds of groups, which would not fit into a cookie.
        provider.Events.OnTicketReceived = ticket =>
        {
            IEnumerable<Claim> roles = ticket
                .Principal!.FindAll(settings.RolesClaim)
                .Where(role => settings.RightsOf([role.Value]) != Rights.None);
            ticket.Principal = new(new ClaimsIdentity([new("name", NameOf(ticket.Principal)), .. roles], Cookie));
            return Task.CompletedTask;
        };
        provider.Events.OnRemoteFailure = failure =>
        {
            Fail(failure.HttpContext, failure.Failure);
            failure.HandleResponse();
            return Task.CompletedTask;
        };
    }

    private static void Restrict(CookieBuilder cookie, SignInSettings settings)
    {
        cookie.SameSite = SameSiteMode.Lax;
        cookie.Path = settings.PublicUrl?.AbsolutePath ?? "/";
        cookie.SecurePolicy =
            settings.PublicUrl?.Scheme == Uri.UriSchemeHttps ? CookieSecurePolicy.Always : CookieSecurePolicy.None;
    }

    private static string NameOf(ClaimsPrincipal user) =>
        Names.Printable(
            NameClaims.Select(user.FindFirstValue).FirstOrDefault(name => !string.IsNullOrWhiteSpace(name))
                ?? "(no name)",
            100
        );

    private static void Fail(HttpContext context, Exception? cause)
    {
        ILogger log = context.RequestServices.GetRequiredService<ILogger<Session>>();
        LogFailure(log, Names.Printable(cause?.GetBaseException().Message, 500));
        context.Response.Redirect(Failed);
    }

    [LoggerMessage(LogLevel.Warning, "A sign-in failed: {Cause}")]
    private static partial void LogFailure(ILogger log, string cause);
}
