using System.CommandLine;
using System.CommandLine.Help;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using EsosStream.Commands;
using EsosStream.Testing;
using EsosStream.Tests.Api;

namespace EsosStream.Tests.Manual;

/// <summary>
/// Makes each page of docs/reference from the product, and fails if the page on disk differs. With
/// <c>WRITE_REFERENCE</c> set, as by <c>./run reference</c>, it writes the page first.
/// </summary>
[Collection(nameof(OpenService))]
public class ReferenceTests(OpenService open)
{
    [Fact]
    public void The_fleet_file_page_is_current()
    {
        JsonNode schema = Schema("fleets");
        MarkdownPage page = new(
            "The fleet file",
            "schemas/fleets.schema.json",
            "[Describe your equipment](../equipment.md) explains the fleet file, which is YAML or JSON. "
                + "A length of time has the units `ms`, `s`, `m`, `h`, `d`, `w` or `y`, as in `1h30m`."
        );
        SchemaText words = new(schema);
        words.WriteProperties(page, schema);
        words.WriteObjects(page, schema["$defs"]!.AsObject());

        AssertCurrent("fleet-file.md", page);
    }

    [Fact]
    public void The_events_page_is_current()
    {
        JsonNode schema = Schema("event");
        MarkdownPage page = new(
            "The fields of an event",
            "schemas/event.schema.json",
            "[Events](../events.md) explains what they mean. Other fields are ignored."
        );
        new SchemaText(schema).WriteProperties(page, schema);

        AssertCurrent("events.md", page);
    }

    [Fact]
    public void The_commands_page_is_current()
    {
        MarkdownPage page = new(
            "Commands",
            "each command's --help",
            "Results go to standard output, and everything else to standard error. "
                + "The exit code is 0 when a command is done, 1 when it has failed, and 2 for wrong usage or input."
        );
        RootCommand root = Cli.Commands();
        ((HelpAction)root.Options.OfType<HelpOption>().Single().Action!).MaxWidth = int.MaxValue;
        Dictionary<(string Argument, string Meaning), string> firstShownBy = [];
        Describe(root, []);

        AssertCurrent("commands.md", page);

        void Describe(Command parent, string[] words)
        {
            foreach (Command command in parent.Subcommands)
            {
                string[] line = [.. words, command.Name];
                string title = $"esos {string.Join(' ', line)}";
                page.Heading(title);
                page.Paragraph(MarkdownPage.Prose(command.Description));
                if (command.Subcommands.Count == 0)
                {
                    WriteArguments(title, [.. HelpRows(root, line)]);
                }

                Describe(command, line);
            }
        }

        // A long run of options that an earlier command has too is only named.
        void WriteArguments(string title, (string Argument, string Meaning)[] rows)
        {
            Array.ForEach(rows, row => firstShownBy.TryAdd(row, title));
            var shared = rows.Where(row => row.Argument[0] == '-')
                .GroupBy(row => firstShownBy[row])
                .Where(same => same.Key != title && same.Count() > 4)
                .ToList();
            page.Table(
                ["argument", "meaning"],
                rows.Except(shared.SelectMany(same => same)).Select(row => (string[])[$"`{row.Argument}`", row.Meaning])
            );
            foreach (var same in shared)
            {
                string names = string.Join(", ", same.Select(row => $"`{row.Argument.Split(' ')[0]}`"));
                page.Paragraph($"It takes these as [{same.Key}](#{same.Key.Replace(' ', '-')}) does: {names}.");
            }
        }
    }

    [Fact]
    public async Task The_routes_page_is_current()
    {
        JsonNode api = await OpenApiAsync();
        SchemaText words = new(api, new AnswerTopics(api).LinkTo);
        MarkdownPage page = new(
            "The HTTP API",
            "/openapi/v1.json",
            "The service describes these routes in OpenAPI at `/openapi/v1.json`. Where [tokens](../deploy.md#access) "
                + "are set, send `Authorization: Bearer TOKEN`. A page is `{\"items\":[...],\"next\":...}`. Times are "
                + "in UTC, and what the data cannot give is null."
        );
        IEnumerable<string> topics = AnswerTopics.All.Select(topic => $"- [{topic.Title}]({topic.Page})");
        page.Paragraph($"The fields of the answers are listed by topic:\n\n{string.Join('\n', topics)}");
        var routes =
            from path in api["paths"]!.AsObject()
            from method in path.Value!.AsObject()
            group (Title: $"{method.Key.ToUpperInvariant()} {path.Key}", Operation: method.Value!) by (string)
                method.Value!["tags"]![0]!;
        foreach (var tagged in routes)
        {
            page.Heading(tagged.Key);
            foreach ((string title, JsonNode operation) in tagged)
            {
                page.Heading(title, level: 3);
                page.Paragraph($"{MarkdownPage.Prose((string?)operation["summary"])}.");
                page.Paragraph(Body("Body", operation["requestBody"]));
                page.Paragraph(Body("Answer", operation["responses"]!.AsObject().First().Value));
                page.Table(
                    ["parameter", "meaning"],
                    from parameter in operation["parameters"]?.AsArray() ?? []
                    where (string?)parameter["in"] != "path"
                    select ParameterRow(parameter)
                );
            }
        }

        AssertCurrent("http.md", page);

        string Body(string role, JsonNode? message) =>
            message?["content"]?["application/json"]?["schema"] is { } schema ? $"{role}: {words.Holds(schema)}." : "";
    }

    [Fact]
    public async Task The_pages_of_answers_are_current()
    {
        JsonNode api = await OpenApiAsync();
        AnswerTopics topics = new(api);
        SchemaText words = new(api, name => $"../{topics.LinkTo(name)}");

        Assert.All(AnswerTopics.All, topic =>
        {
            MarkdownPage page = new(
                topic.Title,
                "/openapi/v1.json, which takes it from the comments on the records",
                "These are objects of [the HTTP API](../http.md). A command that prints one gives the same fields."
            );
            words.WriteObjects(page, topics.SchemasOf(topic));
            AssertCurrent(topic.Page, page);
        });
    }

    [Fact]
    public async Task The_metrics_page_is_current_and_has_all_that_a_scrape_has()
    {
        IReadOnlyList<Metric> metrics = await Metric.AllAsync();
        MarkdownPage page = new(
            "Metrics",
            "the meters",
            "Each worker serves these at `/metrics`. A gauge is absent while the data cannot give it. "
                + "[Operate](../operate.md#monitor-the-service) says how to combine several workers."
        );
        page.Table(
            ["metric", "type", "meaning"],
            metrics.Select(metric => (string[])[$"`{metric.Name}`", metric.Type, MarkdownPage.Prose(metric.Help)])
        );

        AssertCurrent("metrics.md", page);
        MatchCollection scraped = Regex.Matches(
            await open.Service.SendAsync("GET /metrics").OkAsync(),
            @"(?m)^# TYPE (esos_\S+) (\S+)"
        );
        Assert.NotEmpty(scraped);
        Assert.All(scraped, line =>
            Assert.Contains((line.Groups[1].Value, line.Groups[2].Value), metrics.Select(one => (one.Name, one.Type)))
        );
    }

    private static IEnumerable<(string Argument, string Meaning)> HelpRows(RootCommand root, string[] command)
    {
        using StringWriter help = new();
        root.Parse([.. command, "--help"]).Invoke(new() { Output = help });
        return Regex
            .Matches(help.ToString(), @"(?m)^  (?!-\?)([-<].*?) {2,}(.*)$")
            .Select(row => (row.Groups[1].Value, MarkdownPage.Prose(row.Groups[2].Value.Trim())));
    }

    private static string[] ParameterRow(JsonNode parameter)
    {
        Assert.True(parameter["description"] is not null, $"{parameter.GetPath()} needs a description.");
        return [$"`{parameter["name"]}`", MarkdownPage.Prose((string?)parameter["description"])];
    }

    private static JsonNode Schema(string name) =>
        JsonNode.Parse(File.ReadAllText(Repository.PathOf($"schemas/{name}.schema.json")))!;

    private static void AssertCurrent(string name, MarkdownPage page)
    {
        string path = Repository.PathOf($"docs/reference/{name}");
        if (Environment.GetEnvironmentVariable("WRITE_REFERENCE") is not (null or ""))
        {
            File.WriteAllText(path, page.ToString());
        }

        Assert.True(File.ReadAllText(path) == page.ToString(), $"docs/reference/{name} is stale: ./run reference");
    }

    private async Task<JsonNode> OpenApiAsync() =>
        JsonNode.Parse(await open.Service.SendAsync("GET /openapi/v1.json").OkAsync())!;
}
