using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Records;

/// <summary>The event types as they are written.</summary>
internal static class EventTypes
{
    public const string Ignore = "ignore";

    /// <summary>By <see cref="EventType"/>.</summary>
    public static IReadOnlyList<string> All { get; } =
    [
        "failed",
        "removed",
        "repaired",
        "replaced",
        "stopped",
        "resumed",
        "started",
        "heartbeat",
        "idled",
        "engaged",
        "reading",
        "warning",
    ];

    /// <summary>What a code can stand for.</summary>
    public static IReadOnlyList<string> Meanings { get; } = [.. All, Ignore];

    /// <summary>The type of the event that <c>until</c> stands for; null if this one cannot have an end.</summary>
    public static EventType? EndOf(EventType type) =>
        type switch
        {
            EventType.Resumed or EventType.Started or EventType.Heartbeat => null,
            EventType.Stopped => EventType.Resumed,
            EventType.Idled => EventType.Engaged,
            EventType.Engaged => EventType.Idled,
            _ => EventType.Repaired,
        };

    public static string Name(EventType type) => All[(int)type];

    public static string MeaningOf(EventType? type) => type is { } known ? Name(known) : Ignore;

    /// <summary>Null for <see cref="Ignore"/>.</summary>
    public static EventType? Parse(string name) =>
        name == Ignore ? null : Enum.Parse<EventType>(name, ignoreCase: true);
}
