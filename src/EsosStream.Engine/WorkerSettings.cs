using EsosStream.Formats.Fleets;
using EsosStream.Messaging.Delivery;
using EsosStream.Messaging.Kafka;

namespace EsosStream.Engine;

/// <param name="Database">A connection string.</param>
/// <param name="Kafka">Null takes events over HTTP alone.</param>
public sealed record WorkerSettings(FleetCatalog Catalog, string Database, KafkaSettings? Kafka)
{
    /// <summary>The files that the catalog was read from, whose changes are taken up; null if there are none.</summary>
    public FleetSource? Source { get; init; }

    /// <summary>Where alerts go besides Kafka.</summary>
    public IReadOnlyList<Destination> Destinations { get; init; } = [];

    /// <summary>How long delivered alerts, rejected events and past estimates are kept.</summary>
    public TimeSpan Retention { get; init; } = TimeSpan.FromDays(90);

    /// <summary>Fleets that have left the fleet file on purpose. Their events stay in the database.</summary>
    public IReadOnlyList<string> Retired { get; init; } = [];

    /// <summary>Whether this fleet file is to be put in force even over a later one that workers run under.</summary>
    public bool RollBack { get; init; }
}
