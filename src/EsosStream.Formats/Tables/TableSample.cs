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
        return Array.Find(sample, row => row.Filled >= width && !row.IsComment);
    }
}
