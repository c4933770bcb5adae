using EsosStream.Formats.Records;

namespace EsosStream.Formats.Tables;

/// <summary>One row of a table, with its cells trimmed.</summary>
/// <param name="Number">The line where it starts, or a spreadsheet's row number.</param>
/// <param name="Kinds">Null where every cell is text.</param>
/// <param name="Fault">Why the row could not be split into cells.</param>
internal sealed record Row(long Number, string[] Cells, CellKind[]? Kinds = null, string? Fault = null)
{
    /// <summary>Whether a ditto mark in it was replaced by the cell above.</summary>
    public bool HasDitto { get; init; }

    /// <summary>How many lines a quoted cell joins into this row, if they look like rows themselves; else 0.</summary>
    public int LinesLikeRows { get; init; }

    /// <summary>What to say of <see cref="LinesLikeRows"/>.</summary>
    public string Swallowed =>
        $"a quoted cell runs on to line {Number + LinesLikeRows - 1}, and holds lines that look like records. "
        + "They were read as its text; if they are records, take out the quote that opens it.";

    public int Filled
    {
        get
        {
            int filled = 0;
            foreach (string cell in Cells)
            {
                filled += cell.Length > 0 ? 1 : 0;
            }

            return filled;
        }
    }

    /// <summary>The first cell that is not empty, or null.</summary>
    public string? FirstText => Array.Find(Cells, cell => cell.Length > 0);

    /// <summary>How many cells there are, without the empty ones at the end.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    // A system may be called #12, so a row with several cells needs the space after its mark.
    public bool IsComment =>
        Cells is [{ Length: > 0 } first, ..]
        && (first is "#" or ['#', ' ' or '#', ..] or ['/', '/', ..] || (first[0] == '#' && Filled == 1));

    /// <summary>Without the mark of a comment, as some programs put before their header.</summary>
    public Row Uncommented =>
        IsComment ? this with { Cells = [Cells[0].TrimStart('#', '/', ' '), .. Cells[1..]] } : this;

    public Cell this[int column] =>
        column >= Cells.Length || Cells[column].Length == 0
            ? new(CellKind.Empty, "")
            : new(Kinds?[column] ?? CellKind.Text, Cells[column]);

    /// <summary>Why a row of delimited text does not fit under its header, or null.</summary>
    public string? Overflow(Row header) =>
        Cells.Length > header.Cells.Length && Width > header.Width
            ? $"the row has {Cells.Length} cells and the header {header.Cells.Length}; "
                + "a value that holds the separator, such as a decimal comma, needs quotes"
            : null;

    public static string Trim(string cell)
    {
        string trimmed = cell.Trim();
        ReadOnlySpan<char> bare = Names.Trim(trimmed);
        return bare.Length == trimmed.Length ? trimmed : bare.ToString();
    }
}
