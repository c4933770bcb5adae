using System.Text.Json.Nodes;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace EsosStream.Api;

/// <summary>The OpenAPI document: what ASP.NET derives from the routes, plus what their types cannot say.</summary>
internal static class ApiDescription
{
    private const string Schemas = "#/components/schemas/";

    private static readonly Dictionary<string, string> Parameters = new()
    {
        ["fleet"] = "A fleet's name.",
        ["system"] = "A system's name.",
        ["search"] = "Part of a system's name, in any case.",
        ["state"] = "healthy, degraded, down or stopped.",
        ["limit"] = $"How many items to give: {Paging.Usual} unless given, and at most {Paging.Most}.",
        ["cursor"] = "The `next` of the answer before.",
    };

    public static void MapDescription(this IEndpointRouteBuilder routes)
    {
        Lazy<Task<string>> document = new(() =>
            ComposeAsync(routes.ServiceProvider.GetRequiredKeyedService<IOpenApiDocumentProvider>("v1"))
        );
        routes
            .MapGet("/openapi/v1.json", async () => Results.Text(await document.Value, "application/json"))
            .AllowAnonymous()
            .ExcludeFromDescription();
    }

    private static async Task<string> ComposeAsync(IOpenApiDocumentProvider generator)
    {
        JsonObject document = JsonNode
            .Parse(
                await (await generator.GetOpenApiDocumentAsync()).SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1)
            )!
            .AsObject();
        document["info"] = new JsonObject { ["title"] = "EsosStream", ["version"] = "v1" };

        // Relative, so that it holds behind a proxy.
        document["servers"] = JsonNode.Parse("""[{"url":".."}]""");
        document["security"] = JsonNode.Parse("""[{},{"token":[]}]""");
        document["components"]!["securitySchemes"] = JsonNode.Parse(
            """{"token":{"type":"http","scheme":"bearer","description":"Where tokens are set: the write token for POST, the read token for GET."}}"""
        );
        DescribeSchemas(document["components"]!["schemas"]!.AsObject());
        foreach (JsonObject path in document["paths"]!.AsObject().Select(path => path.Value!.AsObject()))
        {
            path.Remove("head");
            DescribeOperation(path.Single().Value!);
        }

        document["paths"]!["/api/v1/events"]!["post"]!["requestBody"] = JsonNode.Parse(
            $$"""
            {
              "required": true,
              "content": {
                "application/json": { "schema": { "oneOf": [{ "$ref": "{{Schemas}}Event" }, { "type": "array", "items": { "$ref": "{{Schemas}}Event" } }] } },
                "application/x-ndjson": { "schema": { "type": "string", "description": "One event on each line." } },
                "application/cloudevents+json": { "schema": { "type": "object", "description": "A CloudEvent whose data is an event." } }
              }
            }
            """
        );
        return document.ToJsonString();
    }

    private static void DescribeOperation(JsonNode operation)
    {
        operation["responses"]!["default"] = JsonNode.Parse(
            $$"""
            { "description": "What went wrong.", "content": { "application/problem+json": { "schema": { "$ref": "{{Schemas}}ProblemDetails" } } } }
            """
        );
        foreach (JsonNode? parameter in operation["parameters"]?.AsArray() ?? [])
        {
            if (Parameters.TryGetValue((string)parameter!["name"]!, out string? description))
            {
                parameter["description"] = description;
            }
        }
    }

    private static void DescribeSchemas(JsonObject schemas)
    {
        // Client generators need the type, and the comments on enums are about storing them.
        foreach (
            JsonObject words in schemas
                .Select(schema => schema.Value!.AsObject())
                .Where(schema => schema.ContainsKey("enum"))
        )
        {
            words["type"] = "string";
            words.Remove("description");
        }

        schemas["Moment"] = new JsonObject { ["type"] = "string", ["format"] = "date-time" };

        using var published = new StreamReader(
            typeof(ApiDescription).Assembly.GetManifestResourceStream("event.schema.json")!
        );
        JsonObject schema = JsonNode
            .Parse(published.ReadToEnd().Replace("#/$defs/", $"{Schemas}Event_", StringComparison.Ordinal))!
            .AsObject();
        foreach ((string name, JsonNode? definition) in schema["$defs"]!.AsObject())
        {
            schemas[$"Event_{name}"] = definition!.DeepClone();
        }

        schema.Remove("$defs");
        schema.Remove("$schema");
        schemas["Event"] = schema;
    }
}
