namespace EsosStream.Formats.Tables;

/// <summary>A table's first rows, by which it is judged.</summary>
internal static class TableSample
{
    public static Row[] Of(IEnumerable<Row> rows) =>
        [.. rows.Where(row => row.Filled > 0).Take(TableLayout.SampleRows)];

    public static int Cells(Row[] sample) => sample.Sum(row => row.Filled);

    // Titles are narrower than the table below them.
    public static Row? LikelyHeader(Row[] sample)
    {
        int width = sample
            .Where(row => !row.IsComment)
            .CountBy(row => row.Filled)
            .OrderBy(group => group.Value)
            .ThenBy(group => group.Key)
            .LastOrDefault()
            .Key;

        // A data frame leaves the name of its index empty.
        int Named(Row row) =>
            row is { Cells: ["", ..], Filled: > 1 } && row.Filled == row.Width - 1 ? row.Width : row.Filled;
        return Array.Find(sample, row => Named(row) >= width && !row.IsComment);
    }
}
