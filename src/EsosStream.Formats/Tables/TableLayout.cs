using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Tables;

/// <summary>What a table's columns mean.</summary>
internal abstract class TableLayout(Row header)
{
    /// <summary>How many rows are searched for the header, and looked at to judge it.</summary>
    public const int SampleRows = 200;

    public Row Header => header;

    /// <summary>A few words on how the table is read.</summary>
    public abstract string Description { get; }

    /// <summary>Finds the header among a table's first rows, past any title.</summary>
    /// <param name="table">What error messages call the table.</param>
    public static TableLayout? Find(
        IReadOnlyList<Row> sample,
        FieldPaths paths,
        IReadOnlyList<Expectation> fleets,
        string table
    )
    {
        // Some programs write their header as a comment, but a header that is none goes first.
        Columns[] candidates =
        [
            .. sample
                .Where(row => row.Fault is null)
                .OrderBy(row => row.IsComment)
                .Select(row => new Columns(row, paths, fleets, table)),
        ];
        TableLayout? First(Func<Columns, Row[], TableLayout?> match) =>
            candidates
                .Select(columns =>
                    match(columns, [.. sample.Where(row => row.Number > columns.Row.Number && !row.IsComment)])
                )
                .FirstOrDefault(layout => layout is not null);

        // A title may list the components, and a row of data may be the numbers 1, 2, 3: that they are a header is the weakest guess.
        bool MayBeData(Columns columns) =>
            columns.Names.Any(name => Numbers.IsNumber(name))
            && sample.Any(row => row.Number < columns.Row.Number && row.Filled >= columns.Row.Filled);
        return First(
            (columns, below) =>
                SequenceTable.Match(columns, below)
                ?? (TableLayout?)(LifetimeTable.Match(columns, below) is null ? EventTable.Match(columns, below) : null)
        ) ?? First((columns, below) => MayBeData(columns) ? null : LifetimeTable.Match(columns, below));
    }

    /// <summary>Hands a row below the header to the sink, as records.</summary>
    public abstract void Read(Row row, Record record, IRecordSink sink);
}

/// <summary>A row that may be the header.</summary>
internal sealed class Columns
{
    private readonly string table;

    public Columns(Row row, FieldPaths paths, IReadOnlyList<Expectation> fleets, string table)
    {
        Row = row.IsComment ? row with { Cells = [row.Cells[0].TrimStart('#', '/', ' '), .. row.Cells[1..]] } : row;
        Names = Array.ConvertAll(Row.Cells, cell => Records.Names.Loose(cell.ReplaceLineEndings(" ")));
        Slots = Array.ConvertAll(Names, paths.SlotOf);
        (Fleets, this.table) = (fleets, table);
    }

    public Row Row { get; }

    /// <summary>Whatever their case and spacing.</summary>
    public string[] Names { get; }

    public int[] Slots { get; }

    public IReadOnlyList<Expectation> Fleets { get; }

    /// <summary>The column of a field under some fleet's name for it or else its standard name, or -1.</summary>
    public int Of(Field field) =>
        Fleets
            .Select(fleet => fleet.Fields.SlotOf(field))
            .Append((int)field)
            .Where(slot => slot >= 0)
            .Select(slot => Array.IndexOf(Slots, slot))
            .FirstOrDefault(column => column >= 0, -1);

    /// <summary>Refuses a header in which one of these columns has a namesake.</summary>
    public void RequireDistinct(IEnumerable<int> used)
    {
        foreach (
            int column in used.Where(column =>
                column >= 0 && Names[column].Length > 0 && Names.Count(name => name == Names[column]) > 1
            )
        )
        {
            throw Wrong($"two columns are named {Records.Names.Quote(Row.Cells[column])}; rename or remove one");
        }
    }

    public InputException Wrong(string why) => new($"{table} {Row.Number}: {why}.");
}
