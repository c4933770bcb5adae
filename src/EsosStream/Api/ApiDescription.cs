using System.Text.Json.Nodes;
using EsosStream.Monitoring.Reports;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace EsosStream.Api;

/// <summary>The OpenAPI document: what ASP.NET derives from the routes, plus what their types cannot say.</summary>
internal static class ApiDescription
{
    private const string Schemas = "#/components/schemas/";

    private const string SecuritySchemes = """
        {
          "token": {
            "type": "http",
            "scheme": "bearer",
            "description": "Where tokens are set: the read token for GET, and the write token for all else. The send token, or a sign-in provider's access token, has the rights that it was given."
          }
        }
        """;

    private const string EventsBody = $$"""
        {
          "required": true,
          "content": {
            "application/json": {
              "schema": {
                "oneOf": [
                  { "$ref": "{{Schemas}}Event" },
                  { "type": "array", "items": { "$ref": "{{Schemas}}Event" } }
                ]
              }
            },
            "application/x-ndjson": {
              "schema": { "type": "string", "description": "One event on each line." }
            },
            "application/cloudevents+json": {
              "schema": { "type": "object", "description": "A CloudEvent whose data is an event." }
            }
          }
        }
        """;

    private const string ProblemResponse = $$"""
        {
          "description": "What went wrong.",
          "content": { "application/problem+json": { "schema": { "$ref": "{{Schemas}}ProblemDetails" } } }
        }
        """;

    /// <summary>The generator cannot see what a type with a converter of its own is written as.</summary>
    public static Task DescribeMoments(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken _
    )
    {
        Type type = context.JsonTypeInfo.Type;
        if ((Nullable.GetUnderlyingType(type) ?? type) == typeof(Moment))
        {
            (schema.Type, schema.Format) = (JsonSchemaType.String, "date-time");
        }

        return Task.CompletedTask;
    }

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
        OpenApiDocument generated = await generator.GetOpenApiDocumentAsync();
        string json = await generated.SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1);

        // The generator names this schema with characters that the format forbids.
        JsonObject document = JsonNode
            .Parse(json.Replace("PageOfByte[]", "PageOfBytes", StringComparison.Ordinal))!
            .AsObject();
        document["info"] = new JsonObject { ["title"] = "EsosStream", ["version"] = "v1" };

        // Relative, so that it holds behind a proxy.
        document["servers"] = JsonNode.Parse("""[{"url":".."}]""");
        document["security"] = JsonNode.Parse("""[{},{"token":[]}]""");
        document["components"]!["securitySchemes"] = JsonNode.Parse(SecuritySchemes);
        DescribeSchemas(document["components"]!["schemas"]!.AsObject());
        foreach (JsonObject path in Members(document["paths"]!))
        {
            path.Remove("head");
            foreach (JsonObject operation in Members(path))
            {
                DescribeOperation(operation);
            }
        }

        document["paths"]!["/api/v1/events"]!["post"]!["requestBody"] = JsonNode.Parse(EventsBody);
        document["paths"]!["/api/v1/events/{version}"]!["put"]!["requestBody"]!["content"]!["application/json"]![
            "schema"
        ] = new JsonObject { ["$ref"] = $"{Schemas}Event" };
        document["paths"]!["/api/v1/uploads"]!["post"]!["requestBody"] = JsonNode.Parse(
            """{"required":true,"content":{"application/octet-stream":{}}}"""
        );
        return document.ToJsonString();
    }

    private static void DescribeOperation(JsonNode operation)
    {
        operation["responses"]!["default"] = JsonNode.Parse(ProblemResponse);
        foreach (JsonNode? parameter in operation["parameters"]?.AsArray() ?? [])
        {
            string name = (string)parameter!["name"]!;
            if (CommonDescriptions.OfParameter((string)operation["operationId"]!, name) is { } description)
            {
                parameter["description"] = description;
            }
        }
    }

    private static void DescribeSchemas(JsonObject schemas)
    {
        // Client generators need the type, and the comments on enums are about storing them.
        foreach (JsonObject words in Members(schemas).Where(schema => schema.ContainsKey("enum")))
        {
            words["type"] = "string";
            words.Remove("description");
        }

        foreach ((string record, JsonNode? schema) in schemas)
        {
            DescribeFields(record, schema!["properties"]?.AsObject() ?? []);
        }

        AddEventSchema(schemas);
    }

    private static void DescribeFields(string record, JsonObject fields)
    {
        foreach ((string name, JsonNode? field) in fields)
        {
            // The generator puts the comment of a nullable object on one of its alternatives.
            bool hasComment = field!["oneOf"]?.AsArray().Any(part => part!["description"] is not null) ?? false;
            if (!hasComment && CommonDescriptions.OfField(record, name) is { } description)
            {
                field["description"] ??= description;
            }
        }
    }

    private static void AddEventSchema(JsonObject schemas)
    {
        using Stream resource = typeof(ApiDescription).Assembly.GetManifestResourceStream("event.schema.json")!;
        using var published = new StreamReader(resource);
        string json = published.ReadToEnd().Replace("#/$defs/", $"{Schemas}Event_", StringComparison.Ordinal);
        JsonObject schema = JsonNode.Parse(json)!.AsObject();
        foreach ((string name, JsonNode? definition) in schema["$defs"]!.AsObject())
        {
            schemas[$"Event_{name}"] = definition!.DeepClone();
        }

        schema.Remove("$defs");
        schema.Remove("$schema");
        schemas["Event"] = schema;
    }

    private static IEnumerable<JsonObject> Members(JsonNode parent) =>
        parent.AsObject().Select(member => member.Value!.AsObject());
}
