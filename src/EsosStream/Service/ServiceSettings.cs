using EsosStream.Formats.Fleets;
using EsosStream.Messaging.Delivery;
using EsosStream.Messaging.Kafka;

namespace EsosStream.Service;

/// <param name="Database">A connection string.</param>
/// <param name="Kafka">Null takes events over HTTP alone.</param>
internal sealed record ServiceSettings(FleetCatalog Catalog, string Database, KafkaSettings? Kafka)
{
    public const string DefaultUrls = "http://127.0.0.1:8080";

    /// <summary>Where to listen; several stand between semicolons.</summary>
    public string Urls { get; init; } = DefaultUrls;

    /// <summary>Where alerts go besides Kafka.</summary>
    public IReadOnlyList<Destination> Destinations { get; init; } = [];

    public AccessSettings Access { get; init; } = new();

    /// <summary>How long delivered alerts, rejected events and past estimates are kept.</summary>
    public TimeSpan Retention { get; init; } = TimeSpan.FromDays(90);

    /// <summary>Fleets that have left the fleet file on purpose. Their events stay in the database.</summary>
    public IReadOnlyList<string> Retired { get; init; } = [];
}

internal sealed record AccessSettings
{
    public string? ReadToken { get; init; }

    public string? WriteToken { get; init; }

    /// <summary>The operator's word that no token is wanted, even beyond loopback.</summary>
    public bool AllowAnonymous { get; init; }

    /// <summary>Host names, besides addresses and localhost, under which a service without tokens answers.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    /// <summary>API requests a second from one address.</summary>
    public int RateLimit { get; init; } = 5000;
}
