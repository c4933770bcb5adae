using System.IO.Enumeration;
using System.Text.Json.Serialization;
using EsosStream.Formats.Records;
using EsosStream.Formats.Schemas;

namespace EsosStream.Formats.Fleets;

/// <summary>What to do with a local time that a clock change repeats or skips.</summary>
public enum ClockChange
{
    Reject,
    Earlier,
    Later,
}

/// <summary>Where records come from, which decides the mapping that reads them.</summary>
/// <param name="File">The name alone, without its folder.</param>
internal readonly record struct Origin(string? Topic = null, string? File = null);

/// <summary>An entry of <c>input.tags</c>.</summary>
/// <param name="Match">A tag's name, or a pattern of names.</param>
/// <param name="Values">From a value, a range or "*" to an event type, or to <c>ignore</c>.</param>
/// <param name="Silence">How long it may go without a good sample, or <c>never</c>.</param>
public sealed record TagRule(
    string Match,
    IReadOnlyDictionary<string, string> Values,
    string? System = null,
    string? Component = null,
    string? Silence = null
)
{
    public const string Never = "never";

    /// <summary>A formula of the sample's <c>value</c>, whose result is looked up in its place.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Compute { get; init; }

    /// <summary>The name of the reading that its values are. Then it has no <c>values</c>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Reading { get; init; }

    /// <summary>That of its warnings, if it is not the rest of the pattern.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Code { get; init; }
}

/// <summary>A fleet's <c>input</c>, or one of its list: how producers and exports name things.</summary>
public sealed record InputMapping
{
    public static InputMapping None { get; } = new();

    /// <summary>From a field's standard name to a column or a dotted JSON path.</summary>
    public IReadOnlyDictionary<string, string> Fields { get; init; } = new Dictionary<string, string>();

    /// <summary>From the name of a reading to its column or path. The fleet file has it as <c>fields.readings</c>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, string>? Readings { get; init; }

    /// <summary>From a code to an event type, or to <c>ignore</c>.</summary>
    public IReadOnlyDictionary<string, string> Types { get; init; } = new Dictionary<string, string>();

    /// <summary>The type of records that give none.</summary>
    public string? Type { get; init; }

    /// <summary>From a mapped column to Debezium's or Avro's name for its type, where messages do not say it.</summary>
    public IReadOnlyDictionary<string, string> Schema { get; init; } = new Dictionary<string, string>();

    /// <summary>The order of day and month, a pattern, or what a number counts.</summary>
    public string? TimeFormat { get; init; }

    /// <summary>How a local time is read that a clock change repeats or skips.</summary>
    public ClockChange ClockChange { get; init; }

    /// <summary>Kafka topics whose records belong to this fleet unless they name another.</summary>
    public IReadOnlyList<string> Topics { get; init; } = [];

    /// <summary>Patterns of the names of files that belong to this fleet in the same way.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>The path of the records in a JSON document.</summary>
    public string? List { get; init; }

    /// <summary>For each column or path, the values that keep a record.</summary>
    public IReadOnlyDictionary<string, string[]> Where { get; init; } = new Dictionary<string, string[]>();

    /// <summary>For a column, a path, <c>$file</c> or <c>$key</c>, the pattern that takes it apart.</summary>
    public IReadOnlyDictionary<string, string> Split { get; init; } = new Dictionary<string, string>();

    /// <summary>From a field's standard name to its value in every record.</summary>
    public IReadOnlyDictionary<string, string> Constants { get; init; } = new Dictionary<string, string>();

    /// <summary>From a field's standard name to the formula that works it out.</summary>
    public IReadOnlyDictionary<string, string> Compute { get; init; } = new Dictionary<string, string>();

    /// <summary>The length of outages that have no end, such as <c>4h</c>.</summary>
    public string? AssumedDuration { get; init; }

    /// <summary>
    /// Which tags are read as samples. The first entry that fits decides, with any that have the same pattern.
    /// </summary>
    public IReadOnlyList<TagRule> Tags { get; init; } = [];

    /// <summary>How long before a tag's newest sample others may still come in any order, such as <c>1d</c>.</summary>
    public string? Lateness { get; init; }

    /// <summary>The qualities that are good, in place of the usual ones.</summary>
    public IReadOnlyList<string> Good { get; init; } = [];

    /// <summary>Whether its tags are the names of columns or fields, since no field holds them.</summary>
    internal bool NamesAreTags =>
        Tags.Count > 0 && !FieldPaths.SourcesOf(this, "tag").Any() && !Constants.ContainsKey("tag");

    internal LogicalType? DeclaredTypeOf(string field) =>
        Schema.TryGetValue(Fields.GetValueOrDefault(field, field), out string? name)
            ? LogicalType.Declared(name)
            : null;

    internal bool IsFor(Origin origin) =>
        (origin.Topic is { } topic && Topics.Contains(topic))
        || (origin.File is { } file && Files.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, file)));
}
