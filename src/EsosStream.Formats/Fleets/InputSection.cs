using EsosStream.Formats.Records;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Fleets;

/// <summary>A fleet's <c>input</c>.</summary>
internal static class InputSection
{
    public static IReadOnlyList<string> Keys { get; } =
    [
        "fields",
        "types",
        "type",
        "schema",
        "timeFormat",
        "clockChange",
        "topics",
        "files",
        "list",
        "where",
        "split",
        "constants",
        "compute",
        "assumedDuration",
        "tags",
        "lateness",
        "good",
    ];

    /// <param name="topics">Those that earlier mappings are bound to. This fleet's are added.</param>
    public static InputMappings Read(Setting setting, HashSet<string> topics)
    {
        List<InputMapping> mappings = [];
        foreach (Setting item in OneOrMore(setting))
        {
            InputMapping mapping = ReadOne(item, topics);
            if (InputMappings.IsUnbound(mapping) && mappings.Exists(InputMappings.IsUnbound))
            {
                throw item.Wrong("only one mapping of a list can go without 'topics' and 'files'");
            }

            mappings.Add(mapping);
        }

        return new(mappings);
    }

    private static InputMapping ReadOne(Setting setting, HashSet<string> topics)
    {
        Section keys = setting.Keys(Keys);
        Dictionary<string, string> types = [];
        foreach ((Setting code, Setting meaning) in keys["types"]?.Entries() ?? [])
        {
            types[code.Name()] = meaning.Word(EventTypes.Meanings);
        }

        if (keys["timeFormat"] is { } format && new TimeFormat(format.Name()).Fault() is { } fault)
        {
            throw format.Wrong($"{Names.Quote(format.Text())} {fault}");
        }

        Section? fields = keys["fields"]?.Keys([.. FieldPaths.FieldNames, "readings"]);
        var mapping = new InputMapping
        {
            Fields = ByField(fields, path => path.Name()),
            Readings = fields?["readings"] is { } readings ? Readings(readings) : null,
            Types = types,
            Type = keys["type"]?.Word(EventTypes.Meanings),
            Schema = SchemaSection.Read(keys["schema"], ByField(fields, path => path.Name())),
            TimeFormat = keys["timeFormat"]?.Text(),
            ClockChange = keys["clockChange"]?.Choice<ClockChange>() ?? ClockChange.Reject,
            Topics = [.. OneOrMore(keys["topics"]).Select(topic => Topic(topic, topics))],
            Files = [.. OneOrMore(keys["files"]).Select(FilePattern)],
            List = keys["list"]?.Name(),
            Where = ByName(keys["where"], KeptValues),
            Split = ByName(keys["split"], pattern => Pattern(pattern, FieldPaths.FieldNames)),
            Constants = ByField(keys["constants"]?.Keys(FieldPaths.FieldNames), value => value.Name()),
            Compute = ByField(keys["compute"]?.Keys(FieldPaths.FieldNames), FormulaIn),
            AssumedDuration = keys["assumedDuration"] is { } assumed ? Length(assumed) : null,
            Tags = [.. OneOrMore(keys["tags"]).Select(TagsSection.Read)],
            Lateness = keys["lateness"] is { } lateness ? Length(lateness) : null,
            Good = [.. OneOrMore(keys["good"]).Select(quality => quality.Name())],
        };
        RequireOneSourceEach(mapping, setting);
        RequireTagsWithValues(mapping, setting);
        return mapping;
    }

    private static IReadOnlyList<Setting> OneOrMore(Setting? setting) =>
        setting switch
        {
            null => [],
            { IsList: true } => setting.Items(),
            _ => [setting],
        };

    private static Dictionary<string, string> ByField(Section? fields, Func<Setting, string> read) =>
        FieldPaths
            .FieldNames.Where(field => fields?[field] is not null)
            .ToDictionary(field => field, field => read(fields![field]!));

    /// <summary>Columns that go by their own names, or a name for each.</summary>
    private static Dictionary<string, string> Readings(Setting setting) =>
        setting.IsMapping
            ? ByName(setting, path => path.Name())
            : OneOrMore(setting).Select(path => path.Name()).Distinct().ToDictionary(path => path);

    private static Dictionary<string, T> ByName<T>(Setting? setting, Func<Setting, T> read) =>
        (setting?.Entries() ?? []).ToDictionary(entry => entry.Key.Name(), entry => read(entry.Value));

    public static string[] KeptValues(Setting setting) =>
        OneOrMore(setting) is { Count: > 0 } values
            ? [.. values.Select(value => value.Text())]
            : throw setting.Wrong("an empty list would keep no record");

    private static void RequireTagsWithValues(InputMapping mapping, Setting setting)
    {
        bool Gives(string field) => FieldPaths.SourcesOf(mapping, field).Any() || mapping.Constants.ContainsKey(field);
        if (mapping.Tags.Count == 0 && (Gives("tag") || Gives("value") || Gives("quality")))
        {
            throw setting.Wrong("a tag, a value or a quality is mapped, but 'tags' does not say what the values mean");
        }

        if (Gives("tag") != Gives("value"))
        {
            throw setting.Wrong("map both 'tag' and 'value', or neither if each tag is a column or field of its own");
        }
    }

    public static string FormulaIn(Setting setting)
    {
        string? fault = setting.IsList ? "put the formula in quotes" : Formula.Fault(setting.Text());
        return fault is null ? setting.Text() : throw setting.Wrong(fault);
    }

    public static string Length(Setting setting) =>
        setting.Seconds() > 0 ? setting.Text() : throw setting.Wrong("a length above 0 is needed");

    public static string Pattern(Setting setting, IReadOnlyList<string> placeholders)
    {
        if (setting.IsMapping)
        {
            throw setting.Wrong("put the pattern in quotes, as in \"{system}-{component}\"");
        }

        return SplitPattern.Fault(setting.Name(), placeholders) is { } fault
            ? throw setting.Wrong($"{Names.Quote(setting.Text())} {fault}")
            : setting.Text();
    }

    private static string FilePattern(Setting setting) =>
        setting.Name().AsSpan().ContainsAny('/', '\\')
            ? throw setting.Wrong("a pattern is for a file's name alone, without its folder, as in \"trips-*.csv\"")
            : setting.Text();

    private static void RequireOneSourceEach(InputMapping mapping, Setting setting)
    {
        IEnumerable<string> given = mapping
            .Split.Values.SelectMany(pattern => new SplitPattern(pattern).Placeholders.Where(name => name != "_"))
            .Concat(mapping.Fields.Keys)
            .Concat(mapping.Constants.Keys)
            .Concat(mapping.Compute.Keys);
        if (given.GroupBy(name => name).FirstOrDefault(name => name.Count() > 1) is { } twice)
        {
            throw setting.Wrong(
                $"{Names.Quote(twice.First())} is given twice among fields, split, constants and compute"
            );
        }
    }

    private static string Topic(Setting setting, HashSet<string> taken)
    {
        string topic = setting.Text();
        if (
            topic is "" or "." or ".." or { Length: > 249 }
            || !topic.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '_' or '-')
        )
        {
            throw setting.Wrong(
                $"{Names.Quote(topic)} is not a Kafka topic, "
                    + "which has up to 249 letters, digits, dots, dashes and underscores"
            );
        }

        if (topic is "esos.alerts" or "esos.events.rejected")
        {
            throw setting.Wrong($"the service writes to {topic}, so it cannot read events from it");
        }

        return taken.Add(topic)
            ? topic
            : throw setting.Wrong($"topic {Names.Quote(topic)} is bound twice; a topic can stand for only one fleet");
    }
}
