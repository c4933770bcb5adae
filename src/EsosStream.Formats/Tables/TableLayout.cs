using EsosStream.Formats.Files;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Tables;

/// <summary>What a table's columns mean.</summary>
internal abstract class TableLayout(Row header)
{
    /// <summary>How many rows are searched for the header, and looked at to judge it.</summary>
    public const int SampleRows = 200;

    public Row Header => header;

    /// <summary>A few words on how the table is read.</summary>
    public abstract string Description { get; }

    /// <summary>What is implausible in reading it so, or null.</summary>
    public virtual string? Warning => null;

    /// <summary>Finds the header among a table's first rows, past any title.</summary>
    /// <param name="table">What error messages call the table.</param>
    public static TableLayout? Find(
        IReadOnlyList<Row> sample,
        FieldPaths paths,
        IReadOnlyList<SoughtNames> fleets,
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

        // A title may list the components, and a row of data may be the numbers 1, 2, 3:
        // that they are a header is the weakest guess.
        bool MayBeData(Columns columns) =>
            columns.Names.Any(name => Numbers.IsNumber(name))
            && sample.Any(row => row.Number < columns.Row.Number && row.Filled >= columns.Row.Filled);
        return First(MatchByFieldNames)
            ?? First((columns, below) => MayBeData(columns) ? null : LifetimeLayout.Match(columns, below));
    }

    /// <summary>Hands a row below the header to the sink, as records.</summary>
    public abstract void Read(Row row, Record record, IRecordSink sink);

    private static TableLayout? MatchByFieldNames(Columns columns, Row[] below)
    {
        if (SequenceLayout.Match(columns, below) is { } sequence)
        {
            return sequence;
        }

        return LifetimeLayout.Match(columns, below) is null ? EventLayout.Match(columns, below) : null;
    }
}
