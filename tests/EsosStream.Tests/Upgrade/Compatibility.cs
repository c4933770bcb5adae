using System.Text.Json;
using EsosStream.Tests.Api;

namespace EsosStream.Tests.Upgrade;

/// <summary>Compares what a release answered with what is answered now.</summary>
internal static class Compatibility
{
    /// <summary>Later releases may add members, and another processor may round the last digits otherwise.</summary>
    public static void SameValues(JsonElement released, JsonElement now, string path)
    {
        Assert.True(released.ValueKind == now.ValueKind, $"{path} was {released}, and is {now}");
        switch (released.ValueKind)
        {
            case JsonValueKind.Object:
                foreach (JsonProperty member in released.EnumerateObject())
                {
                    SameValues(member.Value, now.GetProperty(member.Name), $"{path}.{member.Name}");
                }

                break;
            case JsonValueKind.Array:
                Assert.True(released.GetArrayLength() == now.GetArrayLength(), $"{path} was {released}, and is {now}");
                for (int index = 0; index < released.GetArrayLength(); index++)
                {
                    SameValues(released[index], now[index], $"{path}[{index}]");
                }

                break;
            case JsonValueKind.Number:
                double difference = Math.Abs(released.GetDouble() - now.GetDouble());
                Assert.True(
                    difference <= 1e-7 * Math.Abs(released.GetDouble()),
                    $"{path} was {released}, and is {now}"
                );
                break;
            default:
                Assert.True(JsonElement.DeepEquals(released, now), $"{path} was {released}, and is {now}");
                break;
        }
    }

    /// <summary>Every member that has a value, by its path and kind. The items of a list count as one.</summary>
    public static IEnumerable<string> Fields(JsonElement answer, string path) =>
        answer.ValueKind switch
        {
            JsonValueKind.Object => answer.EnumerateObject().SelectMany(one => Fields(one.Value, $"{path}.{one.Name}")),
            JsonValueKind.Array => answer.EnumerateArray().SelectMany(item => Fields(item, $"{path}[]")),
            JsonValueKind.Null => [],
            JsonValueKind.True or JsonValueKind.False => [$"{path}: Boolean"],
            var kind => [$"{path}: {kind}"],
        };

    /// <summary>
    /// Every route, parameter, member, type and word of an OpenAPI document, by its path from the route. The names of
    /// the schemas are no promise, since no request or answer holds them.
    /// </summary>
    public static IEnumerable<string> Promises(JsonElement document)
    {
        JsonElement schemas = document.GetProperty("components").GetProperty("schemas");
        return Walk(document.GetProperty("paths"), "", []);

        IEnumerable<string> Walk(JsonElement node, string path, string[] entered) =>
            node.ValueKind switch
            {
                JsonValueKind.Array => node.EnumerateArray().SelectMany(item => Walk(item, path, entered)),
                JsonValueKind.Object => node.EnumerateObject()
                    .SelectMany(member => Member(node, member, path, entered)),
                _ => [$"{path} {node}"],
            };

        IEnumerable<string> Member(JsonElement owner, JsonProperty member, string path, string[] entered) =>
            member.Name switch
            {
                "properties" => member
                    .Value.EnumerateObject()
                    .SelectMany(one => Walk(one.Value, $"{path}.{one.Name}", entered).Append($"{path}.{one.Name}")),
                "$ref" when member.Value.GetString()!.Split('/')[^1] is var name => entered.Contains(name)
                    ? []
                    : Walk(schemas.GetProperty(name), path, [.. entered, name]),
                "oneOf" or "anyOf" or "allOf" => Walk(member.Value, path, entered),
                "schema" when owner.TryGetProperty("in", out _) => Walk(
                    member.Value,
                    $"{path} {owner.Text("name")}",
                    entered
                ),
                "parameters"
                or "requestBody"
                or "responses"
                or "content"
                or "schema"
                or "items"
                or "additionalProperties"
                or "type"
                or "enum"
                or "operationId" => Walk(member.Value, $"{path} {member.Name}", entered),

                // Routes, methods, statuses and media types.
                _ when member.Value.ValueKind == JsonValueKind.Object => Walk(
                    member.Value,
                    $"{path} {member.Name}",
                    entered
                ),
                _ => [],
            };
    }

    public static void NoneLost(IEnumerable<string> released, IEnumerable<string> now)
    {
        string[] lost = [.. released.Except(now)];
        Assert.True(lost.Length == 0, $"The release had these, which are gone:\n{string.Join('\n', lost)}");
    }
}
