using System.Text.Json;

namespace EsosStream.Browser.Tests;

/// <summary>Fleets and events that are few enough to work out by hand.</summary>
internal static class Plant
{
    public const string MarkupSystem = "<img src=x onerror=alert(1)></script> a/b%2F#?";
    public const string MarkupComponent = "<b>{a}</script>";

    private const string Orders =
        """{files: "orders*", fields: {record: order, type: code}, types: {TRIP: failed, INFO: ignore} }""";

    private static readonly DateTime Start = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public static string Fleets { get; } =
        $$"""
            fleets:
              - {name: tanks, components: [tank-1, tank-2, tank-3], failsAt: 2, clock: event}
              - {name: pumps, components: [pump-a, pump-b], clock: event}
              - {name: racks, components: [{{string.Join(
                ", ",
                Enumerable.Range(1, 64).Select(disk => $"disk-{disk}")
            )}}], failsAt: 3, clock: event}
              - {name: signs, components: ["{{MarkupComponent}}", plain], clock: event, input: [{{Orders}}]}
              - {name: unused, components: [left, right]}
            """;

    // Up to hour 400, each tank spends 100 + 300 + 400 = 800 hours with none out.
    // With one out, tank-1 spends 100 hours (in line-2), tank-2 100 (in line-1) and tank-3 200.
    public static string[] Tanks { get; } =
    [
        .. Enumerable.Range(1, 4).Select(line => Event("tanks", $"line-{line}", "started", 0)),
        Event("tanks", "line-1", "failed", 100, "tank-1"),
        Event("tanks", "line-1", "failed", 150, "tank-1"),
        Event("tanks", "line-1", "failed", 200, "tank-2"),
        Event("tanks", "line-2", "failed", 300, "tank-2"),
        Event("tanks", "line-4", "stopped", 0),
        Event("tanks", null, "heartbeat", 400),
    ];

    public static string[] Signs { get; } =
    [
        Event("signs", MarkupSystem, "started", 0),
        Event("signs", MarkupSystem, "failed", 10, MarkupComponent),
        Event("signs", null, "heartbeat", 20),
    ];

    /// <summary>25 stations of which every fifth has lost a pump, and 12 racks in which nothing has failed.</summary>
    public static string[] Others { get; } =
    [
        .. Enumerable.Range(1, 25).Select(station => Event("pumps", $"station-{station:00}", "started", 0)),
        .. Enumerable
            .Range(1, 5)
            .Select(fifth => Event("pumps", $"station-{5 * fifth:00}", "failed", 100 * fifth, "pump-a")),
        .. Enumerable.Range(1, 12).Select(rack => Event("racks", $"rack-{rack:00}", "started", 0)),
        Event("racks", null, "heartbeat", 400),
    ];

    public static string Event(string fleet, string? system, string type, double hour, string? component = null) =>
        JsonSerializer.Serialize(
            new
            {
                fleet,
                system,
                type,
                component,
                time = Start.AddHours(hour),
            }
        );
}
