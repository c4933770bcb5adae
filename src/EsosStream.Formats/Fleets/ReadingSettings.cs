using System.Text.Json;
using System.Text.Json.Nodes;

namespace EsosStream.Formats.Fleets;

/// <summary>The settings that decide which event a record becomes, in a form that workers can compare.</summary>
internal static class ReadingSettings
{
    /// <summary>One line of JSON with every key, in a fixed order.</summary>
    /// <remarks>Workers of different releases compare it, so a new setting must be left out at its default.</remarks>
    public static string Canonical(string timeZone, InputMappings input) =>
        string.Join(',', input.All.DefaultIfEmpty(InputMapping.None).Select(mapping => Canonical(timeZone, mapping)));

    private static string Canonical(string timeZone, InputMapping input)
    {
        var settings = new JsonObject
        {
            ["timeZone"] = timeZone,
            ["fields"] = Sorted(input.Fields),
            ["types"] = Sorted(input.Types),
            ["type"] = input.Type,
            ["timeFormat"] = input.TimeFormat,
            ["clockChange"] = input.ClockChange.ToString().ToLowerInvariant(),
            ["topics"] = Sorted(input.Topics),
        };
        (string Key, JsonNode? Value)[] optional =
        [
            ("schema", Sorted(input.Schema)),
            ("files", Sorted(input.Files)),
            ("list", input.List),
            ("where", Sorted(input.Where.ToDictionary(one => one.Key, one => Sorted(one.Value).ToJsonString()))),
            ("split", Sorted(input.Split)),
            ("constants", Sorted(input.Constants)),
            ("compute", Sorted(input.Compute)),
            ("assumedDuration", input.AssumedDuration),
            ("tags", JsonSerializer.SerializeToNode(input.Tags)),
            ("lateness", input.Lateness),
            ("good", Sorted(input.Good)),
        ];
        foreach ((string key, JsonNode? value) in optional)
        {
            if (value is not (null or JsonArray { Count: 0 } or JsonObject { Count: 0 }))
            {
                settings[key] = value;
            }
        }

        return settings.ToJsonString();
    }

    private static JsonArray Sorted(IEnumerable<string> items) => new([.. items.Order(StringComparer.Ordinal)]);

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
