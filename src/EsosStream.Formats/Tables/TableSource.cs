using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Tables;

/// <summary>
/// The records of delimited text or of a workbook: finds the table, and passes over what surrounds it.
/// </summary>
/// <param name="alone">Whether this is the only file.</param>
internal sealed class TableSource(
    InputFile file,
    FieldPaths paths,
    IReadOnlyList<SoughtNames> fleets,
    IReadOnlyList<string> sheets,
    bool alone
) : RecordSource
{
    private string table = $"{file.Name}, line";
    private long number;

    public override string Place => $"{table} {number}";

    public override string Part => "column";

    public override bool HasDateCells => file.Kind == FileKind.Workbook;

    public override void Read(IRecordSink sink, CancellationToken cancellation)
    {
        if (file.Kind == FileKind.Workbook)
        {
            ReadWorkbook(sink, cancellation);
            return;
        }

        (char separator, TableLayout layout) = FindSeparator();
        Separator = separator;
        string prefix = alone ? "" : Path.GetFileName(file.Name) + ":";
        Read(layout, DelimitedRows.Read(file, separator), prefix, sink, cancellation);
    }

    // The separator is whichever one makes a header appear.
    private (char Separator, TableLayout Layout) FindSeparator()
    {
        List<(char Separator, Row[] Sample)> tried = [];
        foreach (char separator in DelimitedRows.Separators)
        {
            Row[] sample = TableSample.Of(DelimitedRows.Read(file, separator));
            if (TableLayout.Find(sample, paths, fleets, table) is { } layout)
            {
                return (separator, layout);
            }

            tried.Add((separator, sample));
        }

        foreach ((char separator, Row[] sample) in tried)
        {
            if (Infer(sample) is { } layout)
            {
                return (separator, layout);
            }
        }

        // Spaces split any prose into many cells, so they would always seem the best.
        throw NoHeader(
            tried.Where(split => split.Separator != ' ').MaxBy(split => TableSample.Cells(split.Sample)).Sample
        );
    }

    private void ReadWorkbook(IRecordSink sink, CancellationToken cancellation)
    {
        using var workbook = new Workbook(file);
        List<SheetSample> found = [];
        foreach (Worksheet sheet in Choose(workbook.Sheets()))
        {
            Enter(sheet);
            Row[] sample = TableSample.Of(workbook.Rows(sheet.Index));
            found.Add(new(sheet, sample, TableLayout.Find(sample, paths, fleets, table) ?? Infer(sample)));
        }

        string[] tables = [.. found.Where(each => each.Layout is not null).Select(each => each.Sheet.Name)];
        if (tables.Length == 0 || (sheets.Count > 0 && tables.Length < found.Count))
        {
            SheetSample? fullest = found.Where(each => each.Layout is null).MaxBy(each => TableSample.Cells(each.Rows));
            if (fullest is not null)
            {
                Enter(fullest.Sheet);
            }

            throw NoHeader(fullest?.Rows ?? []);
        }

        if (sheets.Count == 0 && tables.Length > 1)
        {
            throw new InputException(
                $"{file.Name}: several sheets hold events ({Names.List(tables)}); "
                    + "give --sheet NAME for each one to read."
            );
        }

        foreach ((Worksheet sheet, Row[] sample, TableLayout? layout) in found)
        {
            Enter(sheet);
            if (layout is not null)
            {
                string prefix = alone && tables.Length == 1 ? "" : $"{Path.GetFileName(file.Name)}:{sheet.Name}:";
                Read(layout, workbook.Rows(sheet.Index), prefix, sink, cancellation);
            }
            else if (sample.Length > 0)
            {
                sink.Note($"{file.Name}: sheet {Names.Quote(sheet.Name)} has no header that fits, and was not read.");
            }
        }
    }

    private Worksheet[] Choose(List<Worksheet> all)
    {
        Worksheet Named(string name) =>
            all.Find(sheet => Names.Loose(sheet.Name) == Names.Loose(name))
            ?? throw new InputException(
                $"{file.Name}: there is no sheet {Names.Quote(name)}; "
                    + $"the sheets are {Names.List(all.Select(sheet => sheet.Name))}."
            );

        return sheets.Count == 0 ? [.. all.Where(sheet => !sheet.Hidden)] : [.. sheets.Select(Named)];
    }

    private void Enter(Worksheet sheet) => table = $"{file.Name}, sheet {Names.Quote(sheet.Name)}, row";

    private LifetimeLayout? Infer(Row[] sample) =>
        fleets is [{ Components: null }] && TableSample.LikelyHeader(sample) is { } header
            ? LifetimeLayout.Infer(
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
        (layout as SystemLayout)?.Prefix = prefix;
        number = layout.Header.Number;
        sink.Note($"{Place}: read as {layout.Description}.");
        if (layout.Warning is { } warning)
        {
            sink.Warn($"{Place}: {warning}.");
        }

        string[] header = layout.Header.Cells;
        var record = new Record(paths.Count);
        long remarks = 0;
        string? firstRemark = null;
        foreach (Row row in rows.Where(row => row.Number > layout.Header.Number))
        {
            if (row.Filled == 0 && row.Fault is null)
            {
                continue;
            }

            cancellation.ThrowIfCancellationRequested();
            number = row.Number;
            if (row.Cells.AsSpan().SequenceEqual(header))
            {
                continue;
            }

            if (row.HasDitto)
            {
                sink.Note(
                    $"{file.Name}: a cell that holds only a quote was taken for a ditto mark, "
                        + "and read as the cell above."
                );
            }

            if (row.LinesLikeRows > 0)
            {
                sink.Warn($"{Place}: {row.Swallowed}");
            }

            if (row.IsComment || Remarks.IsRemark(row, layout))
            {
                remarks++;
                firstRemark ??= $"{Place}: {Names.Quote(row.FirstText)}";
            }
            else if (row.Fault is not null)
            {
                sink.Refuse(row.Fault);
            }
            else if (Separator is not null && row.Overflow(layout.Header) is { } overflow)
            {
                sink.Refuse(overflow);
            }
            else
            {
                layout.Read(row, record, sink);
            }
        }

        if (remarks > 0)
        {
            sink.Note(Remarks.Note(firstRemark!, remarks));
        }
    }

    private InputException NoHeader(Row[] sample) =>
        TableSample.LikelyHeader(sample) is { } header
            ? new Columns(header, paths, fleets, table).NoHeader([.. sample.Where(row => row.Number > header.Number)])
            : new($"{file.Name}: the file holds no table.");

    private sealed record SheetSample(Worksheet Sheet, Row[] Rows, TableLayout? Layout);
}
