using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;
using EsosStream.Formats.Files;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Tables;

/// <summary>The rows of CSV, TSV and their kin.</summary>
internal static class DelimitedRows
{
    private const string Ditto = "\"";

    public static IReadOnlyList<char> Separators { get; } = [',', ';', '\t', '|', ' '];

    public static IEnumerable<Row> Read(InputFile file, char separator)
    {
        Row above = new(0, []);
        foreach (Row row in ReadCells(file, separator))
        {
            string Repeated(string cell, int column) => cell == Ditto ? above[column].Text.ToString() : cell;
            Row filled = row.HasDitto ? row with { Cells = [.. row.Cells.Select(Repeated)] } : row;
            above = filled.Filled > 0 ? filled : above;
            yield return filled;
        }
    }

    private static IEnumerable<Row> ReadCells(InputFile file, char separator)
    {
        using var parser = new CsvParser(
            new StreamReader(file.Open(), file.Encoding, detectEncodingFromByteOrderMarks: true, 1 << 16),
            Dialect(separator)
        );
        long line = 1;
        int cellsAbove = 0;
        while (Advance(parser, file, line))
        {
            string body = WithoutLineEnd(parser.RawRecord);
            string[]? lines = body.AsSpan().ContainsAny('\r', '\n')
                ? body.Split(["\r\n", "\r", "\n"], StringSplitOptions.None)
                : null;
            if (
                !body.Contains('"', StringComparison.Ordinal)
                || (QuotesClose(body, separator) && !JoinsDittos(lines, cellsAbove, separator))
            )
            {
                cellsAbove = body.Length > 0 ? parser.Count : cellsAbove;
                Row row = RowOf(parser, line, separator);
                yield return lines is not null && AreWholeRows(lines, cellsAbove, separator)
                    ? row with
                    {
                        LinesLikeRows = lines.Length,
                    }
                    : row;
            }
            else
            {
                // A quote that was left open has swallowed the rows after it. Each is read again by itself.
                foreach ((int index, string text) in (lines ?? [body]).Index())
                {
                    yield return ReadAlone(text, line + index, separator);
                }
            }

            line += lines?.Length ?? 1;
        }
    }

    private static string WithoutLineEnd(string raw) =>
        raw switch
        {
            [.., '\r', '\n'] => raw[..^2],
            [.., '\r' or '\n'] => raw[..^1],
            _ => raw,
        };

    // A quote that opens one note and an inch mark that ends another make a valid cell.
    private static bool AreWholeRows(string[] lines, int cells, char separator) =>
        cells > 2 && separator != ' ' && lines.Count(line => line.Count(separator.Equals) >= cells - 1) > 1;

    // Two lone quotes make a valid cell, which holds all the rows from one to the other.
    private static bool JoinsDittos(string[]? lines, int cells, char separator) =>
        lines is [var first, .., var last]
        && cells > 1
        && SplitAtDittos(first, separator)?.Length == cells
        && SplitAtDittos(last, separator)?.Length == cells;

    /// <summary>A line's cells, if it has quotes and each is a cell by itself.</summary>
    private static string[]? SplitAtDittos(string line, char separator)
    {
        string[] cells = Array.ConvertAll(line.Split(separator), Row.Trim);
        return cells.Count(Ditto.Equals) is > 0 and int dittos && dittos == line.Count('"'.Equals) ? cells : null;
    }

    private static Row ReadAlone(string text, long line, char separator)
    {
        if (SplitAtDittos(text, separator) is { } cells)
        {
            return new(line, cells) { HasDitto = true };
        }

        using var parser = new CsvParser(new StringReader(text), Dialect(separator));
        if (!parser.Read())
        {
            return new(line, []);
        }

        Row row = RowOf(parser, line, separator);
        return QuotesClose(text, separator) ? row : row with { Fault = "a quote is not closed where its cell ends" };
    }

    private static CsvConfiguration Dialect(char separator) =>
        new(CultureInfo.InvariantCulture)
        {
            Delimiter = separator.ToString(),
            BadDataFound = null,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = separator == ' ' ? [] : [' '],
            MaxFieldSize = Limits.RecordBytes / 4,
            ExceptionMessagesContainRawData = false,
        };

    private static bool Advance(CsvParser parser, InputFile file, long line)
    {
        try
        {
            return parser.Read();
        }
        catch (CsvHelperException wrong)
        {
            throw new InputException(
                $"{file.Name}, line {line}: a cell is longer than {Limits.RecordBytes >> 22} million characters; "
                    + "a quote may have been left open.",
                wrong
            );
        }
    }

    private static Row RowOf(CsvParser parser, long line, char separator)
    {
        if (parser.Count > Limits.Columns)
        {
            return new(line, [], Fault: $"a row may have {Limits.Columns:N0} cells");
        }

        string[] cells = Array.ConvertAll(parser.Record ?? [], Row.Trim);
        return new(line, separator == ' ' ? Array.FindAll(cells, cell => cell.Length > 0) : cells);
    }

    /// <summary>
    /// Whether every cell that opens with a quote ends with one.
    /// Within one line, text may follow it, as in <c>"A" side</c>.
    /// </summary>
    private static bool QuotesClose(ReadOnlySpan<char> row, char separator)
    {
        while (!(row = row.TrimStart(' ')).IsEmpty)
        {
            if (row[0] == '"')
            {
                int end = 0;
                do
                {
                    if (row[(end + 1)..].IndexOf('"') is not (>= 0 and int next))
                    {
                        return false;
                    }

                    end += next + 2;
                } while (end < row.Length && row[end] == '"');

                if (
                    row[..end].ContainsAny('\r', '\n')
                    && row[end..].TrimStart(' ') is [var after, ..]
                    && after != separator
                    && row[end] != separator
                )
                {
                    return false;
                }

                row = row[end..];
            }

            row = row.IndexOf(separator) is >= 0 and int at ? row[(at + 1)..] : [];
        }

        return true;
    }
}
