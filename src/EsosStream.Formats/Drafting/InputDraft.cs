using EsosStream.Formats.Records;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Drafting;

/// <summary>Writes one guessed mapping. Nothing in it becomes a failure for want of another meaning.</summary>
internal sealed class InputDraft(DraftText text, MappingGuess file, Plan plan)
{
    private static readonly string[] OfOutages = ["failed", "removed", "stopped", EventTypes.Ignore];
    private static readonly string[] OfEvents =
    [
        "failed",
        "removed",
        "repaired",
        "replaced",
        "stopped",
        "resumed",
        "warning",
        EventTypes.Ignore,
    ];

    private string[] Meanings => file.Times.HasEnds ? OfOutages : OfEvents;

    /// <summary>Writes the fleet's <c>input</c>. Files that are read alike share a mapping.</summary>
    public static void Write(DraftText text, Plan plan)
    {
        IGrouping<string, MappingGuess>[] alike =
        [
            .. plan.Logs.GroupBy(file =>
            {
                DraftText own = text.Scratch();
                new InputDraft(own, file, plan).Write();
                return own.ToString();
            }),
        ];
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
            new InputDraft(text, group.First(), plan).Write();
            text.Indent -= inside;
        }
    }

    private void Write()
    {
        if (file.List is { } list)
        {
            text.Line($"list: {DraftText.Scalar(list)}");
        }

        WriteFields();
        TypeGuess.Write(text, file.Fields.Values);
        WriteFormulas();
        WriteConstants();
        WriteTimeFormat();
        if (file.Tags is { } tags)
        {
            TagDraft.Write(text, tags);
        }
        else if (file.Readings.Length == 0)
        {
            WriteTypes();
        }

        if (file.Unread.Length > 0)
        {
            text.Comment(
                $"Not read: {Names.List(file.Unread.Select(column => column.Name))}. To keep only some records: where: {{COLUMN: [VALUE]}}"
            );
        }
    }

    private void WriteFields()
    {
        PlaceGuess place = file.Place;
        SortedDictionary<Field, RawColumn> fields = new(file.Fields);
        if (place is { System: { } system, Mark: null, Within: null })
        {
            fields[Field.System] = system;
        }

        if (place.Component is { } component)
        {
            fields[Field.Component] = component;
        }

        if (fields.Count + file.Readings.Length > 0)
        {
            text.Line("fields:");
        }

        foreach ((Field field, RawColumn column) in fields)
        {
            string name = FieldPaths.NameOf(field);
            string line = $"  {name}: {DraftText.Scalar(column.Name)}";
            if (Names.Loose(column.Name) == name)
            {
                text.Line(line);
            }
            else
            {
                text.Guess(line, $"such as {Names.Quote(column.Distinct.FirstOrDefault(""))}");
            }
        }

        if (file.Readings.Length > 0)
        {
            string late = file.Times.Used[0].HoldsDatesAlone ? "; date a day's mean at its end, when it is known" : "";
            text.Guess(
                $"  readings: [{string.Join(", ", file.Readings.Select(column => DraftText.Scalar(column.Name)))}]",
                $"they look like measurements{late}"
            );
        }

        if (place is { System: { } both, Mark: { } mark })
        {
            text.Guess(
                $"split: {{{DraftText.Scalar(both.Name)}: \"{{system}}{mark}{{component}}\"}}",
                $"as in {Names.Quote(both.Distinct[0])}"
            );
        }
    }

    private void WriteFormulas()
    {
        SortedDictionary<Field, string> formulas = new(file.Times.Formulas);
        if (file.Place is { System: { } system, Within: { } within })
        {
            formulas[Field.System] = $"concat({Formula.Naming(within.Name)}, '/', {Formula.Naming(system.Name)})";
        }

        if (formulas.Count > 0)
        {
            text.Line("compute:");
        }

        foreach ((Field field, string formula) in formulas)
        {
            text.Guess($"  {FieldPaths.NameOf(field)}: {DraftText.Scalar(formula)}", "by the names of the columns");
        }
    }

    private void WriteConstants()
    {
        bool lacksSystem =
            file.Place.System is null && file.Tags?.States.Any(group => group.Systems.Length == 0) != false;
        bool lacksComponent = file.Components is null && plan.Register?.Tag is null && plan.Gives(file);
        if (lacksSystem || lacksComponent)
        {
            text.Line("constants:");
        }

        if (lacksSystem)
        {
            text.Guess($"  system: {DraftText.Scalar(plan.Name)}", "nothing names a system, so the log is of one");
        }

        if (lacksComponent)
        {
            string candidates = file.Place.Candidates is [_, ..] names
                ? $"if {Names.List(names)} names redundant machines, map that as the component"
                : "if they are asset tags, give their register to init too";
            text.Guess(
                $"  component: {PlaceGuess.WholeUnit}",
                $"no column is clearly a component, so each name is a system of one; {candidates}"
            );
        }
    }

    private void WriteTimeFormat()
    {
        if (file.Times.Formats is [var only])
        {
            text.Guess($"timeFormat: {DraftText.Scalar(only)}", "every time fits it");
        }
        else if (file.Times.Formats is [var first, ..] formats)
        {
            text.Ask(
                "timeFormat",
                Question.OneOf($"How is {Names.Quote(file.Times.Used.First().Distinct[0])} written?", formats),
                first
            );
        }
    }

    private void WriteTypes()
    {
        if (!file.Fields.TryGetValue(Field.Type, out RawColumn? column))
        {
            WriteOnlyType();
        }
        else
        {
            if (column.Filled < 1)
            {
                AskMeaning("type", $"What is a record whose {Names.Quote(column.Name)} is empty?");
            }

            WriteCodes(column);
        }

        if (plan.NothingComesBack && plan.Gives(file))
        {
            var length = new Question(
                "Components fail again, but no record says when they were back. How long does an outage last? (such as 8h)",
                answer => Lengths.WithUnits(answer) is > 0 and <= Lengths.Longest
            );
            text.Ask("assumedDuration", length, "1s");
        }
    }

    private void WriteOnlyType()
    {
        string[] names =
        [
            Path.GetFileNameWithoutExtension(file.File),
            .. file.Place.Used.Concat(file.Times.Used).Select(column => column.Name),
        ];
        bool Named(string words) => names.Any(name => Vocabulary.HasAny(name, Vocabulary.Set(words)));
        bool isOfFailures = Named("fail failed failure failures fault faults trip trips breakdown breakdowns");
        bool isOfWork = !isOfFailures && Named("maint maintenance planned replacements replaced renewals");
        bool isStandard = file.Place is { System.Name: "system", Component.Name: "component" };
        if (isOfWork && !file.Times.HasEnds)
        {
            text.Guess("type: replaced", "no column gives a type, and the names say maintenance");
        }
        else if (!isOfWork && (isOfFailures || isStandard || file.Times.HasEnds))
        {
            text.Guess("type: failed", "no column gives a type, and this looks like a log of failures");
        }
        else
        {
            AskMeaning("type", $"No column of {Names.Quote(file.File)} gives a type. What is each record?");
        }
    }

    private void WriteCodes(RawColumn column)
    {
        string[] codes =
        [
            .. column
                .Distinct.DistinctBy(code => Names.Loose(code))
                .Where(code => !EventTypes.All.Contains(Names.Loose(code)))
                .Order(StringComparer.Ordinal),
        ];
        if (codes.Length > 0)
        {
            text.Line("types:", "removed is planned work, and stopped is the whole system");
        }

        foreach (string code in codes)
        {
            string key = $"  {DraftText.Scalar(code)}";
            if (!plan.Gives(file))
            {
                text.Guess($"{key}: warning", "it looks like a warning, and not a failure");
            }
            else if (
                MappingGuess.MeaningOf(code) is { } meaning
                && !Vocabulary.NamesWarning(code)
                && Meanings.Append("started").Contains(meaning)
            )
            {
                text.Guess($"{key}: {meaning}", "by its words");
            }
            else
            {
                string hint =
                    file.HoldsWarnings || Vocabulary.NamesWarning(code)
                        ? " It looks like a warning, and not a failure."
                        : "";
                AskMeaning(key, $"What does {Names.Quote(code)} mean?{hint}", code);
            }
        }
    }

    private void AskMeaning(string key, string question, string? code = null) =>
        text.Ask(key, Question.OneOf(question, Meanings), standIn: "removed", code);
}
