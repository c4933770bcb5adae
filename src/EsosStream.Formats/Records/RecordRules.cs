using EsosStream.Formats.Fleets;

namespace EsosStream.Formats.Records;

/// <summary>
/// A mapping's <c>where</c>, <c>split</c> and <c>constants</c>. It never changes a record, which fleets share.
/// </summary>
internal sealed class RecordRules
{
    public const string FileName = "$file";
    public const string Key = "$key";

    private readonly string? file;
    private readonly (Source Source, NameTable<bool> Kept)[] filters;
    private readonly (Source Source, SplitPattern Pattern)[] splits;

    // By field.
    private readonly string?[] constants;
    private readonly (int Split, int Placeholder)?[] parts;

    public RecordRules(InputMapping mapping, FieldPaths paths, string? file)
    {
        this.file = file;
        Source SourceOf(string name) => new(name, paths.SlotOf(name));
        filters =
        [
            .. mapping.Where.Select(one =>
                (SourceOf(one.Key), new NameTable<bool>(one.Value.Select(value => (value, true))))
            ),
        ];
        splits = [.. mapping.Split.Select(one => (SourceOf(one.Key), new SplitPattern(one.Value)))];
        constants = [.. FieldPaths.FieldNames.Select(field => mapping.Constants.GetValueOrDefault(field))];
        parts = [.. FieldPaths.FieldNames.Select(PartFor)];
    }

    /// <summary>The columns or paths that it looks at.</summary>
    public static IEnumerable<string> SourcesOf(InputMapping mapping) => mapping.Where.Keys.Concat(mapping.Split.Keys);

    public bool Gives(Field field) => constants[(int)field] is not null || parts[(int)field] is not null;

    /// <summary>Whether it gives a field to records that have these slots.</summary>
    public bool Gives(Field field, int[] slots) =>
        parts[(int)field] is { } part
            ? splits[part.Split].Source is var source && (source.Name == FileName || slots.Contains(source.Slot))
            : Gives(field);

    public bool TryGet(Record record, Field field, out Cell cell)
    {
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
        foreach ((Source source, NameTable<bool> kept) in record.Standard ? [] : filters)
        {
            if (only?.Invoke(source.Name) != false && !kept.TryFind(FilteredValue(record, source), out _))
            {
                return false;
            }
        }

        return true;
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

    // The first slots are the standard fields, so a filter can look at what a split yields.
    private ReadOnlySpan<char> FilteredValue(Record record, Source source) =>
        source.Slot < parts.Length
        && parts[source.Slot] is not null
        && TryGet(record, (Field)source.Slot, out Cell part)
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
