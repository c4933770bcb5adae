using System.Globalization;
using System.Text;
using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using ExcelDataReader;

namespace EsosStream.Formats.Tables;

/// <summary>The rows of an Excel workbook's sheets.</summary>
internal sealed class Workbook : IDisposable
{
    private readonly InputFile file;
    private readonly Stream stream;
    private readonly IExcelDataReader reader;

    public Workbook(InputFile file)
    {
        this.file = file;

        // The library asks for this code page as soon as it is configured, so it must be registered before that.
        Encoding western = TextEncodings.Western;
        stream = file.Open();
        try
        {
            reader = Guard(() => ExcelReaderFactory.CreateReader(stream, new() { FallbackEncoding = western }));
        }
        catch (InputException)
        {
            stream.Dispose();
            throw;
        }
    }

    public List<(string Name, bool Hidden)> Sheets() =>
        Guard(() =>
        {
            List<(string, bool)> sheets = [];
            reader.Reset();
            for (bool more = reader.ResultsCount > 0; more; more = reader.NextResult())
            {
                sheets.Add((reader.Name ?? "", reader.VisibleState is "hidden" or "veryhidden"));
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

            return (reader.MergeCells ?? []).ToLookup(range => range.FromRow);
        });

        // A cell that is merged downwards stands in each of its rows.
        Dictionary<int, (int LastRow, CellKind Kind, string Text)> standing = [];
        for (int index = 0; Guard(() => reader.Read() ? Current(index + 1) : null) is { Kinds: { } kinds } row; index++)
        {
            foreach (
                CellRange range in merged[index]
                    .Where(range => range.FromColumn >= 0 && range.FromColumn < kinds.Length)
            )
            {
                standing[range.FromColumn] = (range.ToRow, kinds[range.FromColumn], row.Cells[range.FromColumn]);
            }

            foreach (
                (int column, (_, CellKind kind, string text)) in standing.Where(cell => cell.Value.LastRow >= index)
            )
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

    private Row Current(int number)
    {
        string[] cells = new string[reader.FieldCount];
        var kinds = new CellKind[cells.Length];
        for (int column = 0; column < cells.Length; column++)
        {
            (kinds[column], cells[column]) = reader.GetValue(column) switch
            {
                // A broken formula is no empty cell: that would leave an outage open, or a component unfailed. #N/A is how a lookup says "none".
                null => (
                    CellKind.Text,
                    reader.GetCellError(column) is { } error and not CellError.NA ? $"#{error}!" : ""
                ),
                DateTime { Year: < 1900 } or DateTime { Year: 1904, DayOfYear: 1 } => (
                    CellKind.Date,
                    reader.GetDateTime(column).ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture)
                ),
                DateTime date => (
                    CellKind.Date,
                    date.ToString(
                        date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF",
                        CultureInfo.InvariantCulture
                    )
                ),

                // The format 000 shows the id 7 as 007, and that is how a CSV export of the same sheet names it.
                double id
                    when double.IsInteger(id)
                        && reader.GetNumberFormatString(column) is { Length: > 1 } format
                        && !format.AsSpan().ContainsAnyExcept('0') => (
                    CellKind.Number,
                    id.ToString(format, CultureInfo.InvariantCulture)
                ),
                double value => (CellKind.Number, value.ToString(CultureInfo.InvariantCulture)),
                var other => (CellKind.Text, Row.Trim(Convert.ToString(other, CultureInfo.InvariantCulture) ?? "")),
            };
        }

        return new(number, cells, kinds);
    }

    // A damaged workbook makes the library throw exceptions of many kinds.
    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception wrong) when (wrong is not (OutOfMemoryException or InputException))
        {
            throw new InputException(
                $"{file.Name}: not an Excel workbook that can be read ({Names.Printable(wrong.Message.TrimEnd('.'), 120)}). "
                    + "Unpack a zip archive first, and save an OpenDocument or password-protected file as plain xlsx or CSV.",
                wrong
            );
        }
    }
}
