namespace EsosStream.Formats.Tables;

/// <summary>Tells the rows that people add to a table from its data.</summary>
internal static class Remarks
{
    public static bool IsTotal(Row row) =>
        row.FirstText is { Length: < 13 } first
        && first.TrimEnd(':').ToUpperInvariant()
            is "TOTAL"
                or "TOTALS"
                or "GRAND TOTAL"
                or "SUM"
                or "MEAN"
                or "AVERAGE"
                or "MEDIAN"
                or "SUMME"
                or "GESAMT"
                or "MITTELWERT";

    /// <summary>
    /// Whether a row is a footer or a subheading. A lone id, or a whole row in another separator, is data.
    /// </summary>
    public static bool IsRemark(Row row, TableLayout layout)
    {
        bool sumsUp = layout is EventLayout events ? !events.HasTime(row) && IsSummary(row) : IsTotal(row);
        if (sumsUp || (row.Filled < 3 && IsTotal(row)) || Array.TrueForAll(row.Cells, IsRuleOrUnit))
        {
            return true;
        }

        if (row.Filled != 1 || row.FirstText is not { } text || text.Count(c => c is ',' or ';' or '\t' or '|') >= 2)
        {
            return false;
        }

        if (layout is EventLayout)
        {
            return text.Contains(' ', StringComparison.Ordinal) || !text.Any(char.IsAsciiDigit);
        }

        bool isProse = text.Count(' '.Equals) > 1 || text.Contains(": ", StringComparison.Ordinal);
        return isProse && row.Cells[0].Length > 0 && !char.IsAsciiDigit(text[0]);
    }

    /// <summary>
    /// The same for a register, where a name alone is a system, and may have several words. So only a row that
    /// reads like a sentence or a label is taken for a remark.
    /// </summary>
    public static bool IsRemarkInRegister(Row row, Row header)
    {
        if (IsTotal(row) || row.Cells.All(IsRuleOrUnit))
        {
            return true;
        }

        bool isCutShort = row.Cells.Length < header.Width;
        return header.Filled > 1
            && row is { Filled: 1, FirstText: { } text }
            && (
                text.Contains(": ", StringComparison.Ordinal)
                || text.EndsWith('.')
                || text.Count(' '.Equals) > (isCutShort ? 1 : 3)
            );
    }

    /// <param name="first">The place and text of the first.</param>
    public static string Note(string first, long count) =>
        $"{first} was passed over as a remark or a total{(count > 1 ? $", and so were {count - 1} more rows" : "")}.";

    // These may be names too, so they count only in a row that has no time.
    private static bool IsSummary(Row row) =>
        IsTotal(row)
        || row.FirstText?.TrimEnd(':', '.').ToUpperInvariant()
            is "MIN"
                or "MINIMUM"
                or "MAX"
                or "MAXIMUM"
                or "AVG"
                or "COUNT";

    private static bool IsRuleOrUnit(string cell) =>
        cell is ['(', .., ')'] or ['[', .., ']'] ? !cell.Any(char.IsAsciiDigit) : !cell.Any(char.IsLetterOrDigit);
}
