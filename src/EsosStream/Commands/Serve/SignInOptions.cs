using System.CommandLine;
using EsosStream.Monitoring;
using EsosStream.Service;

namespace EsosStream.Commands.Serve;

/// <summary>The options for signing in by OpenID Connect.</summary>
internal static class SignInOptions
{
    // The cookies' key follows from it.
    private const int ShortestSecret = 16;

    private static readonly Rights[] EachRight = [Rights.Read, Rights.Send, Rights.Operate];

    private static readonly Option<string> Authority = new("--oidc-authority")
    {
        Description = "The issuer of an OpenID Connect provider, with which people sign in to the console.",
        HelpName = "URL",
    };
    private static readonly Option<string> ClientId = new("--oidc-client-id")
    {
        Description = "The service's client id at the provider.",
        HelpName = "ID",
    };
    private static readonly Option<string> ClientSecret = new("--oidc-client-secret")
    {
        Description = "The service's client secret at the provider. Prefer the variable.",
        HelpName = "SECRET",
    };
    private static readonly Option<string> RolesClaim = new("--oidc-roles-claim")
    {
        Description = "The claim that lists someone's roles or groups; roles unless given.",
        HelpName = "NAME",
    };
    private static readonly Option<string[]> Role = new("--oidc-role")
    {
        Description =
            "A role that gives the right to read, send or operate, as in operate=Control room. Repeatable; "
            + "in the variable, between semicolons. A right that is not named goes with the role esos.RIGHT.",
        HelpName = "RIGHT=ROLE",
    };
    private static readonly Option<string[]> Scope = new("--oidc-scope")
    {
        Description =
            "A scope to ask for beside openid and profile, if the provider needs one to give roles. Repeatable.",
        HelpName = "NAME",
    };
    private static readonly Option<string> Audience = new("--oidc-audience")
    {
        Description = "Accept the provider's access tokens (JWT) for this audience as bearer tokens, from programs.",
        HelpName = "NAME",
    };
    private static readonly Option<string> PublicUrl = new("--public-url")
    {
        Description = "The console's address behind a proxy, to which the provider sends people back.",
        HelpName = "URL",
    };

    public static IEnumerable<Option> All =>
        [Authority, ClientId, ClientSecret, RolesClaim, Role, Scope, Audience, PublicUrl];

    /// <summary>Null if there is no provider.</summary>
    public static SignInSettings? Read(ParseResult parsed)
    {
        if ((parsed.Text(Authority) ?? parsed.Text(ClientId) ?? parsed.Text(Audience)) is null)
        {
            return null;
        }

        Uri authority = WebAddress(Authority, parsed.Required(Authority));
        if (authority.Scheme != Uri.UriSchemeHttps && !authority.IsLoopback)
        {
            throw new InputException($"{Authority.Name} must begin with https://, unless it is on this machine.");
        }

        (string id, string secret) = (parsed.Required(ClientId), parsed.Required(ClientSecret));
        if (secret.Length < ShortestSecret)
        {
            throw new InputException($"{ClientSecret.Name} needs {ShortestSecret} or more characters.");
        }

        (string Role, Rights Right)[] named = [.. parsed.Texts(Role, ";\n").Select(ParseRole)];
        IEnumerable<(string, Rights)> usual = EachRight
            .Except(named.Select(one => one.Right))
            .Select(right => ($"esos.{NameOf(right)}", right));
        return new(authority, id, secret, parsed.Text(RolesClaim) ?? "roles", [.. named, .. usual])
        {
            Scopes = parsed.Texts(Scope),
            Audience = parsed.Text(Audience),
            PublicUrl = parsed.Text(PublicUrl) is { } url ? WebAddress(PublicUrl, url) : null,
        };
    }

    private static string NameOf(Rights right) => right.ToString().ToLowerInvariant();

    private static (string Role, Rights Right) ParseRole(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, { Length: > 0 } role]
        && Array.Find(EachRight, right => NameOf(right) == name) is not Rights.None and var known
            ? (role, known)
            : throw new InputException($"{Role.Name} takes read=ROLE, send=ROLE or operate=ROLE.");

    private static Uri WebAddress(Option option, string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out Uri? address)
        && address is { Scheme: "http" or "https", Query: "", Fragment: "", UserInfo: "" }
            ? address
            : throw new InputException($"{option.Name} must be an address that begins with https:// or http://.");
}
