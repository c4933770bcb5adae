using System.Globalization;
using EsosStream.Formats.Times;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Records;

/// <summary>Puts a record's time together, from a date and a time of day if need be.</summary>
internal sealed class RecordTimes(Fleet fleet, FieldMap fields, TimeReader times)
{
    public UntypedValues Untyped { get; } = new(fields, times.Format, fleet.TimeZone == "UTC");

    public FieldFault? ReadStart(Record record, Conventions conventions, out ParsedTime start) =>
        Untyped.Check(record, ReadStatedStart(record, conventions, out start));

    /// <summary>What esos wrote is ISO 8601, whatever the fleet's timeFormat.</summary>
    public static Cell AsWritten(Cell cell, Record record) =>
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

    public static Cell DateCell(DateTime day) =>
        new(CellKind.Date, day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture));

    public string? ReadJoined(Record record, Cell date, Cell clock, Conventions conventions, out ParsedTime time)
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
}
