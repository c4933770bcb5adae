using EsosStream.Formats.Files;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Tables;

/// <summary>A table with a row per system, which holds all of that system's failures.</summary>
internal abstract class SystemLayout : TableLayout
{
    private readonly int systemColumn;
    private readonly int fleetColumn;
    private readonly bool numeric;
    private readonly HashSet<(string Fleet, string System)> seen = [];
    private bool notedSurvivor;

    /// <param name="data">The columns that hold times or components.</param>
    protected SystemLayout(Columns columns, Row[] below, int[] times, int[] data)
        : base(columns.Row)
    {
        columns.RequireDistinct(data);
        fleetColumn = columns.Of(Field.Fleet);
        int[] others = [.. Enumerable.Range(0, columns.Names.Length).Except([.. data, fleetColumn])];
        systemColumn = columns.Of(Field.System) is >= 0 and int named
            ? named
            : others
                .Where(column => NamesSystems(columns.Names[column]))
                .Concat(others.Where(column => column < data.Min() && Identifies(below, column)))
                .FirstOrDefault(Columns.None);
        numeric =
            below.Length == 0 || below.Any(row => times.Any(column => Numbers.IsNumber(Uncensored(row[column].Text))));
        string[] ignored =
        [
            .. others
                .Where(column => column != systemColumn && columns.Names[column].Length > 0)
                .Select(column => Header.Cells[column]),
        ];
        string systems =
            systemColumn == Columns.None
                ? "; the systems are numbered"
                : $"; the system is in {Names.Quote(Header.Cells[systemColumn])}";
        Naming = ignored.Length > 0 ? $"{systems}; not read: {Names.List(ignored)}" : systems;
    }

    /// <summary>Goes before the numbers of unnamed systems, to keep those of several tables apart.</summary>
    public string Prefix { get; set; } = "";

    protected string Naming { get; }

    public override void Read(Row row, Record record, IRecordSink sink)
    {
        string system = systemColumn == Columns.None ? $"{Prefix}{seen.Count + 1}" : row[systemColumn].Text.ToString();
        string fleet = fleetColumn == Columns.None ? "" : row[fleetColumn].Text.ToString();
        if (!seen.Add((fleet, system)) && system.Length > 0)
        {
            sink.Refuse($"system {Names.Quote(system)} already has a row", Header.Cells[systemColumn]);
            return;
        }

        void Emit(string type, ReadOnlySpan<char> component, Cell time, string column)
        {
            record.Clear();
            record.Set((int)Field.Fleet, CellKind.Text, fleet);
            record.Set((int)Field.System, CellKind.Text, system);
            record.Set((int)Field.Type, CellKind.Text, type);
            record.Set((int)Field.Component, CellKind.Text, component);
            record.Set((int)Field.Time, time.Kind, time.Text);
            record.Standard = true;
            record.Column = system.Length == 0 ? Header.Cells[systemColumn] : column;
            sink.Take(record);
        }

        bool any = false;
        foreach ((string component, int column, string label) in Failures(row))
        {
            // 310+ and >310 are how lifetime data marks a part that still worked at 310.
            ReadOnlySpan<char> time = Uncensored(row[column].Text);
            Emit(
                time.Length < row[column].Text.Length ? "removed" : "failed",
                component,
                new(row[column].Kind, time),
                label
            );
            any = true;
        }

        if (!any && numeric)
        {
            if (!notedSurvivor)
            {
                notedSurvivor = true;
                sink.Note(
                    $"Rows without a time, such as that of {Names.Quote(system)}, "
                        + "count as systems that have run from 0 without a failure."
                );
            }

            Emit("started", "", new(CellKind.Number, "0"), Header.Cells[0]);
        }
        else if (!any)
        {
            sink.Refuse(
                "the row has no time, so nothing tells since when its system has run; "
                    + "list it under the fleet's 'systems'"
            );
        }

        sink.EndRow(this);
    }

    protected static ReadOnlySpan<char> Uncensored(ReadOnlySpan<char> time) =>
        time switch
        {
            ['>', _, ..] => time[1..].TrimStart(),
            [.., _, '+'] => time[..^1].TrimEnd(),
            _ => time,
        };

    protected static bool NamesSystems(string name) =>
        name.Replace("_", " ", StringComparison.Ordinal).TrimEnd('.')
            is "system"
                or "system id"
                or "id"
                or "unit"
                or "unit id"
                or "asset"
                or "machine"
                or "name"
                or "serial"
                or "sample"
                or "no"
                or "nr"
                or "#"
                or "i"
                or "index"
                or "anlage";

    /// <summary>
    /// A row's failures: the component, the column of its time, and what to call the cells in an error.
    /// </summary>
    protected abstract IEnumerable<(string Component, int Column, string Label)> Failures(Row row);

    private static bool Identifies(Row[] below, int column)
    {
        string[] ids = [.. below.Where(row => row.Filled > 1).Select(row => row[column].Text.ToString())];
        return !ids.Contains("") && ids.Distinct().Count() == ids.Length;
    }
}
