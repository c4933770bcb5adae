using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Registers;

/// <summary>The header and the rows of a register, past all that surrounds them.</summary>
/// <param name="Lines">What goes before a row's number in a message.</param>
/// <param name="Separator">Null in a workbook.</param>
internal sealed record RegisterTable(string Lines, Row Header, Row[] Rows, char? Separator)
{
    private const int MostRows = 1_000_000;

    public static RegisterTable Read(RegisterSection section, AccountBook book)
    {
        using var file = new InputFile(section.Path);
        RegisterTable? table = null;
        file.Guard(() =>
        {
            file.Examine(section.Encoding, book.Warn);
            table = file.Kind switch
            {
                FileKind.Json => throw new InputException(
                    $"{file.Name}: a register is a table, in CSV or xlsx, and this is JSON."
                ),
                FileKind.Workbook => OfWorkbook(file, section, book),
                _ => OfText(file, section, book),
            };
        });
        return table!;
    }

    public Setting At(Row row, int column, string? text = null) =>
        Setting.OfCell(
            text ?? row[column].Text.ToString().ReplaceLineEndings(" "),
            Lines,
            row.Number,
            Header.Cells[column].ReplaceLineEndings(" ")
        );

    private static RegisterTable OfText(InputFile file, RegisterSection section, AccountBook book)
    {
        string lines = $"{file.Name}, line";
        (char Separator, Row[] Sample)[] tried =
        [
            .. DelimitedRows.Separators.Select(one => (one, TableSample.Of(DelimitedRows.Read(file, one)))),
        ];

        // A title or a lone column matches under any separator, and spaces split every title.
        foreach (
            (char separator, Row[] sample) in tried
                .OrderBy(one => one.Separator == ' ')
                .ThenByDescending(one => HeaderIn(one.Sample, section)?.Filled)
        )
        {
            if (HeaderIn(sample, section) is { } header && (separator != ' ' || header.Filled == sample[^1].Filled))
            {
                return Below(new(lines, header, [], separator), DelimitedRows.Read(file, separator), book);
            }
        }

        throw NoHeader(file, tried.Where(one => one.Separator != ' ').SelectMany(one => one.Sample), section);
    }

    private static RegisterTable OfWorkbook(InputFile file, RegisterSection section, AccountBook book)
    {
        using var workbook = new Workbook(file);
        List<Worksheet> all = workbook.Sheets();
        List<Worksheet> sheets = all.FindAll(sheet =>
            section.Sheet is { } named ? Names.Loose(sheet.Name) == Names.Loose(named.Text()) : !sheet.Hidden
        );
        if (sheets.Count == 0 && section.Sheet is { } missing)
        {
            throw missing.Wrong($"{file.Name} has no such sheet, only {Names.List(all.Select(sheet => sheet.Name))}");
        }

        (Worksheet Sheet, Row[] Sample)[] tried =
        [
            .. sheets.Select(sheet => (sheet, TableSample.Of(workbook.Rows(sheet.Index)))),
        ];
        return Array.FindAll(tried, one => HeaderIn(one.Sample, section) is not null) switch
        {
            [] => throw NoHeader(file, tried.SelectMany(one => one.Sample), section),
            [var (sheet, sample)] => Below(
                new($"{file.Name}, sheet {Names.Quote(sheet.Name)}, row", HeaderIn(sample, section)!, [], null),
                workbook.Rows(sheet.Index),
                book
            ),
            var several => throw new InputException(
                $"{file.Name}: several sheets could be the register "
                    + $"({Names.List(several.Select(one => one.Sheet.Name))}); "
                    + "name one in the fleet file, as in systems: {file: FILE, sheet: NAME}."
            ),
        };
    }

    // A line such as "System: all" may stand above the table, but is narrower.
    private static Row? HeaderIn(Row[] sample, RegisterSection section) =>
        sample
            .Where(row => row.Fault is null)
            .OrderBy(row => row.IsComment)
            .Select(row => row.Uncommented)
            .Where(row => section.Find("system", row.Cells) >= 0)
            .MaxBy(row => row.Filled);

    private static InputException NoHeader(InputFile file, IEnumerable<Row> sample, RegisterSection section)
    {
        if (sample.MaxBy(row => row.Filled) is not { } widest)
        {
            return new($"{file.Name}: the register holds no table.");
        }

        return new(
            $"{file.Name}: no column is named {Names.Quote(section.NameOf("system")?.Text() ?? "system")}; "
                + $"the columns are {Names.List(widest.Cells.Where(cell => cell.Length > 0))}. "
                + "Say which names the systems in the fleet file, as in systems: {file: FILE, columns: {system: NAME}}."
        );
    }

    private static RegisterTable Below(RegisterTable table, IEnumerable<Row> rows, AccountBook book)
    {
        Row header = table.Header;
        List<Row> kept = [];
        List<Row> remarks = [];
        foreach (Row row in rows.Where(row => row.Number > header.Number && !row.Cells.SequenceEqual(header.Cells)))
        {
            if (row.LinesLikeRows > 0)
            {
                book.Warn($"{table.Lines} {row.Number}: {row.Swallowed}");
            }

            if (row.Filled > 0 && (row.IsComment || Remarks.IsRemarkInRegister(row, header)))
            {
                remarks.Add(row);
            }
            else if ((row.Fault ?? (table.Separator is null ? null : row.Overflow(header))) is { } fault)
            {
                throw new InputException($"{table.Lines} {row.Number}: {fault}.");
            }
            else if (row.Filled > 0)
            {
                kept.Add(
                    kept.Count < MostRows
                        ? row
                        : throw new InputException(
                            $"{table.Lines} {row.Number}: a register has at most {MostRows:N0} rows."
                        )
                );
            }
        }

        int footer = OddRows.FooterStart(kept);
        remarks.AddRange(kept[footer..]);
        if (remarks is [var first, ..])
        {
            book.Note(Remarks.Note($"{table.Lines} {first.Number}: {Names.Quote(first.FirstText)}", remarks.Count));
        }

        return table with
        {
            Rows = [.. kept[..footer]],
        };
    }
}
