using System.Globalization;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Tables;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Registers;

/// <summary>
/// Reads a table with a row for each system, or for each of its components, as a fleet's <c>systems</c>.
/// </summary>
internal sealed class Register
{
    private static readonly char[] ListMarks = [',', ';', '|', '\n'];

    private readonly RegisterTable table;
    private readonly RegisterColumns columns;
    private readonly RegisterConventions conventions;
    private readonly Fleet fleet;
    private readonly TimeReader times;

    private Register(RegisterSection section, Fleet fleet, TimeReader times, AccountBook book)
    {
        (this.fleet, this.times) = (fleet, times);
        table = RegisterTable.Read(section, book);
        columns = new(section, table, fleet.Design.Load is not null);
        conventions = new(
            table,
            [.. new[] { columns["since"], columns["from"], columns["until"] }.Where(column => column >= 0)],
            [
                .. columns
                    .Attributes.Append(columns["consequence"])
                    .Append(columns["demand"])
                    .Where(column => column >= 0),
            ]
        );
    }

    private bool HasRowPerComponent => columns["tag"] >= 0 || columns["component"] >= 0;

    private bool IsDated => columns["from"] >= 0 || columns["until"] >= 0;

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
        int[] attributes = register.AttributesOf([.. dated.Select(system => RowsOf(system.Stages[^1]))], book.Note);
        List<SystemEntry> entries = [.. systems.Zip(dated, (rows, dates) => register.EntryOf(rows, dates, attributes))];
        book.Note(register.Describe(systems, attributes, kept.Length, own.Length));
        var odd = new OddRows(register.table, register.columns, book);
        odd.WarnOfUnknownFleets(kept, fleets);
        odd.WarnOfUnlike(own);
        odd.WarnOfRetired(Array.FindAll(own, row => register.DateIn(row, "until") is null));
        return entries;
    }

    // A lone dash or NULL stands for nothing, but a system may well be called NA.
    private Setting NameIn(Row row, string column) =>
        table.At(row, columns[column], SystemName.Of(row[columns[column]]).ToString());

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
        columns["fleet"] < 0 || Names.Loose(NameIn(row, "fleet").Name()) == Names.Loose(fleet.Name);

    private Row[][] BySystem(Row[] own)
    {
        Row[][] systems =
        [
            .. own.GroupBy(
                row => Names.Loose(NameIn(row, "system").Name()),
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
            !HasRowPerComponent
            && systems
                .SelectMany(rows => rows.GroupBy(row => DateIn(row, "from")))
                .FirstOrDefault(rows => rows.Count() > 1)
                ?.ToArray()
                is [var first, var again, ..]
        )
        {
            throw NameIn(again, "system")
                .Wrong(
                    $"{Names.Quote(NameIn(first, "system").Text())} has row {first.Number} already; "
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
            systems.Any(rows => Filled(rows, column).Length > 1)
        );
        if (ofParts.Length > 0)
        {
            note(
                $"{table.Lines} {table.Header.Number}: not read, since they differ within a system: {NamesOf(ofParts)}."
            );
        }

        int[] attributes =
        [
            .. columns.Attributes.Except(ofParts).Where(column => systems.Any(rows => Filled(rows, column).Length > 0)),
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
            kept < table.Rows.Length ? $"'where' leaves out {table.Rows.Length - kept:N0} rows" : null,
            own < kept ? $"{kept - own:N0} rows are of other fleets" : null,
        ];
        return $"{table.Lines} {table.Header.Number}: {string.Join("; ", facts.OfType<string>())}.";
    }

    private string NamesOf(int[] some) => Names.List(some.Select(column => table.Header.Cells[column]));

    private static Row[] RowsOf(Stage stage) => Array.ConvertAll(stage.Rows, one => one.Row);

    private DatedRows Dated(Row[] rows)
    {
        DatedRow Of(Row row) =>
            new(
                row,
                columns["component"] >= 0 ? Names.Loose(row[columns["component"]].Text)
                    : HasRowPerComponent ? $"{row.Number}"
                    : "",
                DateIn(row, "from"),
                DateIn(row, "until")
            );

        DatedRow[] all = Array.ConvertAll(rows, Of);
        if (Array.Find(all, one => one.Until < one.From) is { } reversed)
        {
            throw table.At(reversed.Row, columns["until"]).Wrong("it lies before the row's 'from'");
        }

        var dated = new DatedRows(
            all,
            RowOf(rows, "since") is { } since ? InstantAt(since, columns["since"]) : fleet.Since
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
        Setting? since = RowOf(rows, "since") is { } watched ? TimeAt(watched, columns["since"]) : null;
        Row[] tagged = Filled(rows, columns["tag"], distinct: false);
        return DesignOf(first, rows) with
        {
            Since = first.From == dated.First.From ? TimeAt(dated.First.Row, columns["from"]) : since,
            Until = dated.Last.Until is null ? null : TimeAt(dated.Last.Row, columns["until"]),
            Changes = [.. dated.Stages.Zip(dated.Stages.Skip(1), (before, stage) => ChangeOf(before, stage, rows))],
            IsDated = IsDated,
            Consequence = NumberIn(Newest(last, "consequence"), "consequence"),
            Tags =
            [
                // A component goes by the first of its tags.
                .. (IsDated && columns["component"] >= 0 ? NewestTagsFirst(tagged) : tagged).Select(one => new TagEntry(
                    NameIn(one, "tag"),
                    columns["component"] < 0 ? null : NameIn(one, "component")
                )),
            ],
            Attributes =
            [
                .. from column in attributes
                from one in Filled(RowsOf(last), column)
                select (table.At(table.Header, column), NumberAt(one, column)),
            ],
        };
    }

    private IEnumerable<Row> NewestTagsFirst(Row[] rows) =>
        rows.OrderByDescending(row => DateIn(row, "from"))
            .DistinctBy(row => (TagIn(row), Names.Loose(row[columns["component"]].Text)));

    private string? TagIn(Row row) => columns["tag"] < 0 ? null : Names.Loose(row[columns["tag"]].Text);

    /// <param name="all">The system's rows of all times.</param>
    private SystemEntry DesignOf(Stage stage, Row[] all)
    {
        Setting[]? components = RowOf(Newest(stage, "components"), "components") is { } row
            ? Split(row)
            : ComponentsByRow(RowsOf(stage), all);

        // The row of a component that stays is not written anew when another comes or goes.
        int most = IsDated && HasRowPerComponent ? components!.Length : int.MaxValue;
        return new(NameIn(all[0], "system"))
        {
            Components = components,
            FailsAt = SystemEntry.AtMost(NumberIn(Newest(stage, "failsAt"), "failsAt"), most),
            Capacities = CapacitiesIn(RowsOf(stage)),
            Demand = NumberIn(Newest(stage, "demand"), "demand"),
            Duty = SystemEntry.AtMost(NumberIn(Newest(stage, "duty"), "duty"), most),
        };
    }

    private SystemEntry ChangeOf(Stage before, Stage stage, Row[] all)
    {
        ILookup<string, string?> tags = before.Rows.ToLookup(one => one.Place, one => TagIn(one.Row));
        return DesignOf(stage, all) with
        {
            Since = TimeAt(stage.Cause.Row, columns[stage.Cause.From == stage.From ? "from" : "until"]),
            Renewed =
            [
                .. from one in stage.Rows
                where tags.Contains(one.Place) && !tags[one.Place].Contains(TagIn(one.Row))
                select NameIn(one.Row, "component"),
            ],
        };
    }

    /// <summary>Of the rows that hold and have a value in this column, those that began last.</summary>
    private Row[] Newest(Stage stage, string column)
    {
        DatedRow[] filled = Array.FindAll(stage.Rows, one => columns[column] >= 0 && !one.Row[columns[column]].IsBlank);
        return [.. filled.Where(one => one.From == filled.Max(other => other.From)).Select(one => one.Row)];
    }

    /// <summary>One in each of a system's rows, or a list in one cell: <c>100; 200</c> or <c>p1: 100; p2: 200</c>.</summary>
    private (Setting?, Setting)[] CapacitiesIn(Row[] rows)
    {
        int column = columns["capacities"];
        if (rows.Length > 1 && Filled(rows, column).All(row => Numbers.TryRead(row[column], conventions, out _, out _)))
        {
            IEnumerable<(Setting? Component, Setting Capacity)> byRow = Filled(rows, column, distinct: false)
                .Select(row => (columns["component"] < 0 ? null : NameIn(row, "component"), NumberAt(row, column)));
            return [.. byRow];
        }

        if (RowOf(rows, "capacities") is not { } only)
        {
            return [];
        }

        Setting cell = NumberAt(only, column);
        string text = cell.Text().Trim('[', ']', '{', '}');
        char[] marks =
            text.Contains(';', StringComparison.Ordinal) ? [';']
            : text.AsSpan().ContainsAny(':', '=') ? [.. ListMarks]
            : [.. ListMarks, ' ', '+', '/'];
        return Array.ConvertAll(
            text.Split(marks, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries),
            item =>
                item.Split([':', '='], 2) is [var name, var size]
                    ? (cell.WithText(name), cell.WithText(size))
                    : ((Setting?)null, cell.WithText(item))
        );
    }

    private Setting[]? ComponentsByRow(Row[] rows, Row[] all)
    {
        if (columns["component"] >= 0)
        {
            // A component has several rows if it has had several tags.
            return [.. rows.Select(row => NameIn(row, "component")).DistinctBy(name => Names.Loose(name.Name()))];
        }

        if (columns["tag"] < 0)
        {
            return null;
        }

        return all.Length <= fleet.Components.Count
            ? [.. rows.Select(row => table.At(row, columns["tag"], fleet.Components[Array.IndexOf(all, row)]))]
            : throw NameIn(all[fleet.Components.Count], "tag")
                .Wrong(
                    $"{Names.Quote(NameIn(rows[0], "system").Text())} has {all.Length} rows, "
                        + $"and the fleet only {fleet.Components.Count} components"
                );
    }

    /// <summary>A component's own name may hold spaces, so those divide a list only where nothing else does.</summary>
    private Setting[] Split(Row row)
    {
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        Setting cell = NumberAt(row, columns["components"]);
        string text = row[columns["components"]].Text.ToString().Trim('[', ']');
        bool IsComponent(string name) => fleet.Components.Any(component => Names.Loose(component) == Names.Loose(name));

        string[][] readings =
        [
            [text],
            text.Split(ListMarks, Tidy),
            text.Split([.. ListMarks, ' ', '+', '/'], Tidy),
        ];
        string[]? names = Array.Find(readings, reading => reading.Length > 0 && reading.All(IsComponent));
        if (names is null && (Numbers.IsNumber(text) || readings[1].Length == 0))
        {
            return [cell];
        }

        return Array.ConvertAll(names ?? readings.Skip(1).MaxBy(reading => reading.Count(IsComponent))!, cell.WithText);
    }

    /// <summary>A system's rows that have a value in this column; unless told otherwise, one for each value.</summary>
    private static Row[] Filled(Row[] rows, int column, bool distinct = true)
    {
        IEnumerable<Row> filled = rows.Where(row => column >= 0 && !row[column].IsBlank);
        return [.. distinct ? filled.DistinctBy(row => Names.Loose(row[column].Text)) : filled];
    }

    /// <summary>The row that gives a system's value in this column, if any does.</summary>
    private Row? RowOf(Row[] rows, string column) =>
        Filled(rows, columns[column]) switch
        {
            [] => null,
            [var only] => only,
            [var first, var other, ..] => throw table
                .At(other, columns[column])
                .Wrong(
                    $"row {first.Number} gives this system another value; if the column means something else, "
                        + $"leave it out with columns: {{{column}: {RegisterColumns.NoColumn}}}"
                ),
        };

    private Setting? NumberIn(Row[] rows, string column) =>
        RowOf(rows, column) is { } row ? NumberAt(row, columns[column]) : null;

    /// <summary>The cell, spelt plainly if it is a number.</summary>
    private Setting NumberAt(Row row, int column)
    {
        if (Numbers.TryRead(row[column], conventions, out double number, out string? ambiguity))
        {
            return table.At(row, column, number.ToString(CultureInfo.InvariantCulture));
        }

        return ambiguity is null
            ? table.At(row, column)
            : throw table.At(row, column).Wrong($"{ambiguity.Split(';')[0]}; write it another way");
    }

    // A register has no elapsed times, so a number of five digits is a date that has lost its format.
    private TimeReader ReaderOf(Cell date) =>
        times.Format.DayNumberOf1970 is null && Numbers.TryPlain(date.Text, out double day) && day is >= 1e4 and < 1e5
            ? new(fleet.TimeZone, TimeFormat.Spreadsheet)
            : times;

    /// <summary>Null for an empty cell, and for what databases write in place of one.</summary>
    private Instant? DateIn(Row row, string column) =>
        columns[column] < 0 || row[columns[column]].IsBlank || OpenEnds.IsPlaceholder(row[columns[column]].Text)
            ? null
            : InstantAt(row, columns[column]);

    private Setting TimeAt(Row row, int column) =>
        table.At(row, column, InstantAt(row, column).ToUtc().ToString("O", CultureInfo.InvariantCulture));

    private Instant InstantAt(Row row, int column) =>
        ReaderOf(row[column]).Read(row[column], conventions, out ParsedTime time) is { } fault
            ? throw table
                .At(row, column)
                .Wrong($"{fault.Split(';')[0]}; write it like 2026-01-31, or set the fleet's input.timeFormat")
            : time.Instant;
}
