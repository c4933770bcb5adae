using EsosStream.Formats.Times;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Formats.Records;

/// <summary>Reads when a record's outage ends or is due to, from a time or a length.</summary>
internal sealed class RecordEnds(Fleet fleet, FieldMap fields, TimeReader times, RecordTimes starts)
{
    private readonly double? assumedSeconds = Lengths.WithUnits(fields.Mapping.AssumedDuration ?? "");

    /// <param name="now">Null where records may lie in the future.</param>
    /// <param name="end">Null if the record is no outage, or one that is still open.</param>
    public FieldFault? Read(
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
            return starts.Untyped.Check(record, fault);
        }

        if (end is null && fields.Get(record, Field.Duration) is { IsBlank: false } length)
        {
            return starts.Untyped.Check(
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
                : starts.ReadJoined(record, date, until, conventions, out time);
        }

        if (start.Elapsed || !TimeOfDay.Resembles(until))
        {
            return times.Read(RecordTimes.AsWritten(until, record), conventions, out time);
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
        string? fault = starts.ReadJoined(record, RecordTimes.DateCell(day), until, conventions, out time);
        return fault is null && time.Instant < start.Instant
            ? starts.ReadJoined(record, RecordTimes.DateCell(day.AddDays(1)), until, conventions, out time)
            : fault;
    }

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
