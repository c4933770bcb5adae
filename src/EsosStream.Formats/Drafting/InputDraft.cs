using EsosStream.Formats.Records;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Drafting;

/// <summary>Writes the guessed mappings as a fleet's <c>input</c>.</summary>
internal static class InputDraft
{
    public static void Write(DraftText text, IReadOnlyList<MappingGuess> files)
    {
        IGrouping<string, MappingGuess>[] alike = [.. files.GroupBy(TextOf)];
        text.Line("input:");
        text.Indent += 2;
        foreach (IGrouping<string, MappingGuess> group in alike)
        {
            if (alike.Length > 1)
            {
                text.Line($"- files: [{string.Join(", ", group.Select(file => DraftText.Scalar(file.File)))}]");
            }

            int inside = alike.Length > 1 ? 2 : 0;
            text.Indent += inside;
            WriteOne(text, group.First());
            text.Indent -= inside;
        }
    }

    private static string TextOf(MappingGuess file)
    {
        var text = new DraftText { HasComments = false };
        WriteOne(text, file);
        return text.ToString();
    }

    private static void WriteOne(DraftText text, MappingGuess file)
    {
        if (file.List is { } list)
        {
            text.Line($"list: {DraftText.Scalar(list)}");
        }

        WriteFields(text, file);
        if (file.Split is var (column, mark))
        {
            text.Guess(
                $"split: {{{DraftText.Scalar(column.Name)}: \"{{system}}{mark}{{component}}\"}}",
                $"as in {Names.Quote(column.Distinct[0])}"
            );
        }
        else if (!file.NamesComponents)
        {
            text.Guess(
                $"constants: {{component: {MappingGuess.WholeUnit}}}",
                "no column names a component, so each name is a system of one; if they are asset tags, "
                    + "give a register under 'systems'"
            );
        }

        if (file.Order is var (order, proven) && !proven)
        {
            text.Guess($"timeFormat: {order.Name()}", "no date shows the order; the other is month-first");
        }

        WriteTypes(text, file);
        if (file.Unread.Count > 0)
        {
            text.Comment($"Not read: {Names.List(file.Unread)}. To keep only some records: where: {{COLUMN: [VALUE]}}");
        }
    }

    private static void WriteFields(DraftText text, MappingGuess file)
    {
        text.Line("fields:");
        foreach ((Field field, RawColumn column) in file.Fields.OrderBy(field => field.Key))
        {
            string name = FieldPaths.NameOf(field);
            string line = $"  {name}: {DraftText.Scalar(column.Name)}";
            if (field == Field.Duration)
            {
                text.Guess(line, "a plain number counts in timeUnit");
            }
            else if (Names.Loose(column.Name) == name)
            {
                text.Line(line);
            }
            else
            {
                text.Guess(line, $"such as {Names.Quote(column.Distinct.FirstOrDefault(""))}");
            }
        }
    }

    private static void WriteTypes(DraftText text, MappingGuess file)
    {
        if (!file.Fields.TryGetValue(Field.Type, out RawColumn? column))
        {
            bool hasEnds = file.Fields.ContainsKey(Field.Until) || file.Fields.ContainsKey(Field.Duration);
            bool isOfRenewals =
                !hasEnds
                && Vocabulary.HasAny(file.File, Vocabulary.Set("maint maintenance replacements replaced renewals"));
            text.Guess(
                $"type: {(isOfRenewals ? "replaced" : "failed")}",
                "no column gives a type, so this is that of every record"
            );
            return;
        }

        if (column.Filled < 1)
        {
            text.Guess("type: failed", "that of the records which give none");
        }

        string[] codes =
        [
            .. column
                .Distinct.DistinctBy(code => Names.Loose(code))
                .Where(code => !EventTypes.All.Contains(Names.Loose(code)))
                .Order(StringComparer.Ordinal),
        ];
        if (codes.Length > 0)
        {
            text.Line(
                "types:",
                "failed, removed (planned work), repaired, replaced, stopped, resumed, started or ignore"
            );
        }

        foreach (string code in codes)
        {
            string? meaning = MappingGuess.MeaningOf(code);
            text.Guess(
                $"  {DraftText.Scalar(code)}: {meaning ?? "failed"}",
                meaning is null ? "nothing tells what this code means" : "by its words"
            );
        }
    }
}
