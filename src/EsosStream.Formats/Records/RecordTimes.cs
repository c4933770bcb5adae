using System.Globalization;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Records;

/// <summary>Puts together when a record begins and ends, from however many fields that takes.</summary>
internal sealed class RecordTimes(Fleet fleet, FieldMap fields)
{
    private readonly TimeReader times = new(fleet.TimeZone, fields.Mapping.TimeFormat, fields.Mapping.ClockChange);
    private readonly double? assumedSeconds = Lengths.WithUnits(fields.Mapping.AssumedDuration ?? "");

    private UntypedValues Untyped => field ??= new(fields, times.Format, fleet.TimeZone == "UTC");

    public FieldFault? ReadStart(Record record, Conventions conventions, out ParsedTime start) =>
        Untyped.Check(record, ReadStatedStart(record, conventions, out start));

    /// <param name="now">Null where records may lie in the future.</param>
    /// <param name="end">Null if the record is no outage, or one that is still open.</param>
    public FieldFault? ReadEnd(
        Record record,
        EventType type,
        ParsedTime start,
        Instant? now,
        Conventions conventions,
        out ParsedTime? end
    )
    {
        if (ReadStatedEnd(record, start, now, conventions, out end) is { } fault)
        {
            return Untyped.Check(record, fault);
        }

        if (end is null && fields.Get(record, Field.Duration) is { IsBlank: false } length)
        {
            return Untyped.Check(
                record,
                FieldFault.Of(Field.Duration, ReadLength(length, start, conventions, out end))
            );
        }

        if (
            end is null
            && assumedSeconds is { } seconds
            && type is EventType.Failed or EventType.Removed
            && !record.Standard
            && fields.Get(record, Field.DueBack).IsBlank
        )
        {
            conventions.Note(
                "assumed",
                "this outage has no end, so it lasts input.assumedDuration, as do others like it"
            );
            end = After(start, seconds);
        }

        return null;
    }

    /// <param name="due">Null unless the record says when its component should be back.</param>
    public FieldFault? ReadDue(Record record, ParsedTime start, Conventions conventions, out Instant? due)
    {
        due = null;
        if (fields.Get(record, Field.DueBack) is not { IsBlank: false } cell)
        {
            return null;
        }

        string? fault = times.Read(cell, conventions, out ParsedTime time);
        due = time.Instant;
        bool isAfter = time.Elapsed == start.Elapsed && time.Instant >= start.Instant;
        return FieldFault.Of(
            Field.DueBack,
            fault ?? (isAfter ? null : $"{Names.Quote(cell.Text)} is before the work begins")
        );
    }

    /// <summary>A time counts as its microseconds since 1970.</summary>
    /// <param name="revision">Null if the record gives none.</param>
    public FieldFault? ReadRevision(Record record, Conventions conventions, out double? revision)
    {
        // A row's own revision need not rise with each change, so in an envelope only the envelope's counts.
        RowChange? change = record.Change;
        Record source = change is { InEnvelope: true } ? record.Envelope! : record;
        string? fault = ReadRevision(fields.Get(source, Field.Revision), conventions, out revision);
        if (change is not null)
        {
            // The row as it was goes just before the row as it is.
            revision = Math.Max(
                0,
                (revision ?? change.Order) - (change is { InEnvelope: true, IsGone: true } ? 0.5 : 0)
            );
        }

        return FieldFault.Of(Field.Revision, fault);
    }

    private string? ReadRevision(Cell cell, Conventions conventions, out double? revision)
    {
        revision = null;
        if (cell.IsBlank)
        {
            return null;
        }

        if (Numbers.TryPlain(cell.Text, out double number) && number >= 0)
        {
            revision = Math.Abs(number);
            return null;
        }

        ParsedTime time = default;
        string? fault = number < 0 ? $"{Names.Quote(cell.Text)} is below 0" : times.Read(cell, conventions, out time);
        revision = fault is null ? Math.Max(0, time.Instant.Ticks) : null;

        // Senders may have long had a "revision" of another kind, such as that of a drawing.
        if (fault is not null && !fields.Maps(Field.Revision))
        {
            conventions.Note(
                "revision",
                $"the revision {Names.Quote(cell.Text)} is neither a number nor a time, and was not read"
            );
            return null;
        }

        return fault;
    }

    // What esos wrote is ISO 8601, whatever the fleet's timeFormat.
    private static Cell AsWritten(Cell cell, Record record) =>
        record.Standard && record.Has(FieldPaths.Mapped) && cell.Kind == CellKind.Text
            ? new(CellKind.Date, cell.Text)
            : cell;

    private FieldFault? ReadStatedStart(Record record, Conventions conventions, out ParsedTime start)
    {
        Cell time = fields.Get(record, Field.Time);
        Cell date = fields.Get(record, Field.Date);
        if (!date.IsEmpty && time.Kind == CellKind.Absent)
        {
            return FieldFault.Of(Field.Date, times.Read(date, conventions, out start));
        }

        if (!date.IsEmpty && !time.IsEmpty && !StandsAlone(time, record))
        {
            return FieldFault.Of(
                date.Kind == CellKind.Formula ? Field.Date : Field.Time,
                ReadJoined(record, date, time, conventions, out start)
            );
        }

        if (times.Read(AsWritten(time, record), conventions, out start) is { } fault)
        {
            return new(Field.Time, fault);
        }

        bool hasDate = !date.IsBlank && fields.Maps(Field.Date) && !record.Standard && !start.Elapsed;
        return hasDate ? Contradiction(date, time, start.Instant, conventions) : null;
    }

    /// <summary>A whole time must fall on its date: in the fleet's zone, in UTC, or as it is written.</summary>
    private FieldFault? Contradiction(Cell date, Cell time, Instant start, Conventions conventions)
    {
        DateTime? day = times.DayOf(date);
        if (day is null)
        {
            if (times.Read(date, conventions, out ParsedTime midnight) is { } fault)
            {
                return new(Field.Date, fault);
            }

            day = midnight.Elapsed ? null : times.LocalDay(midnight.Instant);
        }

        return day == times.LocalDay(start) || day == start.ToUtc().Date || time.Text.StartsWith($"{day:yyyy-MM-dd}")
            ? null
            : new(
                Field.Time,
                $"{Names.Quote(time.Text)} reads as {start.ToUtc():yyyy-MM-dd HH:mm} UTC, which is not on its date, "
                    + $"{Names.Quote(date.Text)}; if the time is right by itself, take 'date' out of input.fields"
            );
    }

    private bool StandsAlone(Cell time, Record record)
    {
        if (
            times.Format.Text == TimeFormat.Elapsed
            || Numbers.TryPlain(time.Text, out double number) && number >= TimeReader.SmallestUnixTime
        )
        {
            return true;
        }

        bool mappedApart =
            fields.Maps(Field.Date) && !record.Standard && WrittenTime.Parse(time.Text) is null or { Year: < 1905 };
        return !mappedApart && !TimeOfDay.Resembles(time) && !Numbers.IsNumber(time.Text);
    }

    private FieldFault? ReadStatedEnd(
        Record record,
        ParsedTime start,
        Instant? now,
        Conventions conventions,
        out ParsedTime? end
    )
    {
        end = null;
        Cell until = fields.Get(record, Field.Until);
        Cell date = fields.Get(record, Field.UntilDate);

        // SAP writes midnight beside the empty date of an end that has not come.
        bool lacksDate = date.Kind != CellKind.Absent && date.IsBlank && OpenEnds.IsZeros(until.Text);
        if ((until.IsBlank && date.IsBlank) || lacksDate)
        {
            return null;
        }

        string? fault = ReadEndTime(record, until, date, start, conventions, out ParsedTime time);
        Field field = date.IsBlank ? Field.Until : Field.UntilDate;
        ReadOnlySpan<char> text = date.IsBlank ? until.Text : date.Text;
        if (fault is null && time.Elapsed == start.Elapsed && time.Instant < start.Instant)
        {
            fault = $"the outage ends, at {Names.Quote($"{date.Text} {until.Text}".Trim())}, before it begins";
        }

        bool isDoubtful = fault is not null || time.Elapsed != start.Elapsed;
        bool isUnreal =
            !start.Elapsed
            && !time.Elapsed
            && time.Instant != Instant.Epoch
            && OpenEnds.IsUnreal(time.Instant, start.Instant, now);
        if (isUnreal || (isDoubtful && OpenEnds.IsPlaceholder(text)))
        {
            conventions.Note(
                "open",
                $"the end {Names.Quote(text)} was taken to mean that there is none, as were others like it"
            );
            return null;
        }

        end = time;
        return FieldFault.Of(field, fault);
    }

    private string? ReadEndTime(
        Record record,
        Cell until,
        Cell date,
        ParsedTime start,
        Conventions conventions,
        out ParsedTime time
    )
    {
        time = default;
        if (!date.IsBlank)
        {
            return until.IsBlank
                ? times.Read(date, conventions, out time)
                : ReadJoined(record, date, until, conventions, out time);
        }

        if (start.Elapsed || !TimeOfDay.Resembles(until))
        {
            return times.Read(AsWritten(until, record), conventions, out time);
        }

        // A bare number is a time of day only in a log that writes its starts so: elsewhere it may be a length.
        Cell startTime = fields.Get(record, Field.Time);
        if (
            Numbers.IsNumber(until.Text)
            && !(
                TimeOfDay.Resembles(startTime)
                && Numbers.IsNumber(startTime.Text)
                && !fields.Get(record, Field.Date).IsEmpty
            )
        )
        {
            return until.Text is "0" ? "0 is no time" : times.Read(until, conventions, out time);
        }

        DateTime day = times.LocalDay(start.Instant);
        string? fault = ReadJoined(record, DateCell(day), until, conventions, out time);
        return fault is null && time.Instant < start.Instant
            ? ReadJoined(record, DateCell(day.AddDays(1)), until, conventions, out time)
            : fault;
    }

    private static Cell DateCell(DateTime day) =>
        new(CellKind.Date, day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture));

    private string? ReadJoined(Record record, Cell date, Cell clock, Conventions conventions, out ParsedTime time)
    {
        time = default;
        string joined = $"{date.Text} {clock.Text}";
        if (date.Kind != CellKind.Date && times.Format.TryParse(joined, out _))
        {
            return times.Read(new(CellKind.Text, joined), conventions, out time);
        }

        if (TimeOfDay.Spelled(clock, conventions) is not { } spelled)
        {
            return $"{Names.Quote(clock.Text)} stands beside a date, but is not clearly a time of day; "
                + "write it like 06:40, "
                + "or if it is elapsed time, set the fleet's input.timeFormat (for files also "
                + "--time-format) to elapsed";
        }

        Cell day = times.DayOf(date) is { } known ? DateCell(known) : new(date.Kind, WithoutMidnight(date.Text));
        string? fault = times.Read(
            new(day.Kind == CellKind.Date ? CellKind.Date : CellKind.Text, $"{day.Text} {spelled}"),
            conventions,
            out time
        );

        // Debezium moves a time of day that has a zone to UTC, and leaves its date as it was.
        if (fault is null && record.Change is not null && spelled.EndsWith('Z'))
        {
            time = new(time.Instant + Duration.From(time.Instant.ToUtc().Date - times.LocalDay(time.Instant)));
        }

        return fault;
    }

    // Databases with no type for a date alone write it with a time.
    private static ReadOnlySpan<char> WithoutMidnight(ReadOnlySpan<char> date) =>
        date.LastIndexOfAny(' ', 'T') is > 0 and int at
        && TimeOfDay.HasColon(date[(at + 1)..])
        && OpenEnds.IsZeros(date[(at + 1)..])
            ? date[..at]
            : date;

    private string? ReadLength(Cell cell, ParsedTime start, Conventions conventions, out ParsedTime? end)
    {
        end = null;
        double unit = fleet.DurationOf(1).Ticks / TimeSpan.MicrosecondsPerSecond;
        bool isNumber = Numbers.TryRead(cell, conventions, out double units, out string? ambiguity);
        if (isNumber && start.Elapsed && units is >= 0 and <= TimeReader.LargestElapsed)
        {
            end = start with { Instant = start.Instant + new Duration(units) };
            return null;
        }

        if (
            (isNumber ? units * unit : Lengths.InAnyForm(cell.Text))
            is not (>= 0 and <= Lengths.Longest and var seconds)
        )
        {
            return ambiguity
                ?? $"{Names.Quote(cell.Text)} is not a length of time such as 6.5, 51:20, 2d4h or PT6H, "
                    + "of at most 100 years";
        }

        end = After(start, seconds);
        return null;
    }

    private ParsedTime After(ParsedTime start, double seconds)
    {
        var length = new Duration(Math.Round(seconds * TimeSpan.MicrosecondsPerSecond));
        return start with { Instant = start.Instant + (start.Elapsed ? new Duration(fleet.InUnits(length)) : length) };
    }
}
