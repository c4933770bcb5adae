using EsosStream.Formats.Files;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Tables;

/// <summary>A row per event, or per outage.</summary>
internal sealed class EventTable : TableLayout
{
    private readonly Columns columns;
    private readonly int[] used;
    private readonly int needed;

    private EventTable(Columns columns)
        : base(columns.Row)
    {
        this.columns = columns;
        used =
        [
            .. Enumerable
                .Range(0, columns.Slots.Length)
                .Where(column => columns.Slots[column] is >= 0 and not (FieldPaths.SpecVersion or FieldPaths.Mapped)),
        ];
        needed = new[] { Field.System, Field.Type, Field.Time, Field.Date }.Max(columns.Of) + 1;
    }

    public override string Description =>
        "a row per event, with "
        + string.Join(
            ", ",
            Enum.GetValues<Field>()
                .Where(part => columns.Has(part))
                .Select(part => $"{FieldPaths.NameOf(part)} in {Names.Quote(Header.Cells[columns.Of(part)])}")
        );

    public static EventTable? Match(Columns columns, Row[] below)
    {
        if (!columns.Has(Field.System) || !(columns.Has(Field.Time) || columns.Has(Field.Date)))
        {
            return null;
        }

        var table = new EventTable(columns);
        columns.RequireDistinct(Enum.GetValues<Field>().Select(columns.Of));
        table.RequireNoUnreadTypes(below);
        return table;
    }

    public override void Read(Row row, Record record, IRecordSink sink)
    {
        if (row.Cells.Length < needed)
        {
            sink.Refuse($"the row ends after {row.Cells.Length} of {Header.Cells.Length} cells");
            return;
        }

        record.Clear();
        foreach (int column in used)
        {
            record.Set(columns.Slots[column], row[column].Kind, row[column].Text);
        }

        sink.Take(record);
    }

    // Without a type every row is a failure, which is plainly wrong if another column says otherwise.
    private void RequireNoUnreadTypes(Row[] below)
    {
        bool typed = columns.Has(Field.Type) || columns.Fleets.Any(fleet => fleet.Fields.Mapping.Type is not null);
        if (typed || columns.Has(Field.Until))
        {
            return;
        }

        foreach (int column in Enumerable.Range(0, columns.Slots.Length).Except(used))
        {
            if (HoldsTypes(below, column))
            {
                string name = Names.Printable(Header.Cells[column], 60);
                throw columns.Wrong(
                    $"no column is named 'type', but '{name}' holds event types; "
                        + $"give --field 'type={name}', or --type failed if every row is a failure"
                );
            }
        }
    }

    private bool HoldsTypes(Row[] below, int column)
    {
        List<EventType?> types = [];
        foreach (Row row in below)
        {
            foreach (Expectation fleet in columns.Fleets)
            {
                if (fleet.Fields.TryCode(row[column].Text, standard: false, out EventType? type))
                {
                    types.Add(type);
                    break;
                }
            }
        }

        return 2 * types.Count >= below.Length && types.Any(type => type != EventType.Failed);
    }
}
