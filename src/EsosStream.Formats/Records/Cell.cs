namespace EsosStream.Formats.Records;

internal enum CellKind : byte
{
    /// <summary>The record has no such column or key.</summary>
    Absent,
    Empty,
    Text,

    /// <summary>A number that its format marks as one, so its decimal mark is a point.</summary>
    Number,

    /// <summary>A spreadsheet's date cell, as ISO 8601.</summary>
    Date,

    /// <summary>A JSON object or array.</summary>
    Nested,

    /// <summary>A key that is given twice, with different values.</summary>
    Conflicting,

    /// <summary>A spreadsheet's formula that was saved without its result.</summary>
    Formula,
}

internal readonly ref struct Cell(CellKind kind, ReadOnlySpan<char> text)
{
    public CellKind Kind { get; } = kind;

    public ReadOnlySpan<char> Text { get; } = text;

    public bool IsEmpty => Kind is CellKind.Absent or CellKind.Empty;

    /// <summary>Empty, or one of the words that exports write for nothing.</summary>
    public bool IsBlank => IsEmpty || (Kind == CellKind.Text && Text.Length <= 4 && IsPlaceholder(Text));

    public static bool IsPlaceholder(ReadOnlySpan<char> text) =>
        text
            is "-"
                or "--"
                or "–"
                or "—"
                or "\\N"
                or "NULL"
                or "null"
                or "Null"
                or "None"
                or "none"
                or "NA"
                or "N/A"
                or "n/a"
                or "#N/A"
                or "NaN"
                or "nan"
                or "NaT"
                or "<NA>";
}
