using System.CommandLine;
using System.Globalization;
using EsosStream.Api;
using EsosStream.Monitoring;
using EsosStream.Service;

namespace EsosStream.Commands.Serve;

/// <summary>The options that say where the service listens, and who may use it.</summary>
internal static class ListenOptions
{
    private static readonly Option<string> Urls = new("--urls")
    {
        Description = $"Where to listen; {ServiceSettings.DefaultUrls} unless given.",
        HelpName = "URL",
    };
    private static readonly Option<string> ReadToken = new("--read-token")
    {
        Description = "The bearer token for reading. Prefer the variable, which other users cannot see.",
        HelpName = "TOKEN",
    };
    private static readonly Option<string> WriteToken = new("--write-token")
    {
        Description = "The bearer token for sending events, and for every other change.",
        HelpName = "TOKEN",
    };
    private static readonly Option<string> SendToken = new("--send-token")
    {
        Description = "A bearer token for gateways, which can send events but not handle alerts or plan work.",
        HelpName = "TOKEN",
    };
    private static readonly Option<bool> AllowAnonymous = new("--allow-anonymous")
    {
        Description = "Listen beyond loopback without tokens.",
    };
    private static readonly Option<string[]> AllowedHosts = new("--allowed-hosts")
    {
        Description = "A host name under which a service without tokens answers. Repeatable.",
        HelpName = "NAME",
    };
    private static readonly Option<string> RateLimit = new("--rate-limit")
    {
        Description = $"API requests a second from one address; {new AccessSettings().RateLimit} unless given.",
        HelpName = "N",
    };

    public static IEnumerable<Option> All =>
        [Urls, ReadToken, WriteToken, SendToken, AllowAnonymous, AllowedHosts, RateLimit, .. SignInOptions.All];

    public static (string Urls, AccessSettings Access) Read(ParseResult parsed)
    {
        string urls = parsed.Text(Urls) ?? ServiceSettings.DefaultUrls;
        AccessSettings access = new()
        {
            ReadToken = parsed.Text(ReadToken),
            WriteToken = parsed.Text(WriteToken),
            SendToken = parsed.Text(SendToken),
            SignIn = SignInOptions.Read(parsed),
            AllowAnonymous = parsed.Flag(AllowAnonymous),
            AllowedHosts =
            [
                .. parsed.Texts(AllowedHosts).SelectMany(names => names.Split(',', StringSplitOptions.TrimEntries)),
            ],
        };
        if (parsed.Text(RateLimit) is { } limit)
        {
            access = access with { RateLimit = ParseRateLimit(limit) };
        }

        AccessCheck.Run(urls, access);
        if (access is { ReadToken: not null, WriteToken: null, SignIn: null })
        {
            Console.Error.WriteLine(
                "esos: reading needs a token, but anyone may send events. Set ESOS_WRITE_TOKEN too."
            );
        }

        return (urls, access);
    }

    private static int ParseRateLimit(string text)
    {
        if (!int.TryParse(text, CultureInfo.InvariantCulture, out int rate) || rate <= 0)
        {
            throw new InputException("--rate-limit must be a whole number above 0.");
        }

        return rate;
    }
}
