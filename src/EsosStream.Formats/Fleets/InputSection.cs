using EsosStream.Formats.Records;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Fleets;

/// <summary>A fleet's <c>input</c>.</summary>
internal static class InputSection
{
    public static IReadOnlyList<string> Keys { get; } =
    ["fields", "types", "type", "timeFormat", "clockChange", "topics"];

    /// <param name="topics">Those that earlier fleets are bound to. This fleet's are added.</param>
    public static InputMapping Read(Setting setting, HashSet<string> topics)
    {
        Section keys = setting.Keys(Keys);
        Section? fields = keys["fields"]?.Keys(FieldPaths.FieldNames);
        Dictionary<string, string> types = [];
        foreach ((Setting code, Setting meaning) in keys["types"]?.Entries() ?? [])
        {
            types[code.Name()] = meaning.Word(EventTypes.Meanings);
        }

        if (keys["timeFormat"] is { } format && new TimeFormat(format.Name()).Fault() is { } fault)
        {
            throw format.Wrong($"{Names.Quote(format.Text())} {fault}");
        }

        return new()
        {
            Fields = FieldPaths
                .FieldNames.Where(field => fields?[field] is not null)
                .ToDictionary(field => field, field => fields![field]!.Name()),
            Types = types,
            Type = keys["type"]?.Word(EventTypes.Meanings),
            TimeFormat = keys["timeFormat"]?.Text(),
            ClockChange = keys["clockChange"]?.Choice<ClockChange>() ?? ClockChange.Reject,
            Topics = keys["topics"] is { } bound
                ? [.. (bound.IsList ? bound.Items() : [bound]).Select(topic => Topic(topic, topics))]
                : [],
        };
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
