using EsosStream.Formats.Fleets;

namespace EsosStream.Formats.Records;

/// <summary>
/// A mapping's <c>where</c>, <c>split</c>, <c>constants</c> and <c>compute</c>.
/// It never changes the values of a record, which fleets share.
/// </summary>
internal sealed class RecordRules
{
    public const string FileName = "$file";
    public const string Key = "$key";

    private readonly string? file;
    private readonly (Source Source, NameTable<string> Kept)[] filters;
    private readonly (Source Source, SplitPattern Pattern)[] splits;

    // By field.
    private readonly string?[] constants;
    private readonly (int Split, int Placeholder)?[] parts;
    private readonly (Formula Formula, Source[] Inputs)?[] formulas;

    public RecordRules(InputMapping mapping, FieldPaths paths, string? file)
    {
        this.file = file;
        Source SourceOf(string name) => new(name, paths.SlotOf(name));
        filters =
        [
            .. mapping.Where.Select(one =>
                (SourceOf(one.Key), new NameTable<string>(one.Value.Select(value => (value, value))))
            ),
        ];
        splits = [.. mapping.Split.Select(one => (SourceOf(one.Key), new SplitPattern(one.Value)))];
        constants = [.. FieldPaths.FieldNames.Select(field => mapping.Constants.GetValueOrDefault(field))];
        parts = [.. FieldPaths.FieldNames.Select(PartFor)];
        formulas = new (Formula, Source[])?[parts.Length];
        foreach ((string field, string text) in mapping.Compute)
        {
            var formula = new Formula(text);
            formulas[paths.SlotOf(field)] = (formula, Array.ConvertAll(formula.Inputs, SourceOf));
        }
    }

    /// <summary>The columns or paths that it looks at.</summary>
    public static IEnumerable<string> SourcesOf(InputMapping mapping) =>
        mapping
            .Where.Keys.Concat(mapping.Split.Keys)
            .Concat(mapping.Compute.Values.SelectMany(text => new Formula(text).Inputs));

    public bool Gives(Field field) => constants[(int)field] is not null || Derives((int)field);

    /// <summary>Whether a filter finds this name among the fields that a split or a formula yields.</summary>
    public bool Makes(string name) => Array.Exists(filters, one => one.Source.Name == name && Derives(one.Source.Slot));

    /// <summary>Whether it gives a field to records that have these slots.</summary>
    public bool Gives(Field field, int[] slots)
    {
        bool Has(Source source) => source.Name == FileName || slots.Contains(source.Slot);
        if (formulas[(int)field] is var (_, inputs))
        {
            return inputs.Length == 0 || inputs.Any(Has);
        }

        return parts[(int)field] is { } part ? Has(splits[part.Split].Source) : Gives(field);
    }

    public bool TryGet(Record record, Field field, out Cell cell)
    {
        if (formulas[(int)field] is var (formula, inputs))
        {
            cell = Compute(record, formula, inputs).Cell;
            return cell.Kind != CellKind.Absent;
        }

        ReadOnlySpan<char> text = constants[(int)field];
        bool given = parts[(int)field] is { } part
            ? splits[part.Split]
                .Pattern.TryMatch(ValueOf(record, splits[part.Split].Source).Text, part.Placeholder, out text)
            : !text.IsEmpty;
        cell = new(text.IsEmpty ? CellKind.Empty : CellKind.Text, text);
        return given;
    }

    /// <param name="only">Picks the filters to go by, by their fields' names.</param>
    public bool Keeps(Record record, Predicate<string>? only = null)
    {
        foreach ((Source source, NameTable<string> kept) in record.Standard ? [] : filters)
        {
            if (only?.Invoke(source.Name) != false && !kept.TryFind(FilteredValue(record, source), out _))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>What one filter sees of a record: the value that it lists, or else the record's own.</summary>
    public ReadOnlySpan<char> Filtered(Record record, int filter, out bool isKept)
    {
        ReadOnlySpan<char> value = FilteredValue(record, filters[filter].Source);
        isKept = filters[filter].Kept.TryFind(value, out string listed);
        return isKept ? listed : value;
    }

    /// <summary>Where the values are that its formulas read.</summary>
    public int[] FormulaSlots =>
        field ??= [.. formulas.SelectMany(one => one?.Inputs ?? []).Select(input => input.Slot)];

    /// <summary>The first of its formulas that was asked for, and had no result.</summary>
    public Problem? Miscalculation(Record record)
    {
        for (int field = 0; record.Computed.Count > 0 && field < formulas.Length; field++)
        {
            if (formulas[field] is var (formula, _) && record.Computed.GetValueOrDefault(formula)?.Fault is { } fault)
            {
                return new(FieldPaths.NameOf((Field)field), fault);
            }
        }

        return null;
    }

    /// <summary>A value that is there, and that its pattern does not fit.</summary>
    public Problem? Misfit(Record record)
    {
        foreach ((Source source, SplitPattern pattern) in record.Standard ? [] : splits)
        {
            if (ValueOf(record, source) is { IsEmpty: false } cell && !pattern.TryMatch(cell.Text, 0, out _))
            {
                return new(
                    source.Name,
                    $"{Names.Quote(cell.Text)} does not fit the pattern {Names.Quote(pattern.Text)}; "
                        + "mend the fleet's input.split, or leave such records out with input.where"
                );
            }
        }

        return null;
    }

    // The first slots are the standard fields, so a filter can look at what a split or a formula yields.
    private bool Derives(int slot) => slot < parts.Length && (parts[slot] is not null || formulas[slot] is not null);

    private Operand Compute(Record record, Formula formula, Source[] inputs)
    {
        if (!record.Computed.TryGetValue(formula, out Operand? result))
        {
            var values = new Operand[inputs.Length];
            for (int index = 0; index < values.Length; index++)
            {
                values[index] = Operand.Of(ValueOf(record, inputs[index]));
            }

            record.Computed[formula] = result = formula.Evaluate(values, record.Conventions);
        }

        return result;
    }

    private ReadOnlySpan<char> FilteredValue(Record record, Source source) =>
        Derives(source.Slot) && TryGet(record, (Field)source.Slot, out Cell part)
            ? part.Text
            : ValueOf(record, source).Text;

    private Cell ValueOf(Record record, Source source) =>
        source.Name == FileName && file is not null ? new(CellKind.Text, file) : record.OwnOrAround(source.Slot);

    private (int Split, int Placeholder)? PartFor(string field)
    {
        int split = Array.FindIndex(splits, one => one.Pattern.Placeholders.Contains(field));
        return split < 0 ? null : (split, splits[split].Pattern.Placeholders.ToList().IndexOf(field));
    }

    private readonly record struct Source(string Name, int Slot);
}
