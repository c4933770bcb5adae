namespace EsosStream.Formats;

/// <summary>The limits of docs/events.md.</summary>
public static class Limits
{
    public const int MessageBytes = 16 << 20;

    /// <summary>
    /// At three bytes a character, a fleet's, a system's and a component's name fit one PostgreSQL index key.
    /// </summary>
    public const int NameLength = 256;

    /// <summary>How much of a Kafka key a mapping sees.</summary>
    internal const int KeyBytes = 2048;

    internal const int Depth = 64;

    /// <summary>Past this, one message's bad records are reported together.</summary>
    internal const int RejectionsPerMessage = 10_000;

    /// <summary>One JSON value, or one table row, in a file.</summary>
    internal const int RecordBytes = 64 << 20;

    internal const int Columns = 16_384;

    /// <summary>The rows times the columns of one sheet, filled or not.</summary>
    internal const int SheetCells = 50_000_000;

    internal const int SheetRows = 1 << 20;

    internal const int Sheets = 256;

    /// <summary>As in Excel.</summary>
    internal const int SheetCellLength = 32_767;

    /// <summary>Unpacked, any workbook may have the first size, and one of a usual density the second.</summary>
    internal const int SmallWorkbookBytes = 32 << 20;

    /// <inheritdoc cref="SmallWorkbookBytes"/>
    internal const int WorkbookBytes = 256 << 20;

    /// <summary>Real workbooks unpack to 5 to 20 times their size.</summary>
    internal const int WorkbookDensity = 30;

    /// <summary>A formula has no loops, so this bounds its cost for each record.</summary>
    internal const int FormulaLength = 400;

    internal const int FleetFileBytes = 16 << 20;
}
