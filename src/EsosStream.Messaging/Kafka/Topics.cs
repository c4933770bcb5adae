namespace EsosStream.Messaging.Kafka;

public static class Topics
{
    public const string Events = "esos.events";
    public const string Alerts = "esos.alerts";
    public const string Rejected = "esos.events.rejected";
}
