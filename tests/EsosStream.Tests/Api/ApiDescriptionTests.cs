extern alias validator;

using System.Text.Json;
using System.Text.Json.Nodes;
using EsosStream.Testing;
using Microsoft.OpenApi;
using Microsoft.OpenApi.Reader;
using validator::Json.Schema;

namespace EsosStream.Tests.Api;

[Collection(nameof(OpenService))]
public class ApiDescriptionTests(OpenService open)
{
    private readonly EsosProcess service = open.Service;

    [Fact]
    public async Task The_document_is_valid_and_names_each_operation()
    {
        ReadResult read = OpenApiDocument.Parse(await service.SendAsync("GET /openapi/v1.json").OkAsync(), "json");

        Assert.Empty(read.Diagnostic!.Errors);
        Assert.Empty(read.Diagnostic.Warnings);
        Assert.Equal(
            39,
            read.Document!.Paths.Values.SelectMany(path => path.Operations!.Values)
                .Select(operation => operation.OperationId)
                .OfType<string>()
                .Distinct()
                .Count()
        );
    }

    [Fact]
    public async Task Every_answer_fits_its_schema_with_nothing_left_over()
    {
        JsonNode document = await DocumentAsync();
        string receipt = (await service.PostEventsAsync("not an event")).GetRawText();
        await Wait.ForAsync(
            () => service.GetAsync("fleets/tanks/estimates"),
            report => report.TryGetProperty("analysedAsOf", out _),
            "the analysis"
        );
        await Wait.ForAsync(
            () => service.ListAsync("fleets/tanks/estimates/history", 10),
            items => items.Count > 0,
            "past estimates"
        );
        List<JsonElement> alerts = await Wait.ForAsync(
            () => service.ListAsync("alerts", 1000),
            items => items.Count > 0,
            "an alert"
        );

        await service.PostEventsAsync("""{"fleet":"tanks","system":"four","component":"a","time":"noon"}""");
        string job = await (
            await service.SendAsync(
                "POST /api/v1/jobs?by=me",
                $$"""{"fleet":"inbox","system":"booked","component":"a","from":"{{DateTime.UtcNow.AddDays(30):s}}","dueBack":"{{DateTime.UtcNow.AddDays(31):s}}"}""".Bytes(),
                "Content-Type: application/json"
            )
        ).Content.ReadAsStringAsync(TestContext.Current.CancellationToken);

        // The routes that only correct or undo have no GET or POST.
        foreach (
            (string path, JsonNode? operations) in document["paths"]!
                .AsObject()
                .Where(path => path.Key is not ("/api/v1/events/{version}" or "/api/v1/uploads/{upload}"))
        )
        {
            string target = path.Replace("{fleet}", "tanks", StringComparison.Ordinal)
                .Replace("{system}", "four", StringComparison.Ordinal)
                .Replace("{site}", "works", StringComparison.Ordinal)
                .Replace("{id}", JsonElement.Parse(job).Text("id"), StringComparison.Ordinal);
            string body = path switch
            {
                _ when operations!["post"] is null => await service
                    .SendAsync(
                        $"GET {target}?history=true&import=log{(path == "/api/v1/report" ? "&from=2026-01-01&to=2026-02-01" : "")}"
                    )
                    .OkAsync(),
                "/api/v1/events" => receipt,
                "/api/v1/jobs" => job,
                "/api/v1/rejected/dismiss" => await service
                    .SendAsync(
                        $"POST {path}",
                        """{"by":"me","fleet":"tanks","system":"four"}""".Bytes(),
                        "Content-Type: application/json"
                    )
                    .OkAsync(),
                "/api/v1/uploads" => await service
                    .SendAsync(
                        $"POST {path}?file=log.csv&fleet=tanks&preview=true",
                        "system,component,time\none,a,2026-01-02".Bytes()
                    )
                    .OkAsync(),
                _ => alerts[0].GetRawText(),
            };
            JsonNode responses = (operations["get"] ?? operations["post"])!["responses"]!;
            JsonSchema schema = SchemaOf(document, responses["200"]!["content"]!["application/json"]!);
            Assert.True(Fits(schema, body), $"{path}: {body}");
            Assert.False(Fits(schema, """{"surplus":1,""" + body[1..]), path);
            Assert.NotNull(responses["default"]!["content"]!["application/problem+json"]);
        }
    }

    [Fact]
    public async Task The_request_body_is_described_by_the_event_schema()
    {
        JsonNode document = await DocumentAsync();
        JsonSchema body = SchemaOf(
            document,
            document["paths"]!["/api/v1/events"]!["post"]!["requestBody"]!["content"]!["application/json"]!
        );

        Assert.True(Fits(body, """{"system":"one","component":"a","time":"2026-03-01T08:15:00Z"}"""));
        Assert.True(Fits(body, """[{"type":"heartbeat","time":1767229200}]"""));
        Assert.False(Fits(body, """{"system":"one","time":"2026-03-01T08:15:00Z"}"""));
        Assert.False(Fits(body, """{"system":"one","component":"a","time":"noon"}"""));
    }

    private static bool Fits(JsonSchema schema, string json) => schema.Evaluate(JsonElement.Parse(json)).IsValid;

    // Closed, so that a member which the document does not mention is an error.
    private static JsonSchema SchemaOf(JsonNode document, JsonNode content)
    {
        JsonNode definitions = document["components"]!["schemas"]!.DeepClone();
        foreach (
            (_, JsonNode? definition) in definitions
                .AsObject()
                .Where(definition => definition.Value!["properties"] is not null)
        )
        {
            definition!["additionalProperties"] = false;
        }

        JsonNode schema = content["schema"]!.DeepClone();
        schema["$defs"] = definitions;
        return JsonSchema.FromText(
            schema.ToJsonString().Replace("#/components/schemas/", "#/$defs/", StringComparison.Ordinal)
        );
    }

    private async Task<JsonNode> DocumentAsync() =>
        JsonNode.Parse(await service.SendAsync("GET /openapi/v1.json").OkAsync())!;
}
