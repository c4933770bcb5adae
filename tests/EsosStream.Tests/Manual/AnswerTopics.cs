using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace EsosStream.Tests.Manual;

/// <summary>Deals the API's objects out to pages, on which each is followed by the objects inside it.</summary>
internal sealed class AnswerTopics
{
    private const string Event = "Event";

    /// <summary>An object that several topics hold goes to the first. The last topic takes what none holds.</summary>
    public static readonly Topic[] All =
    [
        new("systems", "Systems and their risks", ["SystemReport", "SystemDetail", "PastRisk", "SignalChart"]),
        new("alerts", "Alerts and actions", ["Alert", "AlertPage", "AlertRequest", "UserAction"]),
        new("planning", "Plans and jobs", ["WhatIf", "PlanItem", "Outlook", "JobRequest", "JobReport", "Schedule"]),
        new("sites", "Sites", ["SiteReport", "SiteWhatIf"]),
        new("estimates", "A fleet's estimates", ["FleetReport", "PastEstimates"]),
        new("effects", "Why a fleet fails", ["EffectsReport"]),
        new("fleets", "Fleets and periods", ["FleetSummary", "RegisterEntry", "PeriodReport"]),
        new("service", "The status, receipts and errors", ["Status", "EventsReceipt", "UploadReceipt"]),
    ];

    private readonly OrderedDictionary<string, Topic> topicOf = [];
    private readonly JsonObject schemas;

    public AnswerTopics(JsonNode api)
    {
        schemas = api["components"]!["schemas"]!.AsObject();
        foreach (Topic topic in All)
        {
            Array.ForEach(topic.Roots, root => Add(root, topic));
        }

        foreach ((string name, _) in schemas.Where(schema => schema.Key != Event))
        {
            Add(name, All[^1]);
        }
    }

    public IEnumerable<KeyValuePair<string, JsonNode?>> SchemasOf(Topic topic) =>
        topicOf.Keys.Where(name => topicOf[name] == topic).Select(name => KeyValuePair.Create(name, schemas[name]));

    /// <summary>The object's place, from docs/reference.</summary>
    public string LinkTo(string name) =>
        name == Event ? "events.md" : $"{topicOf[name].Page}#{name.ToLowerInvariant()}";

    private void Add(string name, Topic topic)
    {
        bool isAnothers = All.Any(other => other != topic && other.Roots.Contains(name));
        if (isAnothers || !topicOf.TryAdd(name, topic))
        {
            return;
        }

        foreach (Match inner in Regex.Matches(schemas[name]!.ToJsonString(), @"#/components/schemas/(\w+)"))
        {
            Add(inner.Groups[1].Value, topic);
        }
    }

    internal sealed record Topic(string Name, string Title, string[] Roots)
    {
        public string Page => $"answers/{Name}.md";
    }
}
