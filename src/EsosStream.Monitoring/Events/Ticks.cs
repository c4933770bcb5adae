namespace EsosStream.Monitoring.Events;

/// <summary>Calendar time as whole microseconds since 1970.</summary>
public static class Ticks
{
    public static double From(DateTimeOffset time) =>
        (time.UtcTicks / TimeSpan.TicksPerMicrosecond) - (DateTime.UnixEpoch.Ticks / TimeSpan.TicksPerMicrosecond);

    public static DateTime ToUtc(double ticks) =>
        DateTime.UnixEpoch.AddTicks((long)ticks * TimeSpan.TicksPerMicrosecond);
}
