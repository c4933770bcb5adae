using EsosStream.Formats.Fleets;

namespace EsosStream.Messaging.Kafka;

public static class Topics
{
    public const string Events = "esos.events";
    public const string Alerts = "esos.alerts";
    public const string Rejected = "esos.events.rejected";

    public static string[] Consumed(FleetCatalog catalog) => [.. catalog.Topics.Prepend(Events).Distinct()];
}
