using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Tables;

/// <summary>The records of delimited text or of a workbook: finds the table, and passes over what surrounds it.</summary>
/// <param name="alone">Whether this is the only file.</param>
internal sealed class TableSource(
    InputFile file,
    FieldPaths paths,
    IReadOnlyList<Expectation> fleets,
    IReadOnlyList<string> sheets,
    bool alone
) : RecordSource
{
    private string table = $"{file.Name}, line";
    private long number;

    public override string Place => $"{table} {number}";

    public override string Part => "column";

    public static bool IsTotal(Row row) =>
        Array.Find(row.Cells, cell => cell.Length > 0) is { Length: < 13 } first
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

    public override void Read(IRecordSink sink, CancellationToken cancellation)
    {
        if (file.Kind == FileKind.Workbook)
        {
            ReadWorkbook(sink, cancellation);
            return;
        }

        // The separator is whichever one makes a header appear.
        List<Row[]> samples = [];
        foreach (bool infer in new[] { false, true })
        {
            foreach ((int index, char separator) in DelimitedRows.Separators.Index())
            {
                if (!infer)
                {
                    samples.Add(Sample(DelimitedRows.Read(file, separator)));
                }

                if (
                    (infer ? Infer(samples[index]) : TableLayout.Find(samples[index], paths, fleets, table)) is
                    { } layout
                )
                {
                    Separator = separator;
                    Read(
                        layout,
                        DelimitedRows.Read(file, separator),
                        alone ? "" : Path.GetFileName(file.Name) + ":",
                        sink,
                        cancellation
                    );
                    return;
                }
            }
        }

        throw NoHeader(samples.SkipLast(1).MaxBy(sample => sample.Sum(row => row.Filled))!);
    }

    private static Row[] Sample(IEnumerable<Row> rows) =>
        [.. rows.Where(row => row.Filled > 0).Take(TableLayout.SampleRows)];

    // Titles are narrower than the table below them.
    private static Row? LikelyHeader(Row[] sample)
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

    private void ReadWorkbook(IRecordSink sink, CancellationToken cancellation)
    {
        using var workbook = new Workbook(file);
        List<(string Name, bool Hidden)> all = workbook.Sheets();
        int[] wanted =
            sheets.Count == 0
                ? [.. Enumerable.Range(0, all.Count).Where(sheet => !all[sheet].Hidden)]
                :
                [
                    .. sheets.Select(name =>
                        all.FindIndex(sheet => Names.Loose(sheet.Name) == Names.Loose(name)) is >= 0 and int sheet
                            ? sheet
                            : throw new InputException(
                                $"{file.Name}: there is no sheet {Names.Quote(name)}; the sheets are {Names.List(all.Select(sheet => sheet.Name))}."
                            )
                    ),
                ];
        void Enter(int sheet) => table = $"{file.Name}, sheet {Names.Quote(all[sheet].Name)}, row";

        List<(int Sheet, Row[] Sample, TableLayout? Layout)> found = [];
        foreach (int sheet in wanted)
        {
            Enter(sheet);
            Row[] sample = Sample(workbook.Rows(sheet));
            found.Add((sheet, sample, TableLayout.Find(sample, paths, fleets, table) ?? Infer(sample)));
        }

        if (
            found.TrueForAll(sheet => sheet.Layout is null)
            || (sheets.Count > 0 && found.Exists(sheet => sheet.Layout is null))
        )
        {
            (int sheet, Row[] sample, _) = found
                .Where(sheet => sheet.Layout is null)
                .OrderBy(sheet => -sheet.Sample.Sum(row => row.Filled))
                .FirstOrDefault();
            if (sample is not null)
            {
                Enter(sheet);
            }

            throw NoHeader(sample ?? []);
        }

        string[] tables = [.. found.Where(sheet => sheet.Layout is not null).Select(sheet => all[sheet.Sheet].Name)];
        if (sheets.Count == 0 && tables.Length > 1)
        {
            throw new InputException(
                $"{file.Name}: several sheets hold events ({Names.List(tables)}); give --sheet NAME for each one to read."
            );
        }

        foreach ((int sheet, Row[] sample, TableLayout? layout) in found)
        {
            Enter(sheet);
            if (layout is not null)
            {
                Read(
                    layout,
                    workbook.Rows(sheet),
                    alone && tables.Length == 1 ? "" : $"{Path.GetFileName(file.Name)}:{all[sheet].Name}:",
                    sink,
                    cancellation
                );
            }
            else if (sample.Length > 0)
            {
                sink.Note(
                    $"{file.Name}: sheet {Names.Quote(all[sheet].Name)} has no header that fits, and was not read."
                );
            }
        }
    }

    private LifetimeTable? Infer(Row[] sample) =>
        fleets is [{ Components: null }] && LikelyHeader(sample) is { } header
            ? LifetimeTable.Infer(
                new(header, paths, fleets, table),
                [.. sample.Where(row => row.Number > header.Number && !row.IsComment)]
            )
            : null;

    private void Read(
        TableLayout layout,
        IEnumerable<Row> rows,
        string prefix,
        IRecordSink sink,
        CancellationToken cancellation
    )
    {
        (layout as SystemTable)?.Prefix = prefix;
        number = layout.Header.Number;
        sink.Note($"{Place}: read as {layout.Description}.");
        string[] header = layout.Header.Cells;
        int width = Array.FindLastIndex(header, cell => cell.Length > 0) + 1;
        var record = new Record(paths.Count);
        (long Count, string First) passed = (0, "");
        foreach (
            Row row in rows.Where(row => row.Number > layout.Header.Number && (row.Filled > 0 || row.Fault is not null))
        )
        {
            cancellation.ThrowIfCancellationRequested();
            number = row.Number;
            if (row.Cells.AsSpan().SequenceEqual(header))
            {
                continue;
            }

            if (row.IsComment || IsRemark(row, layout))
            {
                passed = (
                    passed.Count + 1,
                    passed.Count > 0
                        ? passed.First
                        : $"{Place}: {Names.Quote(Array.Find(row.Cells, cell => cell.Length > 0))}"
                );
            }
            else if (row.Fault is not null)
            {
                sink.Refuse(row.Fault);
            }
            else if (
                Separator is not null
                && Array.FindLastIndex(row.Cells, cell => cell.Length > 0)
                    >= (row.Cells.Length > header.Length ? width : header.Length)
            )
            {
                sink.Refuse(
                    $"the row has {row.Cells.Length} cells and the header {header.Length}; a value that holds the separator, such as a decimal comma, needs quotes"
                );
            }
            else
            {
                layout.Read(row, record, sink);
            }
        }

        if (passed.Count > 0)
        {
            sink.Note(
                $"{passed.First} was passed over as a remark or a total{(passed.Count > 1 ? $", and so were {passed.Count - 1} more rows" : "")}."
            );
        }
    }

    /// <summary>Whether a row is a footer or a subheading. A lone id, or a whole row in another separator, is data.</summary>
    private static bool IsRemark(Row row, TableLayout layout)
    {
        if ((IsTotal(row) && (layout is SystemTable || row.Filled < 3)) || row.Cells.All(IsRuleOrUnit))
        {
            return true;
        }

        return row.Filled == 1
            && Array.Find(row.Cells, cell => cell.Length > 0) is { } text
            && text.Count(c => c is ',' or ';' or '\t' or '|') < 2
            && (
                layout is EventTable
                    ? text.Contains(' ', StringComparison.Ordinal) || !text.Any(char.IsAsciiDigit)
                    : row.Cells[0].Length > 0
                        && !char.IsAsciiDigit(text[0])
                        && (text.Count(' '.Equals) > 1 || text.Contains(": ", StringComparison.Ordinal))
            );
    }

    private static bool IsRuleOrUnit(string cell) =>
        cell is ['(', .., ')'] or ['[', .., ']'] ? !cell.Any(char.IsAsciiDigit) : !cell.Any(char.IsLetterOrDigit);

    private InputException NoHeader(Row[] sample)
    {
        if (LikelyHeader(sample) is not { } header)
        {
            return new($"{file.Name}: the file holds no table.");
        }

        var columns = new Columns(header, paths, fleets, table);
        string Missing(Field field) =>
            string.Join(
                " or ",
                fleets
                    .Select(fleet =>
                        fleet.Fields.Mapping.Fields.GetValueOrDefault(
                            FieldPaths.FieldNames[(int)field],
                            FieldPaths.FieldNames[(int)field]
                        )
                    )
                    .Distinct()
                    .Take(3)
                    .Select(name => Names.Quote(name) + Names.Suggest(name, header.Cells))
            );
        Field[] missing =
        [
            .. new[] { Field.System, Field.Time, Field.Component }.Where(field => columns.Of(field) < 0),
        ];
        string[] unmatched =
        [
            .. fleets
                .Select(fleet => fleet.Components ?? [])
                .Where(components => components.Any(name => columns.Names.Contains(Names.Loose(name))))
                .Take(1)
                .SelectMany(components => components)
                .Where(name => !columns.Names.Contains(Names.Loose(name))),
        ];
        string found = Names.List(header.Cells.Where(cell => cell.Length > 0));
        return columns.Wrong(
            unmatched.Length > 0
                ? $"a table of failure times needs a column for every component, and has none for {Names.List(unmatched)}; its columns are {found}"
                : $"no column is named {string.Join(", none ", missing.Select(Missing))}; the columns are {found}. "
                    + $"Say which is which with {string.Join(' ', missing.Select(field => $"--field {FieldPaths.FieldNames[(int)field]}=COLUMN"))}, or under the fleet's input.fields"
        );
    }
}
