using EsosStream.Formats.Accounts;
using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;

namespace EsosStream.Formats.Drafting;

/// <summary>Writes a mapping's <c>tags</c>.</summary>
internal static class TagDraft
{
    private static readonly string[] Meanings =
    [
        "failed",
        "removed",
        "repaired",
        "idled",
        "engaged",
        EventTypes.Ignore,
    ];

    public static void Write(DraftText text, TagGuess tags)
    {
        text.Line(tags.States.Length > 0 ? "tags:" : $"type: {EventTypes.Ignore}");
        foreach (TagGroup group in tags.States)
        {
            text.Guess($"  - match: {DraftText.Scalar(group.Match)}", "by the names of the tags");
            text.Line("    values:", "repaired is in order, engaged is running, and idled is standing by");
            WriteValues(text, group);
        }

        TagGroup[] readings = Array.FindAll(tags.Readings, tags.IsOfTheSameParts);
        TagGroup[] warnings = Array.FindAll(tags.Warnings, group =>
            tags.IsOfTheSameParts(group) && group.Count(0) > group.Count(1)
        );
        foreach (TagGroup group in readings)
        {
            string name = group.Signal.Trim(TagGuess.Marks) is [_, ..] signal ? signal : "value";
            text.Guess(
                $"  - {{match: {DraftText.Scalar(group.Match)}, reading: {DraftText.Scalar(name)}}}",
                "it looks like a measurement"
            );
        }

        foreach (TagGroup group in warnings)
        {
            text.Guess(
                $"  - {{match: {DraftText.Scalar(group.Match)}, values: {{1: warning}}}}",
                "it looks like a warning, and not a failure"
            );
        }

        Mention(text, [.. tags.Readings.Except(readings)], "readings");
        Mention(text, [.. tags.Warnings.Except(warnings)], "warnings");
    }

    /// <summary>Whether some tag says which components run.</summary>
    public static bool TellsTurns(DraftText draft) => draft.ToString().Contains(": engaged", StringComparison.Ordinal);

    private static void WriteValues(DraftText text, TagGroup group)
    {
        (string Value, string? Meaning)[] values = [.. ValuesOf(group).OrderBy(one => one.Meaning is null)];
        HashSet<string> given = [];
        foreach ((int index, (string value, string? meaning)) in values.Index())
        {
            string key =
                $"      {(ValueTable.NumberOf(value) is null ? DraftText.Scalar(value) : ValueTable.Canonical(value))}";
            if (meaning is not null)
            {
                text.Guess($"{key}: {meaning}", "by the words");
                given.Add(meaning);
                continue;
            }

            // Only a change is an event, so the values must come to two types.
            given.Remove(EventTypes.Ignore);
            string[] choices =
                given.Count + values.Length - index > 2
                    ? Meanings
                    : [.. Meanings.Except([.. given, EventTypes.Ignore])];
            string which = value == ValueCounts.AnyValue ? "any other value" : Names.Quote(value);
            var question = Question.OneOf($"What does {which} of {Names.Quote(group.Match)} mean?", choices);
            string standIn = given.Contains("replaced") ? "removed" : "replaced";
            given.Add(text.Ask(key, question, standIn, value) ?? standIn);
        }
    }

    private static void Mention(DraftText text, TagGroup[] groups, string what)
    {
        if (groups.Length > 0)
        {
            text.Comment(
                $"These look like {what}, but are not read: {Names.List(groups.Select(group => group.Match))}"
            );
        }
    }

    /// <summary>Each value with its meaning, where its words tell that.</summary>
    private static (string Value, string? Meaning)[] ValuesOf(TagGroup group)
    {
        if (!group.HoldsStates)
        {
            return [("0", null), (ValueCounts.AnyValue, null)];
        }

        if (group.HoldsBits)
        {
            // A journal of alarms has as many of one value as of the other, and some write 0 for active.
            (string? clear, string? set) = MappingGuess.MeaningOf(group.Signal) switch
            {
                _ when group.IsWarning => (null, null),
                _ when Vocabulary.HasAny(group.Signal, ["run", "running", "on"]) => ("idled", "engaged"),
                "failed" when group.Count(0) > group.Count(1) => ("repaired", "failed"),
                "repaired" when group.Count(1) > group.Count(0) => ("failed", "repaired"),
                _ => (null, null),
            };
            return [("0", clear), ("1", set)];
        }

        (string Value, string? Meaning)[] values =
        [
            .. group
                .Values.Order(StringComparer.Ordinal)
                .Select(value =>
                    (
                        value,
                        MappingGuess.MeaningOf(value) is "failed" or "removed" or "repaired"
                        && !Vocabulary.NamesWarning(value)
                            ? MappingGuess.MeaningOf(value)
                            : null
                    )
                ),
        ];
        bool hasChange =
            values.Length > 1 && values.Any(one => one.Meaning is null || one.Meaning != values[0].Meaning);
        return hasChange ? values : [.. values, (ValueCounts.AnyValue, null)];
    }
}
