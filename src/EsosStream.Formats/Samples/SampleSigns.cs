using EsosStream.Formats.Drafting;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;

namespace EsosStream.Formats.Samples;

/// <summary>Tells a log of samples that is about to be read as something else, and says how to read it.</summary>
internal static class SampleSigns
{
    private const string Bits = "values: {0: repaired, 1: failed}";
    private const string RunBits = "for run bits, write {0: idled, 1: engaged} and turns: reported";

    /// <summary>Null unless the table has a time, and several columns of nothing but 0 and 1.</summary>
    public static string? OfWide(Row header, Row[] below) =>
        OfWide([
            .. header.Cells.Select(
                (name, column) => new RawColumn(name, Array.ConvertAll(below, row => row[column].Text.ToString()))
            ),
        ]);

    /// <inheritdoc cref="OfWide(Row, Row[])"/>
    public static string? OfWide(IReadOnlyList<RawColumn> columns)
    {
        string[] bits = [.. columns.Where(HoldsBits).Select(column => column.Name)];
        if (bits is not [var first, _, ..] || TimeAmong(columns) is not { } time)
        {
            return null;
        }

        string prefix = first[..(first.AsSpan().LastIndexOfAny("_-. ") + 1)];
        string match =
            bits.Count(name => name.StartsWith(prefix, StringComparison.Ordinal)) > 1
                ? prefix + "{component}"
                : "PATTERN";
        return $"{Names.List(bits)} hold only 0 and 1 beside a time, so they look like samples of a state. "
            + $"The fleet's input.tags reads those, as in  input: {{fields: {{time: {Names.Quote(time)}}}, "
            + $"constants: {{system: NAME}}, tags: [{{match: {Names.Quote(match)}, {Bits}}}]}}; {RunBits}";
    }

    /// <summary>Null unless each record has a time, a tag and a value.</summary>
    public static string? OfNarrow(IReadOnlyList<RawColumn> columns)
    {
        RawColumn? Named(string words) =>
            columns.FirstOrDefault(column => Vocabulary.Set(words).Contains(Names.Loose(column.Name)));
        if (
            Named("id tag tagname name source") is not { Distinct: [var example, ..] } tag
            || Named("v value eventtype") is not { } value
            || TimeAmong(columns) is not { } time
        )
        {
            return null;
        }

        return $"each record has a tag, such as {Names.Quote(example)}, and a value, "
            + "so they look like samples of a state. "
            + $"The fleet's input.tags reads those, as in  input: "
            + $"{{fields: {{tag: {tag.Name}, value: {value.Name}, time: {Names.Quote(time)}}}, "
            + $"tags: [{{match: 'Plant.{{system}}.{{component}}.Fault', {Bits}}}]}}; {RunBits}";
    }

    private static bool HoldsBits(RawColumn column) =>
        column.Values.Length > 2
        && column.Distinct.Length > 0
        && column.Distinct.All(value => ValueTable.NumberOf(value) is 0 or 1);

    private static string? TimeAmong(IReadOnlyList<RawColumn> columns) =>
        columns.FirstOrDefault(column => column.HoldsTimes || column.IsNamed("datetime timestamp"))?.Name;
}
