using System.Globalization;
using System.IO.Compression;
using System.Text;
using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using ExcelDataReader;

namespace EsosStream.Formats.Tables;

internal sealed record Worksheet(int Index, string Name, bool Hidden);

/// <summary>The rows of an Excel workbook's sheets.</summary>
internal sealed class Workbook : IDisposable
{
    private readonly InputFile file;
    private readonly Stream stream;
    private readonly IExcelDataReader reader;
    private (int Sheet, Dictionary<(int Row, int Column), (CellKind Kind, string Text)> Cells) corrections = (-1, []);

    public Workbook(InputFile file)
    {
        this.file = file;

        // The library asks for this code page as soon as it is configured, so it must be registered before that.
        Encoding western = TextEncodings.Western;
        stream = file.Open();
        try
        {
            reader = Guard(() =>
            {
                RequireUsualSize();
                return ExcelReaderFactory.CreateReader(stream, new() { FallbackEncoding = western });
            });
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public List<Worksheet> Sheets() =>
        Guard(() =>
        {
            if (reader.ResultsCount > Limits.Sheets)
            {
                throw TooLarge($"a workbook may have {Limits.Sheets} sheets");
            }

            List<Worksheet> sheets = [];
            reader.Reset();
            for (bool more = reader.ResultsCount > 0; more; more = reader.NextResult())
            {
                sheets.Add(new(sheets.Count, reader.Name ?? "", reader.VisibleState is "hidden" or "veryhidden"));
            }

            return sheets;
        });

    public IEnumerable<Row> Rows(int sheet)
    {
        ILookup<int, CellRange> merged = Guard(() =>
        {
            reader.Reset();
            for (int i = 0; i < sheet; i++)
            {
                reader.NextResult();
            }

            RequireSpan(reader.RowCount);
            if (corrections.Sheet != sheet)
            {
                using Stream again = file.Open();
                corrections = (sheet, SheetMarkup.Read(again, reader.Name ?? ""));
            }

            return (reader.MergeCells ?? []).ToLookup(range => range.FromRow);
        });

        // A cell that is merged downwards stands in each of its rows.
        Dictionary<int, (int LastRow, CellKind Kind, string Text)> health = [];
        // Below the last value, the library would go on through rows that only have a format.
        int rows = corrections
            .Cells.Keys.Select(cell => Math.Min(cell.Row + 1, Limits.SheetRows))
            .Append(reader.RowCount)
            .Max();
        for (
            int index = 0;
            index < rows && Guard(() => reader.Read() ? Current(index + 1) : null) is { Kinds: { } kinds } row;
            index++
        )
        {
            foreach (
                CellRange range in merged[index]
                    .Where(range => range.FromColumn >= 0 && range.FromColumn < kinds.Length)
            )
            {
                health[range.FromColumn] = (range.ToRow, kinds[range.FromColumn], row.Cells[range.FromColumn]);
            }

            foreach ((int column, (_, CellKind kind, string text)) in health.Where(cell => cell.Value.LastRow >= index))
            {
                (kinds[column], row.Cells[column]) = (kind, text);
            }

            yield return row;
        }
    }

    public void Dispose()
    {
        reader.Dispose();
        stream.Dispose();
    }

    // An archive's parts are cut off at their stated sizes, so those can be trusted.
    private void RequireUsualSize()
    {
        if (stream.ReadByte() == 'P')
        {
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            double unpacked = archive.Entries.Sum(part => (double)part.Length);
            long most = Math.Clamp(
                Limits.WorkbookDensity * stream.Length,
                Limits.SmallWorkbookBytes,
                Limits.WorkbookBytes
            );
            if (unpacked > most)
            {
                throw TooLarge(
                    $"the workbook unpacks to {unpacked / (1 << 20):N0} MiB, and may unpack to {most >> 20} MiB"
                );
            }
        }

        stream.Position = 0;
    }

    // The library spends time on every cell up to the last, however empty.
    private void RequireSpan(int rows)
    {
        if (
            reader.FieldCount > Limits.Columns
            || rows > Limits.SheetRows
            || (long)rows * reader.FieldCount > Limits.SheetCells
        )
        {
            throw TooLarge(
                $"sheet {Names.Quote(reader.Name)} reaches to row {rows:N0} and column {reader.FieldCount:N0}, "
                    + $"and a sheet may span {Limits.SheetCells:N0} cells in {Limits.SheetRows:N0} rows"
            );
        }
    }

    private InputException TooLarge(string why) =>
        new($"{file.Name}: {why}. Copy the table into a new workbook, or save it as CSV.");

    private Row Current(int number)
    {
        file.Cancellation.ThrowIfCancellationRequested();
        RequireSpan(number);
        string[] cells = new string[reader.FieldCount];
        var kinds = new CellKind[cells.Length];
        for (int column = 0; column < cells.Length; column++)
        {
            (kinds[column], cells[column]) = corrections.Cells.TryGetValue(
                (number - 1, column),
                out (CellKind, string) right
            )
                ? right
                : CellAt(column);
        }

        return new(number, cells, kinds);
    }

    private static string DateText(DateTime date)
    {
        // A time of day alone stands on the first day of the workbook's calendar.
        string format = date switch
        {
            { Year: < 1900 } or { Year: 1904, DayOfYear: 1 } => "HH:mm:ss.FFF",
            { TimeOfDay.Ticks: 0 } => "yyyy-MM-dd",
            _ => "yyyy-MM-dd HH:mm:ss.FFF",
        };
        return date.ToString(format, CultureInfo.InvariantCulture);
    }

    private (CellKind Kind, string Text) CellAt(int column) =>
        reader.GetValue(column) switch
        {
            null => (CellKind.Text, ErrorText(column)),
            DateTime date => (CellKind.Date, DateText(date)),
            double number => (CellKind.Number, NumberText(number, column)),
            string { Length: > Limits.SheetCellLength } => throw TooLarge(
                $"a cell may hold {Limits.SheetCellLength:N0} characters"
            ),
            var other => (CellKind.Text, Row.Trim(Convert.ToString(other, CultureInfo.InvariantCulture) ?? "")),
        };

    // A broken formula is no empty cell: that would leave an outage open, or a component unfailed.
    // #N/A is how a lookup says "none".
    private string ErrorText(int column) =>
        reader.GetCellError(column) is { } error and not CellError.NA ? $"#{error}!" : "";

    // The format 000 shows the id 7 as 007, and that is how a CSV export of the same sheet names it.
    private string NumberText(double number, int column)
    {
        string? format = double.IsInteger(number) ? reader.GetNumberFormatString(column) : null;
        bool padded = format is { Length: > 1 } && !format.AsSpan().ContainsAnyExcept('0');
        return number.ToString(padded ? format : null, CultureInfo.InvariantCulture);
    }

    // A damaged workbook makes the library throw exceptions of many kinds.
    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (OutOfMemoryException)
        {
            // The library reserves room for as many strings as a workbook says that it has.
            throw TooLarge("the workbook asks for more memory than there is");
        }
        catch (Exception wrong) when (wrong is not (OperationCanceledException or InputException))
        {
            throw new InputException(
                $"{file.Name}: not an Excel workbook that can be read "
                    + $"({Names.Printable(wrong.Message.TrimEnd('.'), 120)}). "
                    + "Unpack a zip archive first, "
                    + "and save an OpenDocument or password-protected file as plain xlsx or CSV.",
                wrong
            );
        }
    }
}
