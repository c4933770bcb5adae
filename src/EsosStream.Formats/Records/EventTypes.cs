using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Records;

/// <summary>The event types as they are written.</summary>
internal static class EventTypes
{
    public const string Ignore = "ignore";

    /// <summary>By <see cref="EventType"/>.</summary>
    public static IReadOnlyList<string> All { get; } =
    ["failed", "removed", "repaired", "replaced", "stopped", "resumed", "started", "heartbeat"];

    /// <summary>What a code can stand for.</summary>
    public static IReadOnlyList<string> Meanings { get; } = [.. All, Ignore];

    public static string Name(EventType type) => All[(int)type];

    /// <summary>Null for <see cref="Ignore"/>.</summary>
    public static EventType? Parse(string name) =>
        name == Ignore ? null : Enum.Parse<EventType>(name, ignoreCase: true);
}
