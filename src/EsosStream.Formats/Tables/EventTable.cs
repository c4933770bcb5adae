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
                .Where(part => columns.Of(part) >= 0)
                .Select(part => $"{FieldPaths.FieldNames[(int)part]} in {Names.Quote(Header.Cells[columns.Of(part)])}")
        );

    public static EventTable? Match(Columns columns, Row[] below)
    {
        if (columns.Of(Field.System) < 0 || (columns.Of(Field.Time) < 0 && columns.Of(Field.Date) < 0))
        {
            return null;
        }

        var table = new EventTable(columns);
        columns.RequireDistinct(Enum.GetValues<Field>().Select(columns.Of));
        if (columns.Of(Field.Type) < 0 && columns.Fleets.All(fleet => fleet.Fields.Mapping.Type is null))
        {
            // Without a type every row is a failure, which is plainly wrong if another column says otherwise.
            foreach (
                int column in Enumerable
                    .Range(0, columns.Slots.Length)
                    .Except(table.used)
                    .Where(column => columns.Of(Field.Until) < 0 && HoldsTypes(columns, below, column))
            )
            {
                string name = Names.Printable(columns.Row.Cells[column], 60);
                throw columns.Wrong(
                    $"no column is named 'type', but '{name}' holds event types; give --field 'type={name}', or --type failed if every row is a failure"
                );
            }
        }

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

    private static bool HoldsTypes(Columns columns, Row[] below, int column)
    {
        EventType?[] types =
        [
            .. below
                .SelectMany(row =>
                    columns
                        .Fleets.Select(fleet =>
                            (Known: fleet.Fields.TryCode(row[column].Text, false, out EventType? type), Type: type)
                        )
                        .Where(code => code.Known)
                        .Take(1)
                )
                .Select(code => code.Type),
        ];
        return 2 * types.Length >= below.Length && types.Any(type => type != EventType.Failed);
    }
}
