using EsosStream.Formats.Accounts;
using EsosStream.Formats.Files;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Tables;

/// <summary>A row per event, or per outage.</summary>
internal sealed class EventLayout : TableLayout
{
    /// <summary>As a JSON event's readings are named once it is flattened.</summary>
    private const string ReadingPrefix = "readings.";

    private readonly Columns columns;
    private readonly int[] used;
    private readonly int[] unread;
    private readonly (int Column, string Name)[] readings;
    private readonly int needed;
    private readonly int time;
    private readonly TagTimes? tagTimes;
    private int count;

    private EventLayout(Columns columns, Row[] below)
        : base(columns.Row)
    {
        this.columns = columns;
        time = columns.Of(Field.Date) is >= 0 and int date ? date : columns.Of(Field.Time);
        tagTimes = TagTimes.Of(columns, below);
        used =
        [
            .. Enumerable
                .Range(0, columns.Slots.Length)
                .Where(column => columns.Slots[column] is >= 0 and not (FieldPaths.SpecVersion or FieldPaths.Mapped)),
        ];
        readings =
        [
            .. from column in Enumerable.Range(0, columns.Names.Length)
            where columns.Names[column].StartsWith(ReadingPrefix, StringComparison.Ordinal) && columns.Slots[column] < 0
            select (column, Header.Cells[column][(Header.Cells[column].IndexOf('.') + 1)..]),
        ];
        unread =
        [
            .. Enumerable
                .Range(0, columns.Names.Length)
                .Where(column => columns.Names[column].Length > 0 && !columns.Paths.Reads(columns.Names[column]))
                .Except(readings.Select(reading => reading.Column))
                .Except(tagTimes?.Pairs.Select(pair => pair.Time) ?? []),
        ];
        needed = new[] { Field.System, Field.Type, Field.Time, Field.Date }.Max(columns.Of) + 1;
    }

    public override string Description =>
        $"a row per {(columns.HoldsSamples() ? "time of sampling" : "event")}, with "
        + string.Join(
            ", ",
            Enum.GetValues<Field>()
                .Where(part => columns.Has(part))
                .Select(part => $"{FieldPaths.NameOf(part)} {SourceOf(part)}")
        )
        + (tagTimes?.Pairs is [_, ..] ? ", and each other tag's in the time column beside it" : "");

    public override string? Warning => tagTimes?.Warning;

    public static EventLayout? Match(Columns columns, Row[] below)
    {
        bool holdsSamples = columns.HoldsSamples();
        if (!(columns.Has(Field.System) || holdsSamples) || !(columns.Has(Field.Time) || columns.Has(Field.Date)))
        {
            return null;
        }

        var table = new EventLayout(columns, below);
        columns.RequireDistinct(
            Enum.GetValues<Field>()
                .Where(field => field != Field.Time || table.tagTimes?.Pairs is null or [])
                .Select(columns.Of)
        );
        columns.RequireDistinct(table.used.Where(column => columns.Paths.HoldsReadings(columns.Slots[column])));
        if (holdsSamples)
        {
            columns.RequireDistinct(table.unread.Where(columns.IsTag));
        }
        else
        {
            table.RequireNoUnreadTypes(below);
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

        if (tagTimes?.Pairs is not [_, ..] pairs)
        {
            Fill(record, row, columns.Paths.NamesAreTags ? unread : []);
            sink.Take(record);
            return;
        }

        // Tags change at different rates, so their columns end in different rows.
        foreach ((int tag, int ownTime) in pairs.Where(pair => !row[pair.Tag].IsEmpty))
        {
            Fill(record, row, [tag]);
            record.Set(columns.Slots[time], row[ownTime].Kind, row[ownTime].Text);
            sink.Take(record);
        }
    }

    public bool HasTime(Row row) => time == Columns.None || row[time].Text.ContainsAnyInRange('0', '9');

    /// <param name="tags">The columns whose names may be tags.</param>
    private void Fill(Record record, Row row, ReadOnlySpan<int> tags)
    {
        record.Clear();
        foreach (int column in used)
        {
            record.Set(columns.Slots[column], row[column].Kind, row[column].Text);
        }

        foreach (int column in tags)
        {
            record.Set(FieldPaths.Other, row[column].Kind, row[column].Text);
            record.KeepOther("", Header.Cells[column]);
        }

        foreach ((int column, string name) in readings)
        {
            record.Set(FieldPaths.Other, row[column].Kind, row[column].Text);
            record.KeepReading(name);
        }

        if (count++ < UnreadFields.Sampled)
        {
            NoteUnread(record, row);
        }
    }

    private void NoteUnread(Record record, Row row) =>
        record.Unread.AddRange(unread.Select(column => (Header.Cells[column], row[column].Text.ToString())));

    private string SourceOf(Field field) =>
        columns.Fleets[0].Fields.Rules.Gives(field, columns.Slots) || columns.Of(field) == Columns.None
            ? "from the mapping"
            : $"in {Names.Quote(Header.Cells[columns.Of(field)])}";

    // Without a type every row is a failure, which is plainly wrong if another column says otherwise.
    private void RequireNoUnreadTypes(Row[] below)
    {
        bool typed =
            columns.Has(Field.Type)
            || columns.Fleets.Any(fleet =>
                fleet.Fields.Mapping.Type is not null
                || fleet.Fields.Readings.Any(one => columns.Slots.Contains(one.Slot))
            );
        if (typed || columns.Has(Field.Until) || columns.Has(Field.UntilDate) || columns.Has(Field.Duration))
        {
            return;
        }

        foreach (int column in unread)
        {
            if (HoldsTypes(below, column))
            {
                string name = Names.Printable(Header.Cells[column], 60);
                throw columns.Wrong(
                    $"no column is named 'type', but '{name}' holds event types; "
                        + $"give --field 'type={name}', with --type CODE=TYPE for each code, "
                        + "or --type failed if every row is a failure"
                );
            }
        }
    }

    private bool HoldsTypes(Row[] below, int column)
    {
        string name = Header.Cells[column];
        string[] values = Array.ConvertAll(below, row => row[column].Text.ToString());
        TypeSigns signs = columns.Paths.Signs;

        // Survival data marks a failure with 1, and the end of observation with 0, or the other way round.
        bool isIndicator =
            Vocabulary.HasAny(name, ["status", "event", "censored", "censoring", "failed"])
            && Vocabulary.Words(name).Length == 1
            && values.Distinct().Order().Select(value => value.ToLowerInvariant()).ToArray()
                is ["0", "1"]
                    or ["false", "true"];
        bool isCoded = Vocabulary.NamesType(name) || 2 * values.Count(signs.IsType) >= values.Length;
        return isIndicator || (isCoded && values.Any(value => signs.Denies(name, value)));
    }
}
