using EsosStream.Formats.Drafting;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;

namespace EsosStream.Formats.Samples;

/// <summary>Tells a table of samples that is about to be read as something else.</summary>
internal static class SampleSigns
{
    /// <summary>Null unless the table has a time, and several columns of nothing but 0 and 1.</summary>
    public static string? OfWide(Row header, Row[] below)
    {
        RawColumn[] columns =
        [
            .. header.Cells.Select(
                (name, column) => new RawColumn(name, Array.ConvertAll(below, row => row[column].Text.ToString()))
            ),
        ];
        string[] bits =
        [
            .. columns.Where(column => column.Distinct.Length > 0 && column.HoldsBits).Select(column => column.Name),
        ];
        return
            below.Length > 2
            && bits.Length > 1
            && columns.Any(column => column.HoldsTimes || column.IsNamed("datetime timestamp"))
            ? $"{Names.List(bits)} hold only 0 and 1 beside a time, so they look like samples of a state. "
                + "The fleet's input.tags reads those, and esos init drafts it"
            : null;
    }
}
