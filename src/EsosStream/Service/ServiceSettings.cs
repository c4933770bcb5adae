using EsosStream.Engine;

namespace EsosStream.Service;

internal sealed record ServiceSettings(WorkerSettings Worker)
{
    public const string DefaultUrls = "http://127.0.0.1:8080";

    /// <summary>Where to listen; several stand between semicolons.</summary>
    public string Urls { get; init; } = DefaultUrls;

    public AccessSettings Access { get; init; } = new();
}

internal sealed record AccessSettings
{
    public string? ReadToken { get; init; }

    public string? WriteToken { get; init; }

    /// <summary>For gateways: unlike the write token, it cannot operate.</summary>
    public string? SendToken { get; init; }

    public SignInSettings? SignIn { get; init; }

    /// <summary>The operator's word that no token is wanted, even beyond loopback.</summary>
    public bool AllowAnonymous { get; init; }

    /// <summary>Host names, besides addresses and localhost, under which a service without tokens answers.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    /// <summary>API requests a second from one address.</summary>
    public int RateLimit { get; init; } = 5000;
}
