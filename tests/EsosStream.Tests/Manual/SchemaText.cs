using System.Text.Json.Nodes;

namespace EsosStream.Tests.Manual;

/// <summary>Puts the JSON schemas of one document into words.</summary>
/// <param name="linkTo">Where a named object has its section. By default that is on the same page.</param>
internal sealed class SchemaText(JsonNode document, Func<string, string>? linkTo = null)
{
    private const string PagePrefix = "PageOf";

    /// <summary>A section for each of the named schemas that is an object.</summary>
    public void WriteObjects(MarkdownPage page, IEnumerable<KeyValuePair<string, JsonNode?>> definitions)
    {
        foreach ((string name, JsonNode? schema) in definitions)
        {
            if (Properties(schema!).Any() && !name.StartsWith(PagePrefix, StringComparison.Ordinal))
            {
                page.Heading(name);
                page.Paragraph(Meaning(schema!));
                WriteProperties(page, schema!);
            }
        }
    }

    /// <summary>Fails for a field without a description. Fields that differ only in name share a row.</summary>
    public void WriteProperties(MarkdownPage page, JsonNode schema)
    {
        // The alternatives of a schema may each have the same key.
        var fields = Properties(schema)
            .GroupBy(property => property.Key, property => property.Value!)
            .Select(same =>
                (
                    Name: $"`{same.Key}`",
                    Holds: Join(same.SelectMany(Kinds)),
                    Usual: same.First()["default"] is { } usual ? Code(usual) : "",
                    Meaning: Meaning(same.First())
                )
            )
            .ToList();

        Assert.All(fields, field =>
            Assert.True(field.Meaning != "", $"{schema.GetPath()} must describe {field.Name}.")
        );
        page.Table(
            ["name", "holds", "default", "meaning"],
            from field in fields
            group field.Name by (field.Holds, field.Usual, field.Meaning) into row
            select (string[])[string.Join(", ", row), row.Key.Holds, row.Key.Usual, row.Key.Meaning]
        );
    }

    public string Holds(JsonNode schema) => Join(Kinds(schema));

    private static IEnumerable<JsonNode> Alternatives(JsonNode schema) => Items(schema["anyOf"] ?? schema["oneOf"]);

    private static IEnumerable<JsonNode> Items(JsonNode? oneOrMany) =>
        oneOrMany switch
        {
            null => [],
            JsonArray many => many.OfType<JsonNode>(),
            _ => [oneOrMany],
        };

    private static IEnumerable<KeyValuePair<string, JsonNode?>> Properties(JsonNode schema) =>
        schema["properties"]?.AsObject() ?? Alternatives(schema).SelectMany(Properties);

    private static string Code(JsonNode value) => $"`{value.ToJsonString().Trim('"')}`";

    private static string Join(IEnumerable<string> kinds) =>
        kinds.Distinct().OrderBy(kind => kind == "null").ToArray() switch
        {
            [.. var others, var last] when others.Length > 0 => $"{string.Join(", ", others)} or {last}",
            var one => string.Concat(one),
        };

    private static string Meaning(JsonNode schema)
    {
        JsonNode? description = Alternatives(schema)
            .Prepend(schema)
            .Select(part => part["description"])
            .FirstOrDefault(text => text is not null);
        string meaning = MarkdownPage.Prose((string?)description);
        if (schema["propertyNames"]?["enum"] is { } keys)
        {
            meaning += $" A key is {Join(Items(keys).Select(Code))}.";
        }

        if (schema["examples"] is { } examples)
        {
            meaning += $" For example: {Join(Items(examples).Select(Code))}.";
        }

        return meaning;
    }

    private IEnumerable<string> Kinds(JsonNode schema)
    {
        if ((string?)schema["$ref"] is { } pointer)
        {
            return Named(pointer.Split('/')[1..]);
        }

        if ((schema["enum"] ?? schema["const"]) is { } values)
        {
            return Items(values).Select(Code);
        }

        return Alternatives(schema).Any()
            ? Alternatives(schema).SelectMany(Kinds)
            : Items(schema["type"]).Select(type => OfType((string)type!, schema));
    }

    private IEnumerable<string> Named(string[] path)
    {
        JsonNode schema = path.Aggregate(document, (parent, step) => parent[step]!);
        string name = path[^1];
        if (name.StartsWith(PagePrefix, StringComparison.Ordinal))
        {
            return [$"page of {Holds(schema["properties"]!["items"]!["items"]!)}"];
        }

        if (Properties(schema).Any())
        {
            return [$"[{name}]({linkTo?.Invoke(name) ?? $"#{name.ToLowerInvariant()}"})"];
        }

        return (string?)schema["title"] is { } title ? [title] : Kinds(schema);
    }

    private string OfType(string type, JsonNode schema) =>
        type switch
        {
            "string" => (string?)schema["format"] == "date-time" ? "time" : "text",
            "array" => schema["items"] is JsonObject items ? $"list of {Inner(items)}" : "list",
            "object" when Properties(schema).Any() =>
                $"`{{{string.Join(", ", Properties(schema).Select(one => one.Key))}}}`",
            "object" when schema["additionalProperties"] is JsonObject values => $"map to {Inner(values)}",
            _ => type,
        };

    private string Inner(JsonNode schema) => Kinds(schema).Count() > 1 ? $"({Holds(schema)})" : Holds(schema);
}
