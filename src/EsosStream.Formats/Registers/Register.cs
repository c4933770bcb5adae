using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Formats.Registers;

/// <summary>
/// Reads a table with a row for each system, or for each of its components, as a fleet's <c>systems</c>.
/// </summary>
internal sealed class Register
{
    private readonly RegisterTable table;
    private readonly RegisterColumns columns;
    private readonly RegisterCells cells;
    private readonly RegisterDesigns designs;
    private readonly Fleet fleet;

    private Register(RegisterSection section, Fleet fleet, TimeReader times, AccountBook book)
    {
        this.fleet = fleet;
        table = RegisterTable.Read(section, book);
        columns = new(section, table, fleet.Design.Load is not null);
        cells = new(table, columns, times, fleet.TimeZone);
        designs = new(table, columns, cells, fleet);
    }

    /// <param name="fleets">The names of all the fleets in the fleet file.</param>
    public static List<SystemEntry> Read(
        RegisterSection section,
        Fleet fleet,
        IReadOnlyList<string> fleets,
        TimeReader times,
        AccountBook book
    )
    {
        var register = new Register(section, fleet, times, book);
        Row[] kept = register.Keep(section);
        Row[] own = Array.FindAll(kept, register.IsOfFleet);
        Row[][] systems = register.BySystem(own);
        DatedRows[] dated = Array.ConvertAll(systems, register.Dated);
        int[] attributes = register.AttributesOf([.. dated.Select(system => system.Stages[^1].TableRows)], book.Note);
        List<SystemEntry> entries = [.. systems.Zip(dated, (rows, dates) => register.EntryOf(rows, dates, attributes))];
        book.Note(register.Describe(systems, attributes, kept.Length, own.Length));
        var odd = new OddRows(register.table, register.columns, book);
        odd.WarnOfUnknownFleets(kept, fleets);
        odd.WarnOfUnlike(own);
        odd.WarnOfRetired(Array.FindAll(own, row => register.cells.DateIn(row, "until") is null));
        return entries;
    }

    private Row[] Keep(RegisterSection section)
    {
        Row[] rows = table.Rows;
        foreach ((Setting name, Setting values) in section.Where)
        {
            int column = columns.ColumnNamed(name);
            var kept = new NameTable<bool>(InputSection.KeptValues(values).Select(value => (value, true)));
            rows = Array.FindAll(rows, row => kept.TryFind(row[column].Text, out _));
        }

        return rows;
    }

    private bool IsOfFleet(Row row) =>
        columns["fleet"] < 0 || Names.Loose(cells.NameIn(row, "fleet").Name()) == Names.Loose(fleet.Name);

    private Row[][] BySystem(Row[] own)
    {
        Row[][] systems =
        [
            .. own.GroupBy(
                row => Names.Loose(cells.NameIn(row, "system").Name()),
                (_, rows) => rows.DistinctBy(row => string.Join('\0', row.Cells)).ToArray()
            ),
        ];
        if (systems.Length == 0)
        {
            throw table
                .At(table.Header, columns["system"])
                .Wrong($"no row below is a system of fleet {Names.Quote(fleet.Name)}");
        }

        if (
            !columns.HasRowPerComponent
            && systems
                .SelectMany(rows => rows.GroupBy(row => cells.DateIn(row, "from")))
                .FirstOrDefault(rows => rows.Count() > 1)
                ?.ToArray()
                is [var first, var again, ..]
        )
        {
            throw cells
                .NameIn(again, "system")
                .Wrong(
                    $"{Names.Quote(cells.NameIn(first, "system").Text())} has row {first.Number} already; "
                        + "if there is a row for each component, name its column 'tag' or 'component', "
                        + "and if there is one for each design, give their dates in a column 'from'"
                );
        }

        if (
            columns["tag"] >= 0
            && columns["component"] < 0
            && fleet.Components.Count > 1
            && systems.All(rows => rows.Length == 1)
        )
        {
            throw table
                .At(table.Header, columns["tag"])
                .Wrong(
                    "a tag stands for one component, but every system has only one row; "
                        + "rename the column if the tags are the systems'"
                );
        }

        return systems;
    }

    /// <summary>The columns that say something of whole systems.</summary>
    private int[] AttributesOf(Row[][] systems, Action<string> note)
    {
        int[] ofParts = Array.FindAll(columns.Attributes, column =>
            systems.Any(rows => RegisterCells.Filled(rows, column).Length > 1)
        );
        if (ofParts.Length > 0)
        {
            note(
                $"{table.Lines} {table.Header.Number}: not read, since they differ within a system: {NamesOf(ofParts)}."
            );
        }

        int[] attributes =
        [
            .. columns
                .Attributes.Except(ofParts)
                .Where(column => systems.Any(rows => RegisterCells.Filled(rows, column).Length > 0)),
        ];
        return attributes.Length <= SystemAttributes.MostAttributes
            ? attributes
            : throw table
                .At(table.Header, attributes[SystemAttributes.MostAttributes])
                .Wrong(
                    $"at most {SystemAttributes.MostAttributes} columns can be attributes; "
                        + "choose them in the fleet file, as in systems: {file: FILE, attributes: [site, kw]}"
                );
    }

    private string Describe(Row[][] systems, int[] attributes, int kept, int own)
    {
        string?[] facts =
        [
            $"read as the register of {systems.Length:N0} systems of fleet {Names.Quote(fleet.Name)}",
            columns["tag"] >= 0 && columns["component"] < 0
                ? "each system's tags take its components in the order of their rows"
                : null,
            attributes.Length > 0 ? $"its attributes are {NamesOf(attributes)}" : null,
            kept < table.Rows.Length ? $"'where' leaves out {Rows(table.Rows.Length - kept)}" : null,
            own < kept ? $"other fleets have {Rows(kept - own)}" : null,
        ];
        return $"{table.Lines} {table.Header.Number}: {string.Join("; ", facts.OfType<string>())}.";

        static string Rows(int count) => count == 1 ? "1 row" : $"{count:N0} rows";
    }

    private string NamesOf(int[] some) => Names.List(some.Select(column => table.Header.Cells[column]));

    private DatedRows Dated(Row[] rows)
    {
        DatedRow Of(Row row) =>
            new(
                row,
                columns["component"] >= 0 ? Names.Loose(row[columns["component"]].Text)
                    : columns.HasRowPerComponent ? $"{row.Number}"
                    : "",
                cells.DateIn(row, "from"),
                cells.DateIn(row, "until")
            );

        DatedRow[] all = Array.ConvertAll(rows, Of);
        if (Array.Find(all, one => one.Until < one.From) is { } reversed)
        {
            throw table.At(reversed.Row, columns["until"]).Wrong("it lies before the row's 'from'");
        }

        var dated = new DatedRows(
            all,
            cells.RowOf(rows, "since") is { } since ? cells.InstantAt(since, columns["since"]) : fleet.Since
        );
        return Array.Find(dated.Stages, stage => stage.Rows.Length == 0) is { } gap
            ? throw table
                .At(gap.Cause.Row, columns["until"])
                .Wrong(
                    "no row of this system holds for some time after this, and then one does again; "
                        + "let the dates meet, and send 'stopped' and 'resumed' for a time out of service"
                )
            : dated;
    }

    private SystemEntry EntryOf(Row[] rows, DatedRows dated, int[] attributes)
    {
        (Stage first, Stage last) = (dated.Stages[0], dated.Stages[^1]);
        Setting? since = cells.RowOf(rows, "since") is { } watched ? cells.TimeAt(watched, columns["since"]) : null;
        Row[] tagged = RegisterCells.Filled(rows, columns["tag"], distinct: false);
        return designs.Of(first, rows) with
        {
            Since = first.From == dated.First.From ? cells.TimeAt(dated.First.Row, columns["from"]) : since,
            Until = dated.Last.Until is null ? null : cells.TimeAt(dated.Last.Row, columns["until"]),
            Changes =
            [
                .. dated.Stages.Zip(dated.Stages.Skip(1), (before, stage) => designs.ChangeOf(before, stage, rows)),
            ],
            IsDated = columns.IsDated,
            Consequence = cells.NumberIn(last.Newest(columns["consequence"]), "consequence"),
            Tags =
            [
                // A component goes by the first of its tags.
                .. (columns.IsDated && columns["component"] >= 0 ? NewestTagsFirst(tagged) : tagged).Select(
                    one => new TagEntry(
                        cells.NameIn(one, "tag"),
                        columns["component"] < 0 ? null : cells.NameIn(one, "component")
                    )
                ),
            ],
            Attributes =
            [
                .. from column in attributes
                from one in RegisterCells.Filled(last.TableRows, column)
                select (table.At(table.Header, column), cells.NumberAt(one, column)),
            ],
        };
    }

    private IEnumerable<Row> NewestTagsFirst(Row[] rows) =>
        rows.OrderByDescending(row => cells.DateIn(row, "from"))
            .DistinctBy(row => (cells.TagIn(row), Names.Loose(row[columns["component"]].Text)));
}
