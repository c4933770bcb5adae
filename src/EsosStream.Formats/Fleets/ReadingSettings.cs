using System.Text.Json.Nodes;

namespace EsosStream.Formats.Fleets;

/// <summary>The settings that decide which event a record becomes, in a form that workers can compare.</summary>
internal static class ReadingSettings
{
    /// <summary>One line of JSON with every key, in a fixed order.</summary>
    /// <remarks>Workers of different releases compare it, so a new setting must be left out at its default.</remarks>
    public static string Canonical(string timeZone, InputMapping input) =>
        new JsonObject
        {
            ["timeZone"] = timeZone,
            ["fields"] = Sorted(input.Fields),
            ["types"] = Sorted(input.Types),
            ["type"] = input.Type,
            ["timeFormat"] = input.TimeFormat,
            ["clockChange"] = input.ClockChange.ToString().ToLowerInvariant(),
            ["topics"] = new JsonArray([.. input.Topics.Order(StringComparer.Ordinal)]),
        }.ToJsonString();

    private static JsonObject Sorted(IReadOnlyDictionary<string, string> entries)
    {
        JsonObject sorted = [];
        foreach (string key in entries.Keys.Order(StringComparer.Ordinal))
        {
            sorted[key] = entries[key];
        }

        return sorted;
    }
}
